package traffic

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"mixsim/delay"
	"mixsim/internal/num/sparse"
	"mixsim/internal/stattest"
	"mixsim/sim"
	"mixsim/topology"
)

func TestACrowdsSendersArePoisson(t *testing.T) {
	const rounds = 20_000
	rates := []float64{0.1, 0, 3, 0.7}
	x := make([]int32, rounds*len(rates))
	Crowd(rates, 1).Count(0, x)
	for i, rate := range rates {
		counts, pmf := make([]int64, 30), make([]float64, 30)
		for row := range slices.Chunk(x, len(rates)) {
			counts[row[i]]++
		}
		for k := range pmf {
			pmf[k] = distuv.Poisson{Lambda: max(rate, 1e-300)}.Prob(float64(k))
		}
		if !stattest.Fits(counts, pmf) || stattest.Fits(counts, stattest.Late(pmf)) {
			t.Errorf("rate %g: got %v", rate, counts)
		}
	}
}

// An on-off sender's counts k rounds apart have the covariance rate²·(1−duty)/duty·λᵏ.
func TestABurstyCrowdHasItsBursts(t *testing.T) {
	const senders, rounds, rate, burst, duty = 200, 4000, 0.3, 4, 0.25
	x, lambda := make([]int32, senders*rounds), 1-1.0/burst-duty/(1-duty)/burst
	BurstyCrowd(slices.Repeat([]float64{rate}, senders), burst, duty, 1).Count(0, x)
	for _, lag := range []int{1, 3} {
		products := make([]float64, senders)
		for k, count := range x[lag*senders:] {
			products[k%senders] += float64(count*x[k]) / float64(rounds-lag)
		}
		want := func(lag int) float64 { return rate * rate * (1 + (1-duty)/duty*math.Pow(lambda, float64(lag))) }
		if stattest.Sigmas(products, want(lag)) > 4 || stattest.Sigmas(products, want(lag+1)) < 4 {
			t.Errorf("lag %d is %g standard errors off", lag, stattest.Sigmas(products, want(lag)))
		}
	}
}

type recorder struct{ x, y []int32 }

func (r *recorder) Observe(x, y []int32) error {
	r.x, r.y = append(r.x, x...), append(r.y, y...)
	return nil
}

func TestTheSparseEngineGivesTheDenseOnesCounts(t *testing.T) {
	pool := topology.Graph{Entry: "p", Nodes: []topology.Node{{Name: "p", Kind: topology.Pool, Keep: 2, Fraction: 0.5, Links: []topology.Link{{To: topology.Exit, Latency: 1}}}}}
	graphs := []topology.Graph{topology.Cascade(delay.Uniform(0, 3), delay.Fixed(2)), topology.ParallelExponential(2, 0.3), pool}
	rapid.Check(t, func(t *rapid.T) {
		rates := append(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.01, 2}), 2, 2).Draw(t, "rates"), 0.05)
		kind, covered, seed := rapid.IntRange(0, 6).Draw(t, "kind"), rapid.Bool().Draw(t, "covered"), rapid.Uint64().Draw(t, "seed")
		source := func() sim.Source {
			replay := NewReplay([]Event{{0, 1, 3}, {0, 1, 0}, {0, 2, 0}, {5, 0, 1}}, 7, 3, 4)
			var s sim.Source = replay
			if patterns := []Pattern{
				Poisson(rates, seed), Crowd(rates, seed), BurstyCrowd(rates, 3, 0.5, seed), replay,
				Threshold(Crowd(rates, seed), 2, seed), Threshold(Bursty(rates, 3, 0.5, seed), 2, seed),
			}; kind < len(patterns) {
				s = New(patterns[kind], Zipf(3, 4, 2, seed), seed)
			}
			if covered {
				return CoveredBy(s, Crowd(rates, seed+1))
			}
			return s
		}
		net, _ := rapid.SampledFrom(graphs).Draw(t, "graph").Network()
		rounds := rapid.IntRange(1, 2500).Draw(t, "rounds")
		var got, want recorder
		dense, lean := sim.New(source(), net, seed), sim.New(source(), net, seed)
		dense.Run(context.Background(), rounds, &want)
		for _, end := range []int{rounds / 3, rounds} {
			lean.RunSparse(context.Background(), end, func(x, y *sparse.Counts) error { return got.Observe(x.Dense(nil), y.Dense(nil)) })
		}
		if !slices.Equal(got.x, want.x) || !slices.Equal(got.y, want.y) || !reflect.DeepEqual(lean.Finish(), dense.Finish()) {
			t.Fatal("they differ")
		}
	})
}

func init() { stattest.SeedRapid() }
