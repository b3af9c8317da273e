package signal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func TestConvolveMultipliesPolynomials(t *testing.T) {
	// Small whole coefficients keep every value exact.
	polynomial := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, -1, 2, -3}), 1, 8)
	at := func(p []float64, x float64) (y float64) {
		for _, c := range slices.Backward(p) {
			y = y*x + c
		}
		return y
	}
	rapid.Check(t, func(t *rapid.T) {
		a, b := polynomial.Draw(t, "a"), polynomial.Draw(t, "b")
		c := Convolve(a, b)
		if len(c) != len(a)+len(b)-1 {
			t.Fatalf("got %v", c)
		}
		for x := -7.0; x <= 7; x++ {
			if at(c, x) != at(a, x)*at(b, x) {
				t.Fatalf("%v is not the product at %v", c, x)
			}
		}
	})
}

func TestAutocorrelationMatchesItsSumDirectlyAndByFFT(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 7, 2048, 2049, 4095, 4096} {
		d := make([]float64, n)
		for i := range d {
			d[i] = r.NormFloat64()
		}
		want := make([]float64, n)
		for lag := range want {
			for k := range n - lag {
				want[lag] += d[k] * d[k+lag]
			}
		}
		if !floats.EqualApprox(Autocorrelation(d), want, 1e-9) {
			t.Errorf("wrong for %d values", n)
		}
	}
}

func TestStopBandMatchesItsSum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rounds := rapid.IntRange(2, 100).Draw(t, "rounds")
		senders := rapid.IntRange(1, rounds-1).Draw(t, "senders")
		want := make([]float64, rapid.IntRange(1, rounds).Draw(t, "lags"))
		for r := range want {
			for k := senders/2 + 1; k < rounds-senders/2; k++ {
				want[r] += math.Cos(2 * math.Pi * float64(k*r) / float64(rounds))
			}
		}
		if got := StopBand(senders, rounds, len(want)); !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSumGoesFromLeftToRight(t *testing.T) {
	// Only the ones that come while the sum is large are rounded away.
	if got := Sum([]float64{1e17, 1, 1, 1, -1e17, 1, 1}); got != 2 {
		t.Errorf("got %v", got)
	}
}

func TestNormalizeWorksInPlace(t *testing.T) {
	values, want := []float64{2, 0, 6}, []float64{0.25, 0, 0.75}
	if got := Normalize(values); !slices.Equal(got, want) || !slices.Equal(values, want) {
		t.Errorf("returned %v and left %v", got, values)
	}
}

func TestAddCountsTakesTheLongerLength(t *testing.T) {
	for _, c := range [][3][]int64{
		{nil, {1, 2}, {1, 2}},
		{{1}, {2, 0, 3}, {3, 0, 3}},
		{{1, 2, 3}, {4}, {5, 2, 3}},
	} {
		if got := AddCounts(c[0], c[1]); !slices.Equal(got, c[2]) {
			t.Errorf("got %v, want %v", got, c[2])
		}
	}
}
