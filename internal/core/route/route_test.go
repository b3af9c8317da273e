package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/num/rng"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func even(widths ...int) *Plan {
	var weights [][]float64
	for _, width := range widths {
		weights = append(weights, slices.Repeat([]float64{1}, width))
	}
	return Weighted(weights)
}

// drawPlan has three layers of up to four mixes, whose latencies often tie.
func drawPlan(t *rapid.T) (p *Plan, wanted [][]float64, balanced bool) {
	weights := rapid.SliceOfN(rapid.SliceOfN(rapid.Float64Range(0.5, 3), 2, 4), 3, 3).Draw(t, "weights")
	latencies := rapid.SliceOfN(rapid.IntRange(0, 6), 32, 32).Draw(t, "latencies")
	p, balanced = Weighted(weights), rapid.Bool().Draw(t, "balance")
	wanted = slices.Clone(p.Loads)
	if tau := rapid.SampledFrom([]float64{-1, 0, 0.05, 0.5, 1}).Draw(t, "tau"); tau >= 0 {
		p.Favour(func(layer, mix, then int) float64 { return float64(latencies[16*layer+4*mix+then]) }, tau, balanced)
		balanced = balanced || tau == 1
	}
	return p, wanted, balanced
}

// everyRoute is the naive twin: the chance of each route, by its mixes.
func everyRoute(p *Plan) map[[3]int]float64 {
	all := map[[3]int]float64{}
	for a, first := range p.Loads[0] {
		for b, second := range p.Next(0, a) {
			for c, third := range p.Next(1, b) {
				all[[3]int{a, b, c}] = first * second * third
			}
		}
	}
	return all
}

func TestLoadsFollowTheRoutesAndBalancingKeepsTheWeights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, wanted, balanced := drawPlan(t)
		for layer := range p.Loads {
			loads := make([]float64, len(p.Loads[layer]))
			for mixes, chance := range everyRoute(p) {
				loads[mixes[layer]] += chance
			}
			for mix, load := range loads {
				if !(math.Abs(load-p.Loads[layer][mix]) < 1e-9) || balanced && math.Abs(load-wanted[layer][mix]) > 1e-9 {
					t.Fatalf("layer %d has %v, is said to have %v, and should have %v", layer, loads, p.Loads[layer], wanted[layer])
				}
			}
		}
	})
}

func TestAGuardKeepsTheRoutesThatPassIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, _, _ := drawPlan(t)
		layer := rapid.IntRange(0, 2).Draw(t, "layer")
		before, loads := everyRoute(p), p.Loads[layer]
		p.Guard = layer
		guards, corrupt := p.DealGuards(5, rng.New(rapid.Uint64().Draw(t, "seed"), 0)), make([]float64, len(loads))
		for mixes, chance := range before {
			if max(mixes[0], mixes[1], mixes[2]) < 2 && mixes[0] == 1 && chance > 0 {
				corrupt[mixes[layer]] += chance / loads[mixes[layer]]
			}
		}
		for guard, got := range p.ShareByGuard(Choice{{1}, {0, 1}, {0, 1}}) {
			if math.Abs(got-corrupt[guard]) > 1e-9 {
				t.Fatalf("guard %d has the share %g, want %g", guard, got, corrupt[guard])
			}
		}
		// A sender's draws are those routes that pass its guard.
		d, r, mixes := p.Drawer(), rand.NewPCG(1, 2), make([]int32, 3)
		counts, chances := make([]int64, 64), make([]float64, 64)
		for range 4000 {
			d.Draw(mixes, 3, guards, r)
			counts[16*mixes[0]+4*mixes[1]+mixes[2]]++
		}
		for m, chance := range before {
			if m[layer] == int(guards[3]) {
				chances[16*m[0]+4*m[1]+m[2]] = chance / loads[m[layer]]
			}
		}
		for k, chance := range chances {
			if math.Abs(float64(counts[k])-4000*chance) > 5*math.Sqrt(4000*chance)+min(3, 1e6*chance) {
				t.Fatalf("counted %v, want %.3f", counts, chances)
			}
		}
	})
}

func TestASendersChanceOfAGuardIsItsLoad(t *testing.T) {
	const deals = 4000
	p, counts := Weighted([][]float64{{1, 2, 17}}), make([]int64, 3)
	p.Guard = 0
	for deal := range deals {
		counts[p.DealGuards(3, rng.New(1, deal))[1]]++
	}
	if !stattest.Fits(counts, p.Loads[0]) {
		t.Errorf("counted %v, want the shares %v", counts, p.Loads[0])
	}
}

func TestTheWorstChoiceOfOneMixALayerIsTheLikeliestRoute(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, _, _ := drawPlan(t)
		best := 0.0
		for _, chance := range everyRoute(p) {
			best = max(best, chance)
		}
		one, two := p.Share(p.Worst(1)), p.Worst(2)
		if math.Abs(one-best) > 1e-12 || p.Share(two) < one-1e-12 || slices.ContainsFunc(two, func(mixes []int) bool { return len(mixes) != 2 }) {
			t.Fatalf("one mix a layer takes %g, and the likeliest route %g; two are %v", one, best, two)
		}
	})
}

func TestTheSearchFindsTheWorstOfAllChoicesInSmallNetworks(t *testing.T) {
	var pairs [][]int
	for a := range 6 {
		for b := range a {
			pairs = append(pairs, []int{a, b})
		}
	}
	for seed := range 30 {
		r, p := rng.New(1, seed), even(6, 6, 6)
		latencies := r.Perm(72)
		p.Favour(func(layer, mix, then int) float64 { return float64(5 + latencies[36*layer+6*mix+then]) }, 0.6, seed%2 == 0)
		best := 0.0
		for k := range len(pairs) * len(pairs) * len(pairs) {
			best = max(best, p.Share(Choice{pairs[k%15], pairs[k/15%15], pairs[k/225]}))
		}
		if got := p.Share(p.Worst(2)); got < best*(1-1e-12) {
			t.Errorf("seed %d: found %g of %g", seed, got, best)
		}
	}
}

func TestEqualLatenciesShareTheirRank(t *testing.T) {
	p := even(1, 3)
	p.Favour(func(_, _, then int) float64 { return []float64{4, 1, 4}[then] }, 0.5, false)
	far := math.Exp(-math.Sqrt(1.5/0.5)) / 2
	if got := p.Next(0, 0); got[0] != got[2] || !stattest.Near(got[0]/got[1], far, 1e-12) {
		t.Errorf("got %v", got)
	}
}
