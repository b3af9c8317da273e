// Package signal has the operations on short real sequences that delays and
// their designs share.
package signal

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Convolve returns a∗b, summed directly so that impossible lags stay exactly 0.
func Convolve(a, b []float64) []float64 {
	c := make([]float64, len(a)+len(b)-1)
	for i, v := range a {
		if v != 0 {
			floats.AddScaled(c[i:i+len(b)], v, b)
		}
	}
	return c
}

// Autocorrelation returns Σ_k d[k]·d[k+r] for r = 0 … len(d)-1.
func Autocorrelation(d []float64) []float64 {
	const longestDirect = 2048
	if len(d) <= longestDirect {
		a := make([]float64, len(d))
		for r := range a {
			a[r] = floats.Dot(d[:len(d)-r], d[r:])
		}
		return a
	}
	padded := make([]float64, 1<<bits.Len(uint(2*len(d))))
	copy(padded, d)
	fft := fourier.NewFFT(len(padded))
	power := fft.Coefficients(nil, padded)
	for i, c := range power {
		power[i] = complex((real(c)*real(c)+imag(c)*imag(c))/float64(len(padded)), 0)
	}
	return fft.Sequence(padded, power)[:len(d)]
}

// StopBand returns Σ_k cos(2πkr/rounds) over ⌊senders/2⌋ < k < rounds − ⌊senders/2⌋,
// for r = 0 … lags-1 < rounds. The stop-band energy of d is Σ d[i]·d[j]·q[|i−j|].
func StopBand(senders, rounds, lags int) (q []float64) {
	pass := float64(senders/2*2 + 1)
	q = make([]float64, lags)
	q[0] = float64(rounds) - pass
	for r := 1; r < lags; r++ {
		// The whole circle sums to 0, and the pass band to a Dirichlet kernel.
		half := math.Pi * float64(r) / float64(rounds)
		q[r] = -math.Sin(pass*half) / math.Sin(half)
	}
	return q
}

// Sum adds values from left to right. The order of floats.Sum depends on the
// slice's address, which would make the last digit differ between runs.
func Sum(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum
}

// Normalize scales values in place so that they sum to 1, and returns them.
func Normalize(values []float64) []float64 {
	sum := Sum(values)
	for i := range values {
		values[i] /= sum
	}
	return values
}

// AddCounts adds a histogram to sum, which grows if it is the shorter.
func AddCounts(sum, counts []int64) []int64 {
	for k, count := range counts {
		if k == len(sum) {
			sum = append(sum, 0)
		}
		sum[k] += count
	}
	return sum
}
