package adversary

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/bayes"
	"mixsim/internal/num/likelihood"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
)

// Popularity gives every sender the receivers' shares of all that was
// delivered. It uses no timing, so no delay protects against it.
type Popularity struct{}

// Needs is Demanding's.
func (Popularity) Needs() Needs { return needsReceived }

// Estimate fails only if the observer was not told of this estimator.
func (p Popularity) Estimate(e *Evidence) (*mat.Dense, error) { return dense(p.EstimateSparse(e)) }

// EstimateSparse is Sparse's.
func (p Popularity) EstimateSparse(e *Evidence) (mat.Matrix, error) {
	if err := e.has(p); err != nil {
		return nil, err
	}
	shares := e.realReceived()
	// A trace of everything, so that a sender whose own messages are all that came has others to write to.
	floats.AddConst(1e-12*(1+signal.Sum(shares)/float64(len(shares))), shares)
	return sparse.NewAlike(e.known.Senders, signal.Normalize(shares), e.known.Own, e.known.OwnShare), nil
}

// realReceived returns how many real messages each receiver has likely got.
func (e *Evidence) realReceived() []float64 {
	received := slices.Clone(e.received)
	for j, dummies := range e.expectedDummies() {
		received[j] = max(0, received[j]-dummies)
	}
	return received
}

// Likelihood takes Y to be Poisson with mean ZP, and climbs toward the most
// likely P for as long as that predicts rounds which it has held out. It keeps
// the observation, and its cost follows the messages.
type Likelihood struct {
	// Rounds, unless 0, is how many of the first rounds it uses.
	Rounds int
}

func (l Likelihood) firstRounds() int { return l.Rounds }

// Needs is Demanding's.
func (Likelihood) Needs() Needs { return NeedsCounts }

// Estimate fails only if the observer was not told of this estimator.
func (l Likelihood) Estimate(e *Evidence) (*mat.Dense, error) { return dense(l.EstimateSparse(e)) }

// EstimateSparse is Sparse's.
func (l Likelihood) EstimateSparse(e *Evidence) (mat.Matrix, error) {
	if err := e.has(l); err != nil {
		return nil, err
	}
	c := e.known
	x, y := e.first(l.Rounds)
	problem := likelihood.Problem{X: x, Y: y, Delay: c.Delay, Real: c.Real, Dummies: c.Dummies, Own: c.Own, OwnShare: c.OwnShare}
	if c.hasClients() {
		c.allowForClients(&problem)
	}
	if c.Pool != nil && e.rounds > 0 {
		problem.X, problem.Release = c.throughPool(x)
	}
	return likelihood.Solve(problem)
}

// Bayes is the posterior mean of P, under a prior that it learns from the
// data: above all, that most people never write to most others.
type Bayes struct {
	// Rough takes about half the steps where senders also receive (Config.Own). There the
	// steps do not settle, and the later ones name hardly any more contacts.
	Rough bool
}

// Needs is Demanding's.
func (Bayes) Needs() Needs { return NeedsSums | needsReceived | needsWeighted }

// Estimate fails only if the observer was not told of this estimator.
func (b Bayes) Estimate(e *Evidence) (*mat.Dense, error) {
	if err := e.has(b); err != nil {
		return nil, err
	}
	problem := bayes.Problem{Gram: e.weightedGram, Cross: e.weightedCross, Received: e.realReceived(), Dummies: e.expectedDummies(), Own: e.known.Own, OwnShare: e.known.OwnShare}
	problem.Rough = b.Rough && e.known.Own != nil
	p, err := bayes.Solve(problem)
	if err != nil {
		return nil, err
	}
	return p.Dense(), nil
}

func dense(p mat.Matrix, err error) (*mat.Dense, error) {
	if err != nil {
		return nil, err
	}
	return mat.DenseCopyOf(p), nil
}
