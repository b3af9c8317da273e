package design

import (
	"math"
	"slices"

	"mixsim/delay"
	"mixsim/internal/num/signal"
)

// feasible is the set of delays for several nodes, laid end to end, whose means
// are each at least floor and together at most budget.
type feasible struct {
	nodes, lags   int
	budget, floor float64
}

// project replaces x by the nearest point of the set. That is each node's
// projection on the simplex after a tilt: one tilt for all, just steep enough
// to meet the budget, and a gentler one for a node that it would take below the floor.
func (f feasible) project(x []float64) {
	from := slices.Clone(x)
	shifts := make([]float64, f.nodes)
	tilted := func(node int, tilt float64) float64 {
		d := x[node*f.lags:][:f.lags]
		for k := range d {
			d[k] = from[node*f.lags+k] - tilt*float64(k)
		}
		shifts[node] = signal.ToSimplex(d, shifts[node])
		return delay.PMF(d).Mean()
	}
	excess := func(tilt float64) float64 {
		sum := -f.budget
		for node := range f.nodes {
			sum += max(f.floor, tilted(node, tilt))
		}
		return sum
	}
	tilt, tolerance := 0.0, 1e-14*f.budget
	if over := excess(0); over > tolerance {
		tilt = root(excess, 0, over, tolerance)
	}
	for node := range f.nodes {
		above := func(tilt float64) float64 { return tilted(node, tilt) - f.floor }
		if short := above(tilt); short < -tolerance {
			root(above, tilt, short, tolerance)
		}
	}
}

// root finds where a falling, piecewise linear function is 0, given its value at
// a start, by false position (the Illinois variant). Its last call is at the result.
func root(f func(float64) float64, a, fa, tolerance float64) float64 {
	b, fb := a, fa
	for step := 1e-4 * fa; fa*fb > 0 && math.Abs(fb) > tolerance && math.Abs(step) < 1e30; step *= 8 {
		a, fa = b, fb
		b += step
		fb = f(b)
	}
	for i := 0; i < 200 && math.Abs(fb) > tolerance && math.Abs(b-a) > 1e-15*math.Abs(b); i++ {
		c := b - fb*(b-a)/(fb-fa)
		fc := f(c)
		if fc*fb < 0 {
			a, fa = b, fb
		} else {
			fa /= 2
		}
		b, fb = c, fc
	}
	return b
}
