package adversary

import (
	"context"
	"runtime"
	"slices"
	"testing"
	"time"

	"mixsim/delay"
	"mixsim/sim"
	"mixsim/topology"
	"mixsim/traffic"
)

// BenchmarkEntropy reports the share of a whole run, on one core, that the
// entropy takes, for the two scenarios in bench/scenarios.
func BenchmarkEntropy(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, c := range []struct {
		name          string
		users, rounds int
		rate          float64
	}{{"cascade", 100, 200_000, 5}, {"wide", 1000, 20_000, 0.5}} {
		b.Run(c.name, func(b *testing.B) {
			stages := slices.Repeat([]delay.PMF{{0.65, 0.16, 0.11, 0.07, 0.01}}, 5)
			net, _ := topology.Cascade(stages...).Network()
			rates, truth := slices.Repeat([]float64{c.rate}, c.users), traffic.Zipf(c.users, c.users, 10, 1)
			var whole, entropy time.Duration
			for b.Loop() {
				started := time.Now()
				o := NewObserver(Config{Senders: c.users, Receivers: c.users, Delay: delay.Convolve(stages...), Sharpness: Sharpness(truth)})
				sim.New(traffic.New(traffic.Poisson(rates, 1), truth, 1), net, 1).Run(context.Background(), c.rounds, o)
				o.Evidence().Exact(rates, truth)
				whole, started = whole+time.Since(started), time.Now()
				for range c.rounds / o.y.Rows {
					o.foldEntropy(&o.entropy, o.z.Slice(o.lag, o.lag+o.y.Rows))
				}
				entropy += time.Since(started)
			}
			b.ReportMetric(100*entropy.Seconds()/whole.Seconds(), "%-of-run")
		})
	}
}
