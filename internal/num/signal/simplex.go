package signal

import "gonum.org/v1/gonum/floats"

// ToSimplex replaces v by the nearest point of the probability simplex, which is
// max(0, v − τ), and returns τ. It finds τ by Newton's method from a guess
// (Michelot 1986); after the first step that rises to τ in finitely many.
func ToSimplex(v []float64, guess float64) float64 {
	tau := guess
	previous := len(v) + 1
	for step := 0; ; step++ {
		sum, count := 0.0, 0
		for _, x := range v {
			if x > tau {
				sum += x
				count++
			}
		}
		if count == 0 && step == 0 {
			sum, count = floats.Max(v), 1
		}
		if count == 0 || (step > 1 && count >= previous) {
			break
		}
		tau = (sum - 1) / float64(count)
		previous = count
	}
	for j, x := range v {
		v[j] = max(0, x-tau)
	}
	return tau
}
