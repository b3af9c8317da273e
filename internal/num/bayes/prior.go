package bayes

import (
	"math"

	"mixsim/internal/num/kernel"
)

// moments are the sums of 1, x and x² over a weighted set of cells.
type moments [3]float64

// prior is the distribution of a cell of P: an atom at 0, an atom at 1 and
// Gaussians on a geometric ladder between them. Unlike a grid of atoms, they
// let the estimate follow the data to any precision. It is learnt by EM (Vila
// and Schniter, "Expectation-maximization Gaussian-mixture approximate message
// passing", 2013).
type prior struct {
	start      []rung
	fitted     []float64 // the weights from the last step of EM
	components []kernel.Component
	zero       float64 // the weight of the atom at 0
	sharpness  float64 // E[x²]/E[x], which is the mean of Σ_j P[i,j]²
}

// rung is a Gaussian, or an atom if its variance is 0.
type rung struct{ weight, mean, variance float64 }

func newPrior(receivers int) *prior {
	const ratio, width = 1.6, 0.2
	m := float64(receivers)
	rungs := []rung{{weight: 0.3, mean: 1}}
	mass := rungs[0].weight
	for mean := 0.8; mean > 0.3/max(m, 100) && len(rungs) < kernel.MaxComponents; mean /= ratio {
		r := rung{weight: math.Pow(mean, -0.25), mean: mean, variance: width * width * mean * mean}
		rungs = append(rungs, r)
		mass += r.weight * mean
	}
	rungs[len(rungs)-1].variance *= 4 // towards the atom at 0
	p := &prior{start: rungs, fitted: make([]float64, len(rungs)), components: make([]kernel.Component, len(rungs))}
	for k := range rungs {
		rungs[k].weight /= m * mass // a row is expected to sum to 1
		p.fitted[k] = rungs[k].weight
	}
	p.learn(make([]moments, len(rungs)), 0)
	return p
}

// learn fits the prior to the posteriors of so many cells.
func (p *prior) learn(seen []moments, cells float64) {
	// Cells imagined from the start keep a rung from vanishing or narrowing to a point.
	const imagined, imaginedOnRung = 30, 0.5
	// EM creeps when the data say little, so the weights run ahead of it.
	const momentum, mostGrowth = 0.8, 1.5
	total, first, second := 0.0, 0.0, 0.0
	for k, r := range p.start {
		count := seen[k][0] + imaginedOnRung
		mean := (seen[k][1] + imaginedOnRung*r.mean) / count
		square := (seen[k][2] + imaginedOnRung*(r.mean*r.mean+r.variance)) / count
		variance := 0.0
		if r.variance > 0 {
			variance = square - mean*mean
		}
		weight := (seen[k][0] + imagined*r.weight) / (cells + imagined)
		ahead := weight * math.Pow(min(weight/p.fitted[k], mostGrowth), momentum)
		p.fitted[k] = weight
		p.components[k] = kernel.NewComponent(ahead, mean, variance)
		total += ahead
		first += weight * mean
		second += weight * square
	}
	p.zero = max(1-total, 1e-3)
	p.sharpness = second / first
}
