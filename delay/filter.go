package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/signal"
)

// Gammas returns the three sums on which the long-term error depends: Σ d²,
// the squared autocorrelation summed over lags of both signs, and Σ d³.
func (d PMF) Gammas() (g1, g2, g3 float64) {
	a := signal.Autocorrelation(d)
	for _, p := range d {
		g3 += p * p * p
	}
	return a[0], 2*floats.Dot(a, a) - a[0]*a[0], g3
}

// Gain returns the magnitude of the frequency response, at a frequency in
// cycles per round.
func (d PMF) Gain(frequency float64) float64 {
	z, sum := cmplx.Rect(1, -2*math.Pi*frequency), 0i
	for _, p := range slices.Backward(d) {
		sum = sum*z + complex(p, 0)
	}
	return cmplx.Abs(sum)
}

// StopBandEnergy returns Σ|λ_k|² over ⌊senders/2⌋ < k < rounds − ⌊senders/2⌋,
// where λ is the DFT of the first rounds lags of d. It needs rounds > senders + 1,
// and resolves energies down to about 1e-15 × rounds.
func (d PMF) StopBandEnergy(senders, rounds int) float64 {
	a := signal.Autocorrelation(d[:min(len(d), rounds)])
	q := signal.StopBand(senders, rounds, len(a))
	return max(0, 2*floats.Dot(a, q)-a[0]*q[0])
}

// MinimumPhase reports whether the filter has no zero outside the unit circle,
// so that no filter with the same gain has a smaller mean delay. Zeros within
// 1e-4 of the circle count as on it.
func (d PMF) MinimumPhase() bool {
	a := slices.Clone(d.Trim(0))
	if slices.IsSortedFunc(a, func(p, q float64) int { return cmp.Compare(q, p) }) {
		return true // Eneström–Kakeya: falling coefficients
	}
	for k := range a {
		a[k] *= math.Pow(1+1e-4, -float64(k))
	}
	// Schur–Cohn: every reflection coefficient must be below 1.
	for n := len(a) - 1; n > 0; n-- {
		k := a[n] / a[0]
		if !(math.Abs(k) < 1) {
			return false
		}
		scale := 1 / (a[0] * (1 - k*k))
		for i, j := 0, n; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = (a[i]-k*a[j])*scale, (a[j]-k*a[i])*scale
		}
	}
	return true
}
