package signal

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestToSimplexMatchesBisectionFromAnyGuess(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 30).Draw(t, "v")
		guess := rapid.Float64Range(-5, 5).Draw(t, "guess")
		// Σ max(0, v − τ) falls as τ rises, and is 1 at the answer.
		low, high := -5.0, 5.0
		for range 60 {
			middle := (low + high) / 2
			sum := 0.0
			for _, x := range v {
				sum += max(0, x-middle)
			}
			if sum > 1 {
				low = middle
			} else {
				high = middle
			}
		}
		got := slices.Clone(v)
		if tau := ToSimplex(got, guess); math.Abs(tau-low) > 1e-12 {
			t.Fatalf("τ = %v, want %v", tau, low)
		}
		for i, x := range v {
			if math.Abs(got[i]-max(0, x-low)) > 1e-12 {
				t.Fatalf("got %v with τ = %v", got, low)
			}
		}
	})
}
