package adversary

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

var informed = []Estimator{Popularity{}, Likelihood{}, Bayes{}}

func (w world) config() Config {
	n, m := w.p.Dims()
	return Config{Senders: n, Receivers: m, Delay: w.d, Estimators: append([]Estimator{LSDA{}}, informed...)}
}

func (w world) seenBy(c Config) *Evidence {
	o := NewObserver(c)
	w.show(o, 0, w.x.RawMatrix().Rows)
	return o.Finish()
}

func TestPopularityIsTheReceiversShares(t *testing.T) {
	c := Config{Senders: 2, Receivers: 3, Delay: geometric(0), Dummies: []float64{1, 0, 0}, Own: []int{-1, 1}, OwnShare: 0.2, Estimators: informed}
	o := NewObserver(c)
	o.Observe([]int32{3, 1, 2, 2}, []int32{2, 3, 0, 1, 1, 3})
	want := mat.NewDense(2, 3, []float64{0.125, 0.5, 0.375, 0.2, 0.2, 0.6})
	if got := estimate(t, Popularity{}, o.Finish()); !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v", mat.Formatted(got))
	}
}

func TestTheWeightedSumsMatchTheDenseOnes(t *testing.T) {
	w := newWorld(3, geometric(2), []float64{6, 3, 4}, 4, 600)
	c := w.config()
	c.Dummies = []float64{0.5, 0, 0, 1}
	e, z := w.seenBy(c), product(w.convolution(), w.x)
	var weighted, y mat.Dense
	weighted.Apply(func(r, _ int, v float64) float64 { return v / (mat.Sum(z.RowView(r)) + 1.5) }, z)
	y.Apply(func(_, j int, v float64) float64 { return v - c.Dummies[j] }, w.y)
	if !mat.EqualApprox(e.weightedGram.Dense(), product(z.T(), &weighted), 1e-10) || !mat.EqualApprox(e.weightedCross.Dense(), product(weighted.T(), &y), 1e-10) {
		t.Error("they differ")
	}
}

func TestShuffledRoundsTellNothing(t *testing.T) {
	w := newWorld(1, geometric(1), slices.Repeat([]float64{0.5}, 40), 40, 1000)
	share := func(by Estimator) float64 {
		return MSE(w.rates, Errors(estimate(t, by, w.seenBy(w.config())), w.p)) / MSE(w.rates, BlindErrors(w.p))
	}
	if a, b := share(Likelihood{}), share(Bayes{}); a > 0.3 || b > 0.3 {
		t.Errorf("in their order they leave %g and %g of the blind error", a, b)
	}
	w.x.PermuteRows(rand.New(rand.NewPCG(1, 0)).Perm(1000), false)
	for _, by := range informed {
		if got := share(by); !stattest.Near(got, 1, 0.1) {
			t.Errorf("%T has %g of the blind error", by, got)
		}
	}
}

func TestInformedEstimatesAreDistributionsWhateverIsSeen(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.02, 1, 30}), 1, 5).Draw(t, "rates")
		m, rounds := rapid.IntRange(1, 5).Draw(t, "receivers"), rapid.SampledFrom([]int{1, 2, 10, 280}).Draw(t, "rounds")
		w := newWorld(rapid.Uint64().Draw(t, "seed"), geometric(rapid.Float64Range(0, 3).Draw(t, "mean")), rates, m, rounds)
		c := w.config()
		if rapid.Bool().Draw(t, "own") {
			who := append([]int{0, 1, 2, 3, 4}[:m], -1, -1, -1, -1)
			c.Own = rapid.Permutation(who).Draw(t, "who")[:len(rates)]
		}
		if rapid.Bool().Draw(t, "cover") {
			c.Real, c.Dummies = slices.Repeat([]float64{0.5}, len(rates)), slices.Repeat([]float64{0.3}, m)
		}
		// A second observer takes over half way.
		first, second := NewObserver(c), NewObserver(c)
		w.show(first, 0, rounds/2)
		var saved bytes.Buffer
		if err := errors.Join(first.Save(&saved), second.Load(&saved)); err != nil {
			t.Fatal(err)
		}
		w.show(second, rounds/2, rounds)
		whole, resumed := w.seenBy(c), second.Finish()
		for _, by := range informed {
			p := estimate(t, by, whole)
			if !mat.Equal(p, estimate(t, by, resumed)) {
				t.Fatalf("%T: saving changed the estimate", by)
			}
			for i := range rates {
				if !(math.Abs(mat.Sum(p.RowView(i))-1) < 1e-5 && mat.Min(p) >= 0) && !(m == 1 && c.Own != nil) {
					t.Fatalf("%T: got %v", by, mat.Formatted(p))
				}
			}
		}
	})
}

func TestAnEstimatorThatWasNotAnnouncedSaysSo(t *testing.T) {
	e := newWorld(1, geometric(1), []float64{1}, 2, 5).evidence()
	for _, by := range informed {
		if _, err := by.Estimate(e); err == nil {
			t.Errorf("%T gave an estimate", by)
		}
	}
}
