package experiment

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/run/model"
	"mixsim/sim"
)

// twin is one trial, recorded whole and analysed with textbook algebra.
type twin struct {
	m     *model.Model
	x, y  []float64
	tally sim.Tally
}

func (w *twin) Observe(x, y []int32) error {
	for _, count := range x {
		w.x = append(w.x, float64(count))
	}
	for _, count := range y {
		w.y = append(w.y, float64(count))
	}
	return nil
}

func twins(t *testing.T, m *model.Model) []*twin {
	var all []*twin
	for trial := range m.Trials {
		w, engine := &twin{m: m}, sim.New(m.Source(trial), m.Net.Wired, m.Stream("network", trial))
		if err := engine.Run(context.Background(), m.Rounds, w); err != nil {
			t.Fatal(err)
		}
		w.tally = engine.Finish()
		all = append(all, w)
	}
	return all
}

func mean(all []*twin, figure func(*twin) float64) float64 {
	sum := 0.0
	for _, w := range all {
		sum += figure(w)
	}
	return sum / float64(len(all))
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func convolution(d delay.PMF, rounds int) *mat.Dense {
	c := mat.NewDense(rounds, rounds, nil)
	c.Apply(func(r, s int, _ float64) float64 {
		if r < s || r-s >= len(d) {
			return 0
		}
		return d[r-s]
	}, c)
	return c
}

// matrices returns X, Y and Z of the first rounds.
func (w *twin) matrices(rounds int) (x, y, z *mat.Dense) {
	n, m := len(w.m.Scored.Senders), len(w.m.Users.Receivers)
	x = mat.NewDense(rounds, n, w.x[:rounds*n])
	return x, mat.NewDense(rounds, m, w.y[:rounds*m]), product(convolution(w.m.Net.Achieved, rounds), x)
}

// solver returns the pseudo-inverse of Z, and its rank.
func (w *twin) solver(rounds int) (*mat.Dense, int) {
	_, _, z := w.matrices(rounds)
	var svd mat.SVD
	svd.Factorize(z, mat.SVDThin)
	var inverse mat.Dense
	svd.SolveTo(&inverse, mat.NewDiagDense(rounds, slices.Repeat([]float64{1}, rounds)), svd.Rank(1e-10))
	return &inverse, svd.Rank(1e-10)
}

func (w *twin) lsda(rounds int) *mat.Dense {
	_, y, _ := w.matrices(rounds)
	solver, _ := w.solver(rounds)
	return product(solver, y)
}

func (w *twin) errorOf(estimate mat.Matrix, i int) float64 {
	return math.Pow(floats.Distance(mat.Row(nil, i, estimate), mat.Row(nil, i, w.m.Scored.Truth), 2), 2)
}

func (w *twin) mse(estimate mat.Matrix) (sum float64) {
	for i, rate := range w.m.Scored.Rates {
		sum += rate * rate * w.errorOf(estimate, i)
	}
	return sum
}

// named is 1 if the estimate names sender i's top contact. It knows no ties.
func (w *twin) named(estimate mat.Matrix, i int) float64 {
	if floats.MaxIdx(mat.Row(nil, i, estimate)) == floats.MaxIdx(mat.Row(nil, i, w.m.Scored.Truth)) {
		return 1
	}
	return 0
}

// exact adds up the variance that each message gives the estimate, and the bias.
func (w *twin) exact(rounds int) float64 {
	x, _, z := w.matrices(rounds)
	solver, _ := w.solver(rounds)
	var squared mat.Dense
	squared.MulElem(solver, solver)
	d := convolution(w.m.Net.Achieved, rounds)
	first, second, sum := product(solver, d), product(&squared, d), w.mse(product(solver, z, w.m.Scored.Truth))
	for i, rate := range w.m.Scored.Rates {
		for s := range rounds {
			for sender, count := range x.RawRowView(s) {
				profile := mat.Row(nil, sender, w.m.Scored.Truth)
				sum += rate * rate * count * (second.At(i, s) - floats.Dot(profile, profile)*first.At(i, s)*first.At(i, s))
			}
		}
	}
	return sum
}

// entropy is the mean over the messages that leave, by message and by sender.
func (w *twin) entropy() (bits [2]float64) {
	x, y, z := w.matrices(w.m.Rounds)
	for r := range w.m.Rounds {
		total, share := mat.Sum(z.RowView(r)), mat.Sum(y.RowView(r))/mat.Sum(y)
		for k := 0; k <= r && k < len(w.m.Net.Achieved) && share > 0; k++ {
			p := w.m.Net.Achieved[k] / total
			bits[0] -= share * mat.Sum(x.RowView(r-k)) * p * math.Log2(p)
		}
		for _, v := range z.RawRowView(r) {
			if v > 0 {
				bits[1] -= share * v / total * math.Log2(v/total)
			}
		}
	}
	return bits
}
