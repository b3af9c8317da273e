package law

import (
	"slices"
	"sort"
)

// bins is a density that is constant within each step. Its lists have an
// element for each edge, so that a tail costs no sum.
type bins struct {
	step     float64
	tails    []float64 // the chance of a longer delay
	excesses []float64 // the integral of the tail from that edge on
}

// Binned gives k to k+1 steps a chance in proportion to weights[k], evenly
// spread. The step and some weight must be above 0. The law equals only its copies.
func Binned(step float64, weights []float64) Law {
	for weights[len(weights)-1] == 0 {
		weights = weights[:len(weights)-1]
	}
	edges := len(weights) + 1
	b := &bins{step: step, tails: make([]float64, edges), excesses: make([]float64, edges)}
	for k, weight := range slices.Backward(weights) {
		b.tails[k] = b.tails[k+1] + weight
	}
	total := b.tails[0]
	for k := range slices.Backward(weights) {
		b.tails[k] /= total
		b.excesses[k] = b.excesses[k+1] + step*(b.tails[k]+b.tails[k+1])/2
	}
	first := slices.IndexFunc(weights, func(weight float64) bool { return weight > 0 })
	return Law{least: float64(first) * step, most: float64(len(weights)) * step, bins: b}
}

// locate returns the edge after x, and the share of a step that is left until it.
func (b *bins) locate(x float64) (edge int, left float64) {
	steps := x / b.step
	edge = min(int(steps)+1, len(b.tails)-1)
	return edge, max(0, float64(edge)-steps)
}

func (b *bins) beyond(x float64) float64 {
	edge, left := b.locate(x)
	return b.tails[edge] + left*(b.tails[edge-1]-b.tails[edge])
}

func (b *bins) excess(x float64) float64 {
	edge, left := b.locate(x)
	return b.excesses[edge] + left*b.step*(b.beyond(x)+b.tails[edge])/2
}

// reach inverts beyond, for a tail from 0 to below 1.
func (b *bins) reach(tail float64) float64 {
	edge := sort.Search(len(b.tails), func(k int) bool { return b.tails[k] <= tail })
	left := (tail - b.tails[edge]) / (b.tails[edge-1] - b.tails[edge])
	return (float64(edge) - left) * b.step
}

// Slotted returns the wait of a Poisson sender's messages for evenly spaced slots, of which they take
// the share busy. It is a sum of uniform parts of an interval: one, and each further one with that chance.
func Slotted(mean, busy float64) Law {
	const perInterval, negligible, nearlyFull = 64, 1e-15, 0.99
	if busy > nearlyFull { // so many parts add up to an exponential wait
		return Gamma(mean, 1)
	}
	// A part moves a bin's chance on by 0 to perInterval bins, half as often by either end.
	var weights []float64
	for k := 0; k < perInterval || weights[k-1] > negligible/perInterval; k++ {
		first, further := 0.0, 0.0
		if k < perInterval {
			first = 1 - busy
		} else {
			further = -weights[k-perInterval] / 2
		}
		for _, earlier := range weights[max(0, k-perInterval):] {
			further += earlier
		}
		weights = append(weights, (first+busy*further)/(perInterval-busy/2))
	}
	return Binned(2*mean*(1-busy)/perInterval, weights)
}
