package adversary

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/num/matching"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
)

// Matching uses that every packet that goes in comes out exactly once. So a loop
// that fails to come back shows a message, and the noise of the dummies cancels. It
// keeps the observation. A sender's Loops must all go to one receiver.
type Matching struct {
	// Rounds, unless 0, is how many of the first rounds it uses.
	Rounds int
}

// Needs is Demanding's.
func (Matching) Needs() Needs { return NeedsCounts }

func (m Matching) firstRounds() int { return m.Rounds }

// Estimate fails if the observer was not told of this estimator.
func (m Matching) Estimate(e *Evidence) (*mat.Dense, error) { return dense(m.EstimateSparse(e)) }

// EstimateSparse is Sparse's.
func (m Matching) EstimateSparse(e *Evidence) (mat.Matrix, error) {
	if err := e.has(m); err != nil {
		return nil, err
	}
	c := &e.known
	seen := matching.Edges{Delay: matching.Delay{Step: 1, P: c.Delay, Whole: true}, Dummies: c.Dummies}
	seen.Known = matching.Known{Senders: c.Senders, Receivers: c.Receivers, Own: c.Own, OwnShare: c.OwnShare}
	if c.Loops != nil {
		seen.Home = slices.Repeat([]int32{matching.Dropped}, c.Senders)
	}
	for _, l := range c.Loops {
		if l.Share != 1 {
			return nil, errors.New("adversary: for Matching, all of a sender's loops must go to one receiver")
		}
		seen.Home[l.Sender] = int32(l.Receiver)
	}
	x, y := e.first(m.Rounds)
	if c.Pool != nil && x.Rows() > 0 {
		x, seen.Release = c.throughPool(x)
		seen.Delay.P = resembling(seen.Release)
	}
	seen.Inputs, seen.Outputs = c.inputs(x), make([]matching.Output, 0, len(y.Cells))
	for r := range y.Rows() {
		for _, cell := range y.Row(r) {
			seen.Outputs = append(seen.Outputs, matching.Output{Time: float64(r), Receiver: cell.Column, Count: float32(cell.Count)})
		}
	}
	return seen.Solve(float64(y.Rows())), nil
}

// inputs gives each cell of X its share of real messages.
func (c *Config) inputs(x *sparse.Counts) []matching.Input {
	inputs, queues := make([]matching.Input, 0, len(x.Cells)), newClients(c)
	for r := range x.Rows() {
		for _, cell := range x.Row(r) {
			real := 1.0
			if c.Streams != nil {
				real = min(matching.MostReal, queues.real(c, r, cell)/float64(cell.Count))
			} else if c.Real != nil {
				real = c.Real[cell.Column]
			}
			inputs = append(inputs, matching.Input{Time: float64(r), Sender: cell.Column, Count: float32(cell.Count), Real: float32(real)})
		}
	}
	return inputs
}

// resembling returns the geometric delay of a pool's mean release, for as many rounds as those.
func resembling(release []float64) (d delay.PMF) {
	const negligible = 1e-6
	alpha := math.Max(negligible, signal.Sum(release)/float64(len(release)))
	for left := 1.0; left > negligible && len(d) < len(release); left *= 1 - alpha {
		d = append(d, alpha*left)
	}
	return d
}
