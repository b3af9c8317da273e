package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// Optimal maximises the exact error of least squares on the given X, a row for
// each round, for senders with the given rates μ and sharpness ν. It climbs from
// the other designs and the geometric delay, and finds the best summit near them.
func Optimal(mean float64, x mat.Matrix, rates, sharpness []float64) (Design, error) {
	spread, err := Spread(mean, nil)
	if err != nil {
		return Design{}, err
	}
	rounds, senders := x.Dims()
	sharp, _ := Sharp(mean, nil)
	starts := []delay.PMF{spread.Delay, sharp.Delay, geometric(mean)}
	if short, err := ShortTerm(mean, senders, rounds); err == nil {
		starts = append(starts, short.Delay)
	}
	return bestOf(newObservation(x, rates, sharpness).loss, mean, rounds, 1e-4, starts...), nil
}

// observation is a fixed X on which delays are tried.
type observation struct {
	x      kernel.Matrix
	weight []float64 // μ²
	sharp  []float64 // −Xν
}

func newObservation(x mat.Matrix, rates, sharpness []float64) observation {
	o := observation{x: kernel.New(x.Dims()), weight: slices.Clone(rates)}
	floats.Mul(o.weight, rates)
	for r := range o.x.Rows {
		o.sharp = append(o.sharp, -floats.Dot(mat.Row(o.x.Row(r), r, x), sharpness))
	}
	return o
}

// loss returns minus the variance part of the exact error, and its gradient. The
// bias, where Z lacks rank, is that of X's null space and does not depend on d.
//
// With G = ZᵀZ, H = G⁻¹·diag(μ²)·G⁻¹ and z = Z·1, the error is ξ = ⟨H, S⟩, and
//
//	∂ξ/∂W = −2·diag(Xν)·W·H
//	∂ξ/∂Z = −2·Z·(G⁻¹SH + HSG⁻¹) + 2·diag(z)·Z·H + diag(ZHZᵀ)·1ᵀ + D·∂ξ/∂W
func (o observation) loss(d, slope []float64) float64 {
	rounds, n, lag := o.x.Rows, o.x.Cols, len(d)-1
	// Each tall matrix has lag rows of zeros on either side, for the filters.
	tall := func() (before, rows, after kernel.Matrix) {
		m := kernel.New(lag+rounds+lag, n)
		return m.Slice(0, lag+rounds), m.Slice(lag, lag+rounds), m.Slice(lag, m.Rows)
	}
	square := func(a, b kernel.Matrix, weights []float64) kernel.Matrix {
		m := kernel.New(n, n)
		kernel.AddTMul(m, a, b, weights)
		return m
	}
	back, totals := kernel.NewConvolution(d), make([]float64, rounds)
	xBefore, x, _ := tall()
	_, z, zAfter := tall()
	w := kernel.New(rounds, n)
	x.Copy(o.x)
	back.Apply(z, xBefore)
	kernel.NewFilter(d).Apply(w, zAfter)
	for r := range totals {
		totals[r] = signal.Sum(z.Row(r))
	}
	g, s := kernel.New(n, n), kernel.New(n, n)
	kernel.AddLower(g, z, z, nil)
	kernel.AddLower(s, z, z, totals)
	kernel.AddLower(s, w, w, o.sharp)
	s.Mirror()
	if kernel.Invert(g).LeastPivot < 1e-9 {
		clear(slope)
		return math.Inf(1) // a figure made of rounding errors must not attract the search
	}
	h := square(g, g, o.weight)
	byG := square(g, square(s, h, nil), nil)
	xi, mirrored := 0.0, byG.Transposed()
	for i := range n {
		xi += floats.Dot(h.Row(i), s.Row(i))
		floats.Add(byG.Row(i), mirrored.Row(i))
	}

	// byW and byZ hold −½ of the derivatives.
	byWBefore, byW, _ := tall()
	byZ, zh := kernel.New(rounds, n), kernel.New(rounds, n)
	kernel.AddMul(byW, w, h)
	kernel.AddMul(zh, z, h)
	for r := range rounds {
		floats.Scale(-o.sharp[r], byW.Row(r))
	}
	back.Apply(byZ, byWBefore)
	kernel.AddMul(byZ, z, byG)
	for r := range rounds {
		floats.AddScaled(byZ.Row(r), -totals[r], zh.Row(r))
		floats.AddConst(-floats.Dot(zh.Row(r), z.Row(r))/2, byZ.Row(r))
	}
	for k := range d {
		slope[k] = 2 * (kernel.Dot(byZ, xBefore.Slice(lag-k, lag-k+rounds)) + kernel.Dot(byW, zAfter.Slice(k, k+rounds)))
	}
	return -xi
}
