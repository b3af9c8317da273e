// Package likelihood estimates the senders' profiles P from the counts X and Y,
// taking Y to be Poisson with mean ZP.
//
// It climbs by EM (Shepp and Vardi 1982) from the receivers' popularity: each
// output is credited to the senders who may have sent it, and the credits make
// the next profiles. Run to its end that fits the noise, so held-out rounds say
// where to stop.
package likelihood

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/sparse"
)

// Problem is what the adversary has seen and knows. Solve changes none of it.
type Problem struct {
	// X and Y have a row for each round, and a column for each sender or receiver.
	X, Y *sparse.Counts
	// Delay is d, so that Z = DX.
	Delay []float64
	// Release replaces Delay if it is not nil. It is the share of a lone pool's
	// content, new messages included, that leaves in each round.
	Release []float64
	// Real is the share of each sender's messages that are not dummies, or nil.
	Real []float64
	// Shares replaces Real with a share for each cell of X, or is nil.
	Shares []float32
	// Loops, which needs Shares, has one for each receiver, or is nil.
	Loops []Loop
	// Dummies is the network's dummies per round to each receiver, or nil.
	Dummies []float64
	// Own[i] is the receiver who is sender i, or -1. It is nil if that is unknown.
	Own []int
	// OwnShare is P[i, Own[i]], unless there is no other receiver.
	OwnShare float64
}

// Solve returns the profiles, a distribution in each row: a *mat.Dense if that
// is small, else a *sparse.Matrix.
func Solve(p Problem) (mat.Matrix, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	return solve(p, p.plan()), nil
}

func solve(p Problem, how plan) mat.Matrix {
	o := observe(p, how)
	mutual := slices.Max(o.own) >= 0
	steps, score := bestSteps(newFit(o, o.heldOut, mutual))
	// On heavy traffic the data pull weakly, so a wrong belief in replies would
	// do harm. On light traffic it does none, and a second trial is dear.
	if mutual && o.dense {
		if plainSteps, plainScore := bestSteps(newFit(o, o.heldOut, false)); plainScore > score-slight {
			steps = plainSteps
			mutual = false
		}
	}
	f := newFit(o, o.rows, mutual)
	for range refitSteps(steps) {
		f.step()
	}
	return f.profiles()
}

func (p Problem) check() error {
	switch {
	case p.X == nil || p.Y == nil || p.X.Width < 1 || p.Y.Width < 1:
		return errors.New("likelihood: there must be a sender and a receiver")
	case p.X.Rows() != p.Y.Rows():
		return errors.New("likelihood: X and Y differ in their number of rounds")
	case p.Release == nil && len(p.Delay) == 0:
		return errors.New("likelihood: there is no delay")
	case p.Release != nil && len(p.Release) < p.X.Rows():
		return errors.New("likelihood: Release needs a value for each round")
	case p.Real != nil && len(p.Real) != p.X.Width, p.Own != nil && len(p.Own) != p.X.Width:
		return errors.New("likelihood: Real and Own need a value for each sender")
	case p.Dummies != nil && len(p.Dummies) != p.Y.Width:
		return errors.New("likelihood: Dummies needs a value for each receiver")
	case p.Shares != nil && len(p.Shares) != len(p.X.Cells), p.Loops != nil && (p.Shares == nil || len(p.Loops) != p.Y.Width):
		return errors.New("likelihood: Shares needs a value for each cell of X, and Loops for each receiver")
	case !within(1+1e-9, p.Delay, p.Release, p.Real, []float64{p.OwnShare}):
		return errors.New("likelihood: a share is not between 0 and 1")
	case !within(1e15, p.Dummies):
		return errors.New("likelihood: a rate of dummies is out of range")
	}
	taken := make([]bool, p.Y.Width)
	for _, j := range p.Own {
		if j == -1 {
			continue
		}
		if j < 0 || j >= len(taken) || taken[j] {
			return errors.New("likelihood: Own must name distinct receivers")
		}
		taken[j] = true
	}
	return nil
}

// within reports whether all values lie between 0 and most, but for rounding below 0.
func within(most float64, lists ...[]float64) bool {
	return !slices.ContainsFunc(slices.Concat(lists...), func(v float64) bool { return !(v >= -1e-9 && v <= most) })
}
