package continuous

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/num/rng"
	"mixsim/internal/stattest"
	"mixsim/sim"
)

func init() { stattest.SeedRapid() }

func mix(wait law.Law, to int) Node {
	return Node{Mix: true, Wait: wait, Routes: []Route{{To: to, P: 1}}}
}

func TestDelaysMeetTheirFormulas(t *testing.T) {
	for name, c := range map[string]struct {
		nodes []Node
		want  distuv.Gamma
		mixes float64
	}{
		"three in a row":   {[]Node{mix(law.Gamma(1, 1), 1), mix(law.Gamma(2, 2), 2), mix(law.Gamma(1, 1), sim.Exit)}, distuv.Gamma{Alpha: 4, Beta: 1}, 3},
		"a cycle":          {[]Node{mix(law.Gamma(0.5, 1), 1), {Routes: []Route{{To: 0, P: 0.75}, {To: sim.Exit, P: 0.25}}}}, distuv.Gamma{Alpha: 1, Beta: 0.5}, 4},
		"within a round":   {[]Node{mix(law.Gamma(0.05, 3), sim.Exit)}, distuv.Gamma{Alpha: 3, Beta: 60}, 1},
		"over many rounds": {[]Node{mix(law.Gamma(300, 2), sim.Exit)}, distuv.Gamma{Alpha: 2, Beta: 1.0 / 150}, 1},
	} {
		j, err := (&Net{Nodes: c.nodes}).Delay()
		if err != nil || !stattest.Near(j.Mean(), c.want.Mean(), 1e-8) || !stattest.Near(j.Mixes, c.mixes, 1e-9) || !stattest.Near(law.Reach(j, 0.01), c.want.Quantile(0.99), 1e-4) {
			t.Errorf("%s: mean %g through %g mixes, p99 %g; %v", name, j.Mean(), j.Mixes, law.Reach(j, 0.01), err)
		}
		for k, got := range j.Rounds() {
			at := float64(k)
			f := func(t float64) float64 { return (1 - math.Abs(t-at)) * c.want.Prob(t) }
			if want := quad.Fixed(f, max(0, at-1), at, 40, nil, 0) + quad.Fixed(f, at, at+1, 40, nil, 0); math.Abs(got-want) > 1e-5 {
				t.Fatalf("%s: d_%d is %g, not %g", name, k, got, want)
			}
		}
	}
}

func TestJourneysFitTheComputedDelay(t *testing.T) {
	tried := 0
	rapid.Check(t, func(t *rapid.T) {
		tried++
		if tried > 12 {
			return
		}
		r := rng.New(rapid.Uint64().Draw(t, "seed"), 0)
		anyLaw := func() law.Law {
			mean := 0.2 + r.Float64()
			return []law.Law{law.Gamma(mean, 1), law.Gamma(mean, 0.5), law.Gamma(mean, 5).Cut(mean), law.Uniform(mean, mean), law.Uniform(0.1, mean)}[r.IntN(5)]
		}
		net := &Net{Link: anyLaw(), Regions: [][]float64{{0, 0.3}, {1.1, 0.1}}, Users: []int{0, 1}, Nodes: []Node{
			{Routes: []Route{{1, 0.3, 0}, {2, 0.7, r.Float64()}}}, mix(anyLaw(), 3), mix(anyLaw(), 3), {Routes: []Route{{0, 0.2, 0}, {sim.Exit, 0.8, 0.5}}},
		}}
		net.Nodes[1].Region = 1
		j, err := net.Delay()
		if err != nil {
			t.Fatal(err)
		}
		w, d := newWalker(net), j.Rounds()
		counts := make([]int64, len(d)+1)
		for range 50_000 {
			counts[int(r.Float64()+w.walk(0, new(journey.Packet), nil))]++
		}
		if !stattest.Fits(counts, d) || stattest.Fits(counts, stattest.Late(d)) {
			t.Fatalf("counted %v, computed %v", counts, d)
		}
	})
}

func TestEndlessDelaysAreRefused(t *testing.T) {
	net := &Net{Nodes: []Node{mix(law.Gamma(2000, 1), 1), {Routes: []Route{{To: 0, P: 0.9}, {To: sim.Exit, P: 0.1}}}}}
	if _, err := net.Delay(); err != errTooLong {
		t.Error(err)
	}
}
