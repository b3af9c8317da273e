package experiment

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// oneLayer has mixes side by side, and rounds of a second, so that each mix can be held against a formula.
const oneLayer = "mixnet cover={mix_rate=0} adversary.estimators=lsda traffic.round=1s profiles.receivers=10 topology.layers=1 "

// δ is a mean over all rivals alike, though the observer draws the busy senders more often.
func TestBusyRivalsCountNoMoreThanQuietOnes(t *testing.T) {
	const quiet, quietRate, busy, busyRate = 38.0, 1.0, 2.0, 40.0 // unlike senders, and many, so they are watched in turns
	const meanDelay = 0.5e-3
	rates := "traffic.senders=40 traffic.rate=[" + strings.Repeat("1,", quiet) + "40,40] "
	m := build(t, oneLayer+rates+"topology.width=1 topology.delay.mean=0.5ms duration=3000s")
	links := run(t, &Experiment{Model: m}).Links

	// The mix is nearly always empty, so a rival is possible only if its packet is inside or arrives meanwhile.
	const load = quiet*quietRate + busy*busyRate
	const othersRate = (quiet*quietRate*(load-quietRate) + busy*busyRate*(load-busyRate)) / load
	const want = 2 * meanDelay * othersRate / (quiet + busy - 1)
	possible, margin := 1-*links.Delta, 2**links.DeltaCI95
	if math.Abs(possible-want) > margin || margin > want/2 {
		t.Errorf("a rival is possible for %.4f ± %.4f of the packets, not %.4f; "+
			"a pair of watched senders must count for less the likelier it is to be drawn", possible, margin, want)
	}
}

// The number of dummies does not show where they are made, but the entropy does: it is concave in a mix's load.
func TestEveryMixMakesItsShareOfDummies(t *testing.T) {
	const mixes, realRate, dummyRate, rounds = 4, 1.0, 8.0, 3000 // the rates are those of one mix
	const layer = "topology.width=4 traffic.senders=4 traffic.rate=1/s cover.mix_rate=8/s rounds=3000 "
	xlogx := func(x float64) float64 { return x * math.Log2(max(x, 1)) }
	for _, c := range []struct {
		clock, delay string
		bits         func(others float64) float64 // of a packet that finds so many others in its mix
	}{
		{"continuous", "topology.delay.mean=1s", func(n float64) float64 { return xlogx(n+1) - xlogx(n) }},
		{"rounds", `topology.delay={kind="fixed",rounds=0}`, func(n float64) float64 { return math.Log2(n + 1) }},
	} {
		r := run(t, &Experiment{Model: build(t, oneLayer+layer+c.delay+" topology.clock="+c.clock)})
		const dummies = mixes * dummyRate * rounds
		if made := float64(*r.Cover.MixDummies); math.Abs(made-dummies) > 4*math.Sqrt(dummies) {
			t.Errorf("%s: the mixes made %g dummies, not about %g; each mix must make cover.mix_rate", c.clock, made, dummies)
		}
		others, want := distuv.Poisson{Lambda: realRate + dummyRate}, 0.0
		for n := 0.0; n < 10*others.Lambda; n++ {
			want += others.Prob(n) * c.bits(n)
		}
		got, margin := *r.Links.Entropy, 2**r.Links.EntropyCI95
		if math.Abs(got-want) > margin || margin > want/20 {
			t.Errorf("%s: the entropy is %.3f ± %.3f bits, not %.3f; dummies must join every mix alike", c.clock, got, margin, want)
		}
	}
}
