package rng

import (
	"math"
	"math/bits"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/stattest"
)

// The heads in a word are binomial only if its tosses are fair and independent.
func TestCoinsAreBinomial(t *testing.T) {
	binomial := func(p float64) (pmf []float64) {
		for k := range 65 {
			pmf = append(pmf, distuv.Binomial{N: 64, P: p}.Prob(float64(k)))
		}
		return pmf
	}
	for _, p := range []float64{0.5, 0.25, 1.0 / 16, 1.0 / 32, 0.65, 1.0 / 3, 0.001, 0.999} {
		words, heads, r := make([]uint64, 400_000), make([]int64, 65), Stream(1, 0)
		NewCoin(p).Fill(words, &r)
		for _, word := range words {
			heads[bits.OnesCount64(word)]++
		}
		standardError := math.Sqrt(p * (1 - p) / float64(64*len(words)))
		if !stattest.Fits(heads, binomial(p)) || stattest.Fits(heads, binomial(p-20*standardError)) {
			t.Errorf("a coin of %g does not fit its own chance alone", p)
		}
	}
}

func TestCertainCoins(t *testing.T) {
	for p, want := range map[float64]uint64{0: 0, 1: 1<<64 - 1} {
		word, r := []uint64{5}, Stream(1, 0)
		if NewCoin(p).Fill(word, &r); word[0] != want {
			t.Errorf("a coin of %g gave %b", p, word[0])
		}
	}
}
