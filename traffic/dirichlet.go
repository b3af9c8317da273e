package traffic

import (
	"math"
	"slices"

	"mixsim/internal/num/rng"
)

// Dirichlet draws each sender's profile from the symmetric Dirichlet distribution. The
// smaller alpha is, the fewer receivers get most of a sender's messages. It needs alpha > 0.
func Dirichlet(senders, receivers int, alpha float64, seed uint64) *Profiles {
	r := rng.New(rng.Derive(seed, "dirichlet", 0), 0)
	return FromRows(senders, receivers, func(_ int, weights []float64) {
		for j := range weights { // by their logarithms, since at a small alpha all could round to 0
			weights[j] = math.Log(rng.Gamma(alpha+1, r)) - r.ExpFloat64()/alpha
		}
		const negligible = 1e-30
		most := slices.Max(weights)
		for j, log := range weights {
			if weights[j] = math.Exp(log - most); weights[j] < negligible {
				weights[j] = 0
			}
		}
	})
}
