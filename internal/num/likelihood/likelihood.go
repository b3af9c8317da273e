// Package likelihood estimates the senders' profiles P from the counts X and Y,
// taking Y to be Poisson with mean ZP.
//
// It climbs by EM (Shepp and Vardi 1982): each output is credited to the senders
// who may have sent it, and the credits make the next profiles. Run to its end
// that fits the noise, so held-out rounds say where to stop.
package likelihood

import (
	"errors"
	"math"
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
	return solve(p, choose(p.size())), nil
}

func solve(p Problem, how plan) mat.Matrix {
	o := observe(p, how)
	steps := bestSteps(o, how.steps)
	f := newFit(o, false)
	for range steps {
		f.step()
	}
	return f.profiles()
}

// bestSteps returns the number of steps that predicts the held-out rounds best.
func bestSteps(o *observation, most int) int {
	if k := knob("STEPS", -1); k >= 0 {
		return int(k)
	}
	f := newFit(o, true)
	best, highest := 0, math.Inf(-1)
	for step := 0; step <= most && step <= best+best/4+3; step++ {
		score := f.step()
		if score > highest+0.01 {
			best = step
			highest = score
		}
	}
	debug(best, most, o.dense)
	return best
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
	case slices.ContainsFunc(p.Own, func(j int) bool { return j < -1 || j >= p.Y.Width }):
		return errors.New("likelihood: Own names a receiver who does not exist")
	case !within(1+1e-9, p.Delay, p.Release, p.Real, []float64{p.OwnShare}):
		return errors.New("likelihood: a share is not between 0 and 1")
	case !within(math.MaxFloat64, p.Dummies):
		return errors.New("likelihood: a rate of dummies is negative or not finite")
	}
	return nil
}

// within reports whether all values lie between 0 and most, but for rounding below 0.
func within(most float64, lists ...[]float64) bool {
	return !slices.ContainsFunc(slices.Concat(lists...), func(v float64) bool { return !(v >= -1e-9 && v <= most) })
}
