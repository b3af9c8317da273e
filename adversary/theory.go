package adversary

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/num/kernel"
)

// Exact returns the expected MSE of LSDA given the observed X, if every message
// draws its delay and recipient independently. Where Z lacks rank, it includes
// the bias. Only the senders that rates has count. It panics unless the observer was given the Sharpness of truth.
func (e *Evidence) Exact(rates []float64, truth mat.Matrix) float64 {
	inverse, n := e.invert(), e.gram.Rows
	errors := make([]float64, n)
	const band = 1024 // rows of (ZᵀZ)⁻¹S at a time, to save a whole matrix
	for lo := 0; lo < n; lo += band {
		rows := inverse.Slice(lo, min(n, lo+band))
		product := kernel.New(rows.Rows, n)
		kernel.AddMul(product, rows, e.noise)
		for i := range rows.Rows {
			errors[lo+i] = floats.Dot(product.Row(i), rows.Row(i))
		}
	}
	if inverse.Rank < n {
		p := kernel.New(truth.Dims())
		for i := range n {
			kernel.ReadRow(p.Row(i), i, truth)
		}
		bias := inverse.NullPart(p)
		for i := range n {
			errors[i] += floats.Dot(bias.Row(i), bias.Row(i))
		}
	}
	return max(0, MSE(rates, errors)) // an error of 0 can round to either side
}

// Asymptotic returns the limit of Exact for independent Poisson senders and
// many more rounds than senders.
func Asymptotic(d delay.PMF, rates, sharpness []float64, rounds int) float64 {
	// R is a diagonal plus μμᵀ, so R⁻¹ = (diag(1/μ) − 11ᵀ/h)/γ1 and each term of
	// A − B has a closed form. A silent sender then adds 0 instead of making R singular.
	g1, g2, g3 := d.Gammas()
	s, t, _ := rateSums(rates, sharpness)
	h := g1 + s
	diagonal := func(i int) float64 { return rates[i] * (g3 + g1*s - g2*t - g1*g1*sharpness[i]) }
	trace, sum := 0.0, 0.0
	for i := range rates {
		trace += diagonal(i)
	}
	for i, mu := range rates {
		sum += mu * mu * ((2*g1+s+t)/h - 2*sharpness[i]) / h
		sum += (diagonal(i)*(1-2*mu/h) + mu*mu*trace/(h*h)) / (g1 * g1)
	}
	return max(0, sum/float64(rounds))
}

// ClosedForm returns the approximation of Asymptotic that Oya, Pérez-González
// and Troncoso print. Unlike it, it is positive even when LSDA makes no error.
func ClosedForm(d delay.PMF, rates, sharpness []float64, rounds int) float64 {
	g1, g2, g3 := d.Gammas()
	s, t, q := rateSums(rates, sharpness)
	return ((g1*s-g2*t+g3)/(g1*g1)*(s-q/s) + (q/(s*s)+1)*t - MSE(rates, sharpness)/s) / float64(rounds)
}

// rateSums returns Σμ, Σμν and Σμ².
func rateSums(rates, sharpness []float64) (s, t, q float64) {
	for i, mu := range rates {
		s += mu
		t += mu * sharpness[i]
		q += mu * mu
	}
	return s, t, q
}
