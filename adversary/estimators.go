package adversary

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// LSDA is the least-squares disclosure attack, (ZᵀZ)⁻¹ZᵀY. Where ZᵀZ is singular
// it gives the solution of least norm.
type LSDA struct{}

// Estimate never fails.
func (LSDA) Estimate(e *Evidence) (*mat.Dense, error) { return e.leastSquares().Dense(), nil }

func (e *Evidence) leastSquares() kernel.Matrix {
	inverse, p := e.invert(), kernel.New(e.cross.Rows, e.cross.Cols)
	kernel.AddTMul(p, inverse.Matrix, e.cross, nil)
	if inverse.LeastPivot < 1e-4 { // a step of refinement wins back the digits that the inverse lost
		residual := e.cross.Clone()
		kernel.AddTMul(residual, e.gram, p, slices.Repeat([]float64{-1}, p.Rows))
		kernel.AddTMul(p, inverse.Matrix, residual, nil)
	}
	return p
}

// Clipped replaces each row of the LSDA estimate by the nearest distribution.
type Clipped struct{}

// Estimate never fails.
func (Clipped) Estimate(e *Evidence) (*mat.Dense, error) {
	p := e.leastSquares()
	parallel.Rows(p.Rows, p.Cols, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			signal.ToSimplex(p.Row(i), 0)
		}
	})
	return p.Dense(), nil
}

// SDA is the statistical disclosure attack: for each sender, least squares of Y
// on that sender's column of Z and on the sum of the other columns.
type SDA struct{}

// Estimate never fails.
func (SDA) Estimate(e *Evidence) (*mat.Dense, error) {
	p := kernel.New(e.cross.Rows, e.cross.Cols)
	withAll, allCross := make([]float64, p.Rows), make([]float64, p.Cols)
	for i := range p.Rows {
		withAll[i] = signal.Sum(e.gram.Row(i))
		floats.Add(allCross, e.cross.Row(i))
	}
	all := signal.Sum(withAll)
	for i := range p.Rows {
		own := e.gram.Row(i)[i]
		both, others := withAll[i]-own, all-2*withAll[i]+own
		if own == 0 {
			continue
		}
		// The first row of the pseudo-inverse of [own both; both others].
		trace := own + others
		a, b := own/(trace*trace), both/(trace*trace)
		if det := own*others - both*both; others > 1e-13*all && det > 1e-11*own*others {
			a, b = others/det, -both/det
		}
		floats.ScaleTo(p.Row(i), a-b, e.cross.Row(i))
		floats.AddScaled(p.Row(i), b, allCross)
	}
	return p.Dense(), nil
}
