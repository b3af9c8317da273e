package rng

import (
	"math"
	"math/rand/v2"
)

// Gamma draws at scale 1, after Marsaglia and Tsang (2000).
func Gamma(shape float64, r *rand.Rand) float64 {
	if shape < 1 {
		return Gamma(shape+1, r) * math.Exp(-r.ExpFloat64()/shape)
	}
	d := shape - 1.0/3
	for {
		x := r.NormFloat64()
		root := 1 + x/math.Sqrt(9*d)
		v := root * root * root
		if v > 0 && -r.ExpFloat64() < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}
