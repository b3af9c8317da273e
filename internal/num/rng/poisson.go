package rng

import (
	"math/rand/v2"
	"slices"
)

// Poisson draws a row of independent Poisson counts, each with its own mean.
type Poisson struct {
	shared *Table // set when all means are equal
	each   []Alias
	least  []int32 // the count that outcome 0 stands for
}

// NewPoisson takes the non-negative mean of each column.
func NewPoisson(means []float64) *Poisson {
	p := &Poisson{least: make([]int32, len(means))}
	if slices.Min(means) == slices.Max(means) {
		least, weights := poissonWeights(means[0])
		p.shared = NewTable(weights)
		p.least = []int32{least}
		return p
	}
	for i, mean := range means {
		least, weights := poissonWeights(mean)
		p.least[i] = least
		p.each = append(p.each, NewAlias(weights))
	}
	return p
}

// poissonWeights walks out from the mode until a count is too rare for a
// 64-bit word to draw.
func poissonWeights(mean float64) (least int32, weights []float64) {
	const negligible = 1e-22
	mode := int32(mean)
	least = mode
	for w := 1.0; least > 0 && w > negligible; least-- {
		w *= float64(least) / mean
		weights = append(weights, w)
	}
	slices.Reverse(weights)
	for w, k := 1.0, mode+1; w > negligible; k++ {
		weights = append(weights, w)
		w *= mean / float64(k)
	}
	return least, weights
}

// Fill draws one count for each column.
func (p *Poisson) Fill(row []int32, r *rand.PCG) {
	if p.shared == nil {
		for i, a := range p.each {
			row[i] = p.least[i] + a.Draw(r.Uint64())
		}
		return
	}
	p.shared.Fill(row, r)
	if least := p.least[0]; least > 0 {
		for i := range row {
			row[i] += least
		}
	}
}
