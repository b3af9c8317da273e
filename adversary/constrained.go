package adversary

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// ErrNotConverged comes with an estimate that is usable but not proven optimal.
var ErrNotConverged = errors.New("the solver did not converge")

// Constrained minimises ‖Y − ZP‖² with every row of P a distribution. It stops
// when the duality gap is below 1e-6 of that minimum, or, where Y can be fitted
// almost perfectly, below 1e-12 of ‖Y‖².
type Constrained struct {
	// Rough stops at a gap 1,000 times as large, which leaves its error within a few per cent.
	Rough bool
}

// Estimate fails only with ErrNotConverged.
func (c Constrained) Estimate(e *Evidence) (*mat.Dense, error) {
	const checkEvery, patience = 10, 50_000
	tolerance := 1e-6
	if c.Rough {
		tolerance = 1e-3
	}
	s := newSplitting(e)
	gap := e.relativeGap(s.p, s.free)
	for step := 0; !(gap < tolerance); step += checkEvery {
		if step >= patience || math.IsNaN(gap) {
			return s.p.Dense(), fmt.Errorf("%w: the relative duality gap is %.2g after %d steps", ErrNotConverged, gap, step)
		}
		for range checkEvery {
			s.step()
		}
		if step >= s.nextTuning {
			s.nextTuning = step + checkEvery + step/4
			s.tune()
		}
		gap = e.relativeGap(s.p, s.free)
	}
	return s.p.Dense(), nil
}

// relativeGap bounds how far p is from optimal, by the gain that the linearised
// objective offers (the Frank–Wolfe gap). It overwrites scratch.
func (e *Evidence) relativeGap(p, scratch kernel.Matrix) float64 {
	scratch.Clear()
	kernel.AddTMul(scratch, e.gram, p, nil)
	objective, gap := e.ySquare, 0.0
	for i := range p.Rows {
		slope := scratch.Row(i) // half the gradient
		floats.Sub(slope, e.cross.Row(i))
		along := floats.Dot(slope, p.Row(i))
		objective += along - floats.Dot(e.cross.Row(i), p.Row(i))
		gap += 2 * (along - floats.Min(slope))
	}
	return gap / max(objective, 1e-6*e.ySquare, 1e-6)
}

// splitting is the alternating direction method of multipliers (Boyd and
// others, 2011). It solves with ZᵀZ exactly, so the one huge eigenvalue that
// the senders' common mean gives it does not slow it as it would a gradient method.
type splitting struct {
	e          *Evidence
	p, free    kernel.Matrix // the iterate on the simplices, and its unconstrained twin
	dual       kernel.Matrix // scaled by the penalty
	right      kernel.Matrix
	solve      kernel.Matrix // (ZᵀZ + diag(penalty))⁻¹
	penalty    []float64     // by sender, since rates differ by orders of magnitude
	thresholds []float64     // of each row's last projection
	apart      []float64     // by sender: ‖free − p‖² in the last step
	moved      []float64     // by sender: ‖p − previous p‖²
	nextTuning int
}

func newSplitting(e *Evidence) *splitting {
	n, m := e.cross.Rows, e.cross.Cols
	s := &splitting{
		e: e, p: kernel.New(n, m), free: kernel.New(n, m), dual: kernel.New(n, m), right: kernel.New(n, m), solve: kernel.New(n, n),
		penalty: make([]float64, n), thresholds: make([]float64, n), apart: make([]float64, n), moved: make([]float64, n),
	}
	for i := range n {
		floats.AddConst(1/float64(m), s.p.Row(i))
		s.penalty[i] = 0.1 * e.gram.Row(i)[i]
		if s.penalty[i] == 0 {
			s.penalty[i] = 1
		}
	}
	s.factor()
	return s
}

func (s *splitting) factor() {
	s.solve.Copy(s.e.gram)
	for i, penalty := range s.penalty {
		s.solve.Row(i)[i] += penalty
	}
	kernel.Invert(s.solve)
}

func (s *splitting) step() {
	const relaxation = 1.7
	for i, penalty := range s.penalty {
		right, p, dual := s.right.Row(i), s.p.Row(i), s.dual.Row(i)
		for j, cross := range s.e.cross.Row(i) {
			right[j] = cross + penalty*(p[j]-dual[j])
		}
	}
	s.free.Clear()
	kernel.AddTMul(s.free, s.solve, s.right, nil)
	parallel.Rows(s.p.Rows, s.p.Cols, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			free, p, dual, next := s.free.Row(i), s.p.Row(i), s.dual.Row(i), s.right.Row(i)
			for j := range p {
				dual[j] += relaxation*free[j] + (1-relaxation)*p[j]
			}
			copy(next, dual)
			s.thresholds[i] = signal.ToSimplex(next, s.thresholds[i])
			apart, moved := 0.0, 0.0
			for j, v := range next {
				apart += (free[j] - v) * (free[j] - v)
				moved += (p[j] - v) * (p[j] - v)
				p[j] = v
				dual[j] -= v
			}
			s.apart[i], s.moved[i] = apart, moved
		}
	})
}

// tune scales the penalty so that the two residuals fall together.
func (s *splitting) tune() {
	factor := math.Pow(floats.Dot(s.apart, s.penalty)/floats.Dot(s.moved, s.penalty), 0.25)
	factor = min(max(factor, 0.1), 10)
	if !(factor < 0.7 || factor > 1.4) {
		return
	}
	for i := range s.penalty {
		s.penalty[i] *= factor
		s.thresholds[i] /= factor
		floats.Scale(1/factor, s.dual.Row(i))
	}
	s.factor()
}
