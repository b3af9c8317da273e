package adversary

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/delay"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
)

func (w world) showSparse(o *Observer, lo, hi int) {
	x, y := sparse.Counts{Width: o.Senders}, sparse.Counts{Width: o.Receivers}
	x.AddDense(counts(w.x, lo, hi))
	y.AddDense(counts(w.y, lo, hi))
	o.ObserveSparse(&x, &y)
}

func TestSparseAndDenseCountsGiveTheSameSums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.0003, 0.001, 2}), 1, 3).Draw(t, "rates")
		rounds, m := rapid.SampledFrom([]int{1, 300, 9000}).Draw(t, "rounds"), rapid.IntRange(1, 4).Draw(t, "receivers")
		d := rapid.SampledFrom([]delay.PMF{{1}, {0, 0.5, 0.5}, geometric(1), geometric(7)}).Draw(t, "delay")
		w := newWorld(rapid.Uint64().Draw(t, "seed"), d, rates, m, rounds)
		c := w.config()
		if rapid.Bool().Draw(t, "cover") {
			c.Real, c.Dummies = slices.Repeat([]float64{0.5}, len(rates)), slices.Repeat([]float64{0.3}, m)
		}
		c.Sharpness = Sharpness(w.p)
		if rapid.Bool().Draw(t, "pool") {
			c.Delay, c.Sharpness, c.Pool = delay.Fixed(1), nil, func(held int) int { return held / 2 }
		}
		want, cut := w.seenBy(c), rapid.IntRange(0, rounds).Draw(t, "cut")
		for _, c.Sparse = range []bool{false, true} {
			first, second := NewObserver(c), NewObserver(c)
			w.showSparse(first, 0, cut)
			var saved bytes.Buffer
			if err := errors.Join(first.Save(&saved), second.Load(&saved)); err != nil {
				t.Fatal(err)
			}
			w.showSparse(second, cut, rounds)
			got, tolerance := second.Finish(), 0.0
			if c.Sparse {
				tolerance = 1e-9
			}
			if !floats.EqualApprox(got.figures(), want.figures(), tolerance) {
				t.Fatalf("sparse %v:\ngot  %v\nwant %v", c.Sparse, got.figures(), want.figures())
			}
		}
		c.Estimators, c.Sharpness = []Estimator{Popularity{}}, nil
		got := w.seenBy(c)
		a, _, _ := got.Entropy()
		b, _, _ := want.Entropy()
		if got.gram.Rows > 0 || math.Abs(a-b) > 1e-9 || !slices.Equal(got.received, want.received) {
			t.Fatalf("without sums: %g bits, want %g", a, b)
		}
	})
}

func (e *Evidence) figures() []float64 {
	message, sender, _ := e.Entropy()
	all := slices.Concat([]float64{message, sender, e.ySquare, float64(e.rounds), float64(e.kept[0].Rows()), float64(len(e.kept[1].Cells))}, e.received)
	for i := range e.gram.Rows {
		all = slices.Concat(all, e.gram.Row(i), e.cross.Row(i), e.weightedGram.Row(i), e.weightedCross.Row(i))
		if e.noise.Rows > 0 {
			all = append(all, e.noise.Row(i)...)
		}
	}
	return all
}

func TestScoringWithoutZerosChangesNoScore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const n, m = 3, 4
		weights := func(least int) []float64 {
			return rapid.SliceOfN(rapid.Map(rapid.IntRange(least, 3), func(v int) float64 { return float64(v) / 8 }), m, m).Draw(t, "row")
		}
		matrix := func() *sparse.Matrix {
			s := &sparse.Matrix{Width: m, Columns: make([][]int32, n), Values: make([][]float64, n)}
			for i := range n {
				for j, v := range weights(0) {
					if v > 0 {
						s.Columns[i], s.Values[i] = append(s.Columns[i], int32(j)), append(s.Values[i], v)
					}
				}
			}
			return s
		}
		truth := matrix()
		alike := sparse.NewAlike(n, signal.Normalize(weights(1)), []int{0, -1, 2}, rapid.SampledFrom([]float64{0, 0.25, 0.9}).Draw(t, "own"))
		for _, estimate := range []mat.Matrix{matrix(), alike} {
			got, want := scoreSparse(estimate, truth), ScoreOf(estimate, truth)
			if !floats.EqualApprox(got.Errors, want.Errors, 1e-12) || !slices.Equal(got.TopContacts, want.TopContacts) || !slices.Equal(got.Named, want.Named) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func TestTheBlindScoresOfAWideTruth(t *testing.T) {
	const n, m = 200, 10_000
	truth := &sparse.Matrix{Width: m, Columns: slices.Repeat([][]int32{{1, 5, 7}}, n), Values: slices.Repeat([][]float64{{0.4, 0.2, 0.4}}, n)}
	got := []float64{Sharpness(truth)[9], BlindErrors(truth)[9], TopContacts(nil, truth)[9]}
	if !wide(truth) || !floats.EqualApprox(got, []float64{0.36, 0.36 - 1.0/m, 2.0 / m}, 1e-12) {
		t.Errorf("got %v", got)
	}
}
