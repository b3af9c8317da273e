// Package bayes finds the posterior mean of the senders' profiles from the
// weighted sums of least squares, under a prior that it learns from them.
//
// The method is expectation propagation (Minka, "Expectation propagation for
// approximate Bayesian inference", 2001). It alternates between the Gaussian
// likelihood, which couples the senders of one receiver, and the prior with the
// row sums, which couples the receivers of one sender.
package bayes

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// Problem is an observation of N senders and M receivers. The diagonal W must
// weigh a round by about the inverse of the messages expected to leave in it.
type Problem struct {
	// Gram is ZᵀWZ, with both triangles, and Cross is ZᵀWY.
	Gram, Cross kernel.Matrix
	// Received counts each receiver's real messages.
	Received []float64
	// Dummies is how many dummies each receiver is expected to have got, or nil.
	Dummies []float64
	// Own[i] is the receiver who is sender i, or -1. It is nil if that is unknown.
	Own []int
	// OwnShare is the value of every P[i, Own[i]].
	OwnShare float64
	// Rough takes at most roughSteps.
	Rough bool
}

const (
	mostSteps, roughSteps = 30, 14
	// settled is the squared step, as a share of the posterior variance, that ends the search.
	settled = 1e-5
	// refitEvery is the steps between inversions, after the first few. The
	// sites' precisions settle long before the prior does.
	refitEvery = 4
)

// Solve returns the N×M posterior mean, and leaves p as it is. Every row is a
// distribution, unless the sender is the only receiver. It fails only if the
// shapes do not match or a number is out of range.
func Solve(p Problem) (kernel.Matrix, error) {
	if err := p.check(); err != nil {
		return kernel.Matrix{}, err
	}
	if p.Cross.Rows == 0 || p.Cross.Cols == 0 {
		return kernel.New(p.Cross.Rows, p.Cross.Cols), nil
	}
	rows := newProfiles(p)
	columns := newLikelihood(soften(p, rows.rates), rows.rates)
	past := newHistory(p.Cross.Rows, p.Cross.Cols)
	if p.Rough {
		past.most = roughSteps
	}
	for step := range past.most {
		columns.inform(&rows.Cells, step < refitEvery || step%refitEvery == 0)
		rows.update()
		past.add(rows.Mean)
		if floats.Dot(rows.rates, past.moved) < settled*rows.variance() {
			break
		}
		columns.absorb(&rows.Cells)
	}
	estimate := past.estimate()
	for i := range estimate.Rows {
		p.normalize(i, estimate.Row(i))
	}
	return estimate, nil
}

// Cost returns roughly the arithmetic and the memory that Solve needs.
func Cost(senders, receivers int) (flops, bytes float64) {
	const refits, perCell, matrices = 11, 1500, 13
	n, m := float64(senders), float64(receivers)
	groups := min(m, 5)
	return refits*groups*n*n*n + mostSteps*n*m*(2*n+perCell), 8 * n * (matrices*m + (groups+2)*n)
}

// own returns the receiver who is sender i, or -1.
func (p Problem) own(i int) int {
	if p.Own == nil {
		return -1
	}
	return p.Own[i]
}

// othersShare returns the sum of row i without the sender's own cell.
func (p Problem) othersShare(i int) float64 {
	if p.own(i) < 0 {
		return 1
	}
	return 1 - p.OwnShare
}

// normalize gives row i its own cell and its sum exactly.
func (p Problem) normalize(i int, row []float64) {
	floats.AddConst(1e-15, row) // an empty row becomes uniform
	own := p.own(i)
	if own >= 0 {
		row[own] = 0
	}
	if sum := signal.Sum(row); sum > 0 {
		floats.Scale(p.othersShare(i)/sum, row)
	}
	if own >= 0 {
		row[own] = p.OwnShare
	}
}

func (p Problem) check() error {
	n, m := p.Cross.Rows, p.Cross.Cols
	if p.Gram.Rows != n || p.Gram.Cols != n || len(p.Received) != m ||
		p.Dummies != nil && len(p.Dummies) != m || p.Own != nil && len(p.Own) != n {
		return errors.New("bayes: the shapes of the sums do not match")
	}
	if slices.ContainsFunc(p.Own, func(j int) bool { return j < -1 || j >= m }) || !(p.OwnShare >= 0 && p.OwnShare <= 1) {
		return errors.New("bayes: a sender's own receiver or share is out of range")
	}
	counts := slices.Concat(p.Received, p.Dummies)
	if slices.ContainsFunc(counts, func(count float64) bool { return count < 0 }) {
		return errors.New("bayes: a count of messages is negative")
	}
	size := kernel.Dot(p.Gram, p.Gram) + kernel.Dot(p.Cross, p.Cross) + signal.Sum(counts)
	if math.IsNaN(size) || math.IsInf(size, 0) {
		return errors.New("bayes: the sums are not finite")
	}
	return nil
}
