package rng

import (
	"math"
	"math/bits"
)

// Alias samples a distribution from one random word (Walker's method).
type Alias []column

type column struct {
	keep  uint64 // the column's own outcome is drawn below this
	other int32
}

// NewAlias takes non-negative weights with a positive sum.
func NewAlias(weights []float64) Alias {
	total := 0.0
	heaviest := 0
	for i, w := range weights {
		total += w
		if w > weights[heaviest] {
			heaviest = i
		}
	}
	a := make(Alias, len(weights))
	height := make([]float64, len(weights))
	var short, tall []int32
	for i, w := range weights {
		height[i] = w / total * float64(len(weights))
		// A column that rounding leaves unpaired is full, unless it is impossible.
		a[i].other = int32(i)
		if w == 0 {
			a[i].other = int32(heaviest)
		}
		if height[i] < 1 {
			short = append(short, int32(i))
		} else {
			tall = append(tall, int32(i))
		}
	}
	for len(short) > 0 && len(tall) > 0 {
		s, t := short[len(short)-1], tall[len(tall)-1]
		short = short[:len(short)-1]
		a[s] = column{keep: uint64(math.Ldexp(height[s], 64)), other: t}
		height[t] = (height[t] + height[s]) - 1
		if height[t] < 1 {
			short = append(short, t)
			tall = tall[:len(tall)-1]
		}
	}
	return a
}

// Draw turns a uniform word into an outcome.
func (a Alias) Draw(word uint64) int32 {
	i, fraction := bits.Mul64(word, uint64(len(a)))
	c := a[i]
	if fraction < c.keep {
		c.other = int32(i)
	}
	return c.other
}
