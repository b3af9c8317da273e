package design

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// minimiseToeplitz minimises the convex form Σ d[i]·d[j]·q[|i−j|] within the
// budget, over all lags of q. It solves on a few lags, then adds those further
// out whose multipliers show that they would help, until there are none. A
// low-pass filter can gain from a trace of probability far beyond its body.
func minimiseToeplitz(q []float64, budget float64) Design {
	if budget < thinBudget {
		return Design{settle(ramp(budget), budget), true}
	}
	var lags []int
	for k := range min(len(q), int(3.5*budget)+12) {
		lags = append(lags, k)
	}
	for tries := 1; ; tries++ {
		p := newInteriorPoint(q, lags, budget)
		converged := p.solve()
		d := make([]float64, lags[len(lags)-1]+1)
		for i, k := range lags {
			if x := p.x[i]; x > p.s[i] || x > 1e-9 { // the others are on their way to 0
				d[k] = x
			}
		}
		wanted := p.wanted(q, lags, budget)
		if len(wanted) == 0 || !converged || tries == 12 {
			return Design{settle(d, budget), converged && len(wanted) == 0}
		}
		lags = append(lags, wanted...)
		slices.Sort(lags)
	}
}

// wanted returns the most promising of the lags that are left out.
func (p *interiorPoint) wanted(q []float64, lags []int, budget float64) (wanted []int) {
	const negligible = 1e-9 // of the form's value with no delay
	objective, costs := floats.Dot(times(p.h, p.x), p.x), make([]float64, len(q))
	for k := 0; k < len(q) && objective > negligible; k++ {
		costs[k] = -p.y[0] - p.y[1]*float64(k)/budget
		for i, lag := range lags {
			costs[k] += p.x[i] * q[max(k-lag, lag-k)] / q[0]
		}
		if _, present := slices.BinarySearch(lags, k); !present && costs[k] < -1e-7*objective-negligible {
			wanted = append(wanted, k)
		}
	}
	slices.SortStableFunc(wanted, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	return wanted[:min(len(wanted), 8+len(lags)/4)]
}

func newInteriorPoint(q []float64, lags []int, budget float64) *interiorPoint {
	n := len(lags) + 1 // the last variable is the share of the budget left over
	p := &interiorPoint{
		h: mat.NewSymDense(n, nil), a: mat.NewDense(2, n, nil),
		x: slices.Repeat([]float64{1 / float64(n)}, n), s: slices.Repeat([]float64{1}, n), y: make([]float64, 2),
	}
	for i, lag := range lags {
		for j := i; j < len(lags); j++ {
			p.h.SetSym(i, j, q[lags[j]-lag]/q[0])
		}
		p.a.SetCol(i, []float64{1, float64(lag) / budget})
	}
	p.a.Set(1, n-1, 1)
	return p
}

// interiorPoint minimises ½xᵀHx subject to Ax = 1 and x ≥ 0, with multipliers
// y and s for the two, by Mehrotra's method (Nocedal and Wright, section 16.6).
// Gradient methods fail here: a low-pass form spans twelve orders of magnitude.
type interiorPoint struct {
	h       *mat.SymDense
	a       *mat.Dense
	x, s, y []float64
}

func vector(v []float64) *mat.VecDense { return mat.NewVecDense(len(v), v) }

func times(m mat.Matrix, v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, vector(v))
	return product.RawVector().Data
}

func (p *interiorPoint) solve() (converged bool) {
	n := len(p.x)
	system := mat.NewSymDense(n, nil)
	var factor mat.Cholesky
	for range 200 {
		dual, primal := times(p.h, p.x), times(p.a, p.x)
		objective, gap := floats.Dot(dual, p.x), floats.Dot(p.x, p.s)
		floats.Sub(dual, times(p.a.T(), p.y))
		floats.Sub(dual, p.s)
		floats.AddConst(-1, primal)
		converged = gap < 1e-9*objective+1e-19 && floats.Norm(primal, math.Inf(1)) < 1e-10 && floats.Norm(dual, math.Inf(1)) < 1e-10
		if converged && gap < 1e-13*objective+1e-23 {
			break
		}
		system.CopySym(p.h)
		for i := range n {
			system.SetSym(i, i, system.At(i, i)+p.s[i]/p.x[i])
		}
		if !factor.Factorize(system) {
			break
		}
		newton := p.newton(&factor, primal, dual)
		target := make([]float64, n)
		dx, _, ds, step := newton(target)
		reached := 0.0
		for i := range n {
			reached += (p.x[i] + step*dx[i]) * (p.s[i] + step*ds[i])
		}
		for i := range n {
			target[i] = math.Pow(reached/gap, 3)*gap/float64(n) - step*dx[i]*ds[i]
		}
		dx, dy, ds, step := newton(target)
		if !(step > 0) {
			break
		}
		floats.AddScaled(p.x, 0.995*step, dx)
		floats.AddScaled(p.y, 0.995*step, dy)
		floats.AddScaled(p.s, 0.995*step, ds)
	}
	return converged
}

// newton returns a solver for the step that clears the residuals and takes each
// x[i]·s[i] to a target, with the share of that step that keeps x and s positive.
func (p *interiorPoint) newton(factor *mat.Cholesky, primal, dual []float64) func(target []float64) (dx, dy, ds []float64, step float64) {
	solve := func(v []float64) []float64 {
		var x mat.VecDense
		// gonum's only error is a large condition number, which is how the method works.
		_ = factor.SolveVecTo(&x, vector(v))
		return x.RawVector().Data
	}
	a0, a1 := p.a.RawRowView(0), p.a.RawRowView(1)
	u0, u1 := solve(a0), solve(a1)
	s00, s01, s11 := floats.Dot(a0, u0), floats.Dot(a0, u1), floats.Dot(a1, u1)
	return func(target []float64) (dx, dy, ds []float64, step float64) {
		ds = make([]float64, len(p.x))
		for i, x := range p.x {
			ds[i] = target[i]/x - p.s[i] - dual[i]
		}
		dx = solve(ds)
		r0, r1, det := -primal[0]-floats.Dot(a0, dx), -primal[1]-floats.Dot(a1, dx), s00*s11-s01*s01
		dy = []float64{(s11*r0 - s01*r1) / det, (s00*r1 - s01*r0) / det}
		floats.AddScaled(dx, dy[0], u0)
		floats.AddScaled(dx, dy[1], u1)
		shrink := 1.0
		for i, x := range p.x {
			ds[i] = (target[i]-p.s[i]*dx[i])/x - p.s[i]
			shrink = max(shrink, -dx[i]/x, -ds[i]/p.s[i])
		}
		return dx, dy, ds, 1 / shrink
	}
}
