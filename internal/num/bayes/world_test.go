package bayes

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// world is a mix with Poisson senders and a geometric delay.
type world struct {
	truth    kernel.Matrix
	rates    []float64
	leaving  float64 // the share of the pool that leaves in a round
	shuffled bool    // the outputs come from other inputs than those observed
}

// zipf gives each sender so many friends, of whom number f has weight 1/f.
func zipf(r *rand.Rand, senders, receivers, friends int) kernel.Matrix {
	p := kernel.New(senders, receivers)
	for i := range senders {
		for f, j := range r.Perm(receivers)[:friends] {
			p.Row(i)[j] = 1 / float64(f+1)
		}
		signal.Normalize(p.Row(i))
	}
	return p
}

func poisson(r *rand.Rand, mean float64) float64 {
	if mean <= 0 {
		return 0
	}
	return distuv.Poisson{Lambda: mean, Src: r}.Rand()
}

// expected returns the Z of random inputs.
func (w world) expected(r *rand.Rand, rounds int) kernel.Matrix {
	z := kernel.New(rounds, len(w.rates))
	for i, rate := range w.rates {
		pool := 0.0
		for round := range rounds {
			pool += poisson(r, rate)
			z.Row(round)[i] = w.leaving * pool
			pool *= 1 - w.leaving
		}
	}
	return z
}

// observe draws outputs that are Poisson with mean ZP.
func (w world) observe(r *rand.Rand, rounds int) Problem {
	n, m := w.truth.Rows, w.truth.Cols
	z, y := w.expected(r, rounds), kernel.New(rounds, m)
	kernel.AddMul(y, z, w.truth)
	if w.shuffled {
		z = w.expected(r, rounds)
	}
	p := Problem{Gram: kernel.New(n, n), Cross: kernel.New(n, m), Received: make([]float64, m)}
	weights := make([]float64, rounds)
	for round := range rounds {
		for j, mean := range y.Row(round) {
			y.Row(round)[j] = poisson(r, mean)
		}
		floats.Add(p.Received, y.Row(round))
		weights[round] = 1 / (signal.Sum(z.Row(round)) + 0.05*signal.Sum(w.rates) + 1e-9)
	}
	kernel.AddLower(p.Gram, z, z, weights)
	p.Gram.Mirror()
	kernel.AddTMul(p.Cross, z, y, weights)
	return p
}

// share returns an estimate's error over that of guessing 1/M.
func (w world) share(estimate kernel.Matrix) float64 {
	miss, blind := 0.0, 0.0
	for i, rate := range w.rates {
		row := w.truth.Row(i)
		distance := floats.Distance(row, estimate.Row(i), 2)
		miss += rate * rate * distance * distance
		blind += rate * rate * (floats.Dot(row, row) - 1/float64(len(row)))
	}
	return miss / blind
}
