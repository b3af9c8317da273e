// Package delay describes how long a network holds a message, and reads that
// distribution as a filter.
//
// Delays are whole rounds. A delay of 0 means that a message leaves at the end
// of the round in which it arrived.
package delay

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/signal"
)

// MaxRounds is the longest delay that a PMF may give a probability.
const MaxRounds = 100_000

// PMF is a delay characteristic: element k is the probability of a delay of k rounds.
type PMF []float64

// Fixed delays every message by the same number of rounds.
func Fixed(rounds int) PMF { return Uniform(rounds, rounds) }

// Uniform gives the delays least … most, both included, the same probability.
func Uniform(least, most int) PMF {
	d := make(PMF, most+1)
	for k := least; k <= most; k++ {
		d[k] = 1 / float64(most-least+1)
	}
	return d
}

// Geometric is the exponential mix, α(1−α)^k with mean (1−α)/α, up to a tail
// below 1e-15. It fails unless 0 < α ≤ 1 and that tail starts within MaxRounds.
func Geometric(alpha float64) (PMF, error) {
	if !(alpha > 0 && alpha <= 1) {
		return nil, fmt.Errorf("alpha is %g; it must be above 0 and at most 1", alpha)
	}
	last := math.Floor(math.Log(1e-15) / math.Log1p(-alpha))
	if last > MaxRounds {
		return nil, fmt.Errorf("a geometric delay of mean %.4g has a tail of %.3g rounds, past the limit of %d", (1-alpha)/alpha, last, MaxRounds)
	}
	d := make(PMF, int(last)+1)
	for k := range d {
		d[k] = alpha * math.Pow(1-alpha, float64(k))
	}
	return d, nil
}

// Check reports why d is not a distribution. The sum may miss 1 by 1e-9.
func (d PMF) Check() error {
	for k, p := range d {
		if !(p >= 0 && p <= 1) {
			return fmt.Errorf("probability %g (number %d) is not between 0 and 1", p, k+1)
		}
	}
	if sum := signal.Sum(d); math.Abs(sum-1) > 1e-9 {
		return fmt.Errorf("the probabilities sum to %.12g, not 1", sum)
	}
	if len(d) > MaxRounds+1 {
		return fmt.Errorf("a delay of %d rounds is past the limit of %d", len(d)-1, MaxRounds)
	}
	return nil
}

// Mean returns the mean delay.
func (d PMF) Mean() float64 {
	mean := 0.0
	for k, p := range d {
		mean += float64(k) * p
	}
	return mean
}

// Variance returns the variance of the delay.
func (d PMF) Variance() float64 {
	mean, variance := d.Mean(), 0.0
	for k, p := range d {
		variance += (float64(k) - mean) * (float64(k) - mean) * p
	}
	return variance
}

// Quantile returns the least delay within which a share q of messages leave.
func (d PMF) Quantile(q float64) int {
	for k, p := range d {
		q -= p
		if q <= 1e-12 {
			return k
		}
	}
	return len(d) - 1
}

// Trim drops the longest delays whose probabilities sum to at most tail. The
// result shares d's memory.
func (d PMF) Trim(tail float64) PMF {
	for len(d) > 1 && d[len(d)-1] <= tail {
		tail -= d[len(d)-1]
		d = d[:len(d)-1]
	}
	return d
}

// Convolve returns the delay of nodes in a row.
func Convolve(nodes ...PMF) PMF {
	total := PMF{1}
	for _, d := range nodes {
		total = signal.Convolve(total, d)
	}
	return total
}

// TotalVariation returns half the sum of the absolute differences, from 0 to 1.
func TotalVariation(a, b PMF) float64 {
	if len(a) < len(b) {
		a, b = b, a
	}
	return (floats.Distance(a[:len(b)], b, 1) + signal.Sum(a[len(b):])) / 2
}
