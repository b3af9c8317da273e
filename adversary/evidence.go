package adversary

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/sparse"
)

// Evidence is all that the adversary keeps of an observation. It is safe for
// concurrent use.
type Evidence struct {
	gram, cross, noise          kernel.Matrix
	ySquare                     float64
	entropy                     entropySums
	kept                        [2]sparse.Counts // X and Y
	weightedGram, weightedCross kernel.Matrix
	received                    []float64 // the column sums of Y
	sentDummies                 []float64 // expected, by sender; only with clients
	rounds                      int
	known                       Config
	needs                       Needs // that the observer met

	inverse  *kernel.Inverse // of gram, once needed
	inverted sync.Once
}

// Estimator guesses the profiles.
type Estimator interface {
	// Estimate returns a new matrix with a row for each sender and a column for
	// each receiver.
	Estimate(e *Evidence) (*mat.Dense, error)
}

// Demanding is an Estimator that needs other Evidence than Gram and Cross. The
// observer must know of it beforehand, through Config.Estimators.
type Demanding interface{ Needs() Needs }

// Needs is a set of parts of the Evidence.
type Needs uint

// The parts.
const (
	NeedsSums   Needs = 1 << iota // Gram and Cross
	NeedsCounts                   // Counts, whose memory grows with the messages
	needsReceived
	needsWeighted
)

// NeedsOf returns all that some estimators need.
func NeedsOf(estimators ...Estimator) Needs {
	var all Needs
	for _, estimator := range estimators {
		if d, ok := estimator.(Demanding); ok {
			all |= d.Needs()
		} else {
			all |= NeedsSums
		}
	}
	return all
}

func (e *Evidence) has(estimator Estimator) error {
	if NeedsOf(estimator)&^e.needs != 0 {
		return fmt.Errorf("the observer kept too little for %T; list it in Config.Estimators", estimator)
	}
	return nil
}

// Sparse is an Estimator whose estimate may be too large to hold with its zeros.
type Sparse interface {
	// EstimateSparse is Estimate in any form. One that is a mat.RowNonZeroDoer
	// is read without its zeros.
	EstimateSparse(e *Evidence) (mat.Matrix, error)
}

// Estimate runs an estimator in the form that suits it best.
func (e *Evidence) Estimate(estimator Estimator) (mat.Matrix, error) {
	if s, ok := estimator.(Sparse); ok {
		return s.EstimateSparse(e)
	}
	return estimator.Estimate(e)
}

// Counts returns X and Y, which have no rows without NeedsCounts, and only the first
// if every estimator with that need has a limit. Each is a mat.RowNonZeroDoer.
func (e *Evidence) Counts() (x, y mat.Matrix) { return &e.kept[0], &e.kept[1] }

// limited is an Estimator that needs the counts of only so many first rounds, or with 0 of all.
type limited interface{ firstRounds() int }

// keptRounds returns how many rounds of the counts some estimators need.
func keptRounds(estimators []Estimator) (rounds int) {
	for _, estimator := range estimators {
		if l, ok := estimator.(limited); ok && l.firstRounds() > 0 {
			rounds = max(rounds, l.firstRounds())
		} else if NeedsOf(estimator)&NeedsCounts != 0 {
			return math.MaxInt
		}
	}
	return rounds
}

// first returns the counts of so many rounds, or with 0 of all.
func (e *Evidence) first(rounds int) (x, y *sparse.Counts) {
	if rounds == 0 || rounds >= e.kept[0].Rows() {
		return &e.kept[0], &e.kept[1]
	}
	return e.kept[0].Slice(0, rounds), e.kept[1].Slice(0, rounds)
}

// Gram returns ZᵀZ, which must not be changed.
func (e *Evidence) Gram() mat.Matrix { return e.gram.Dense() }

// Cross returns ZᵀY, which must not be changed.
func (e *Evidence) Cross() mat.Matrix { return e.cross.Dense() }

func (e *Evidence) invert() *kernel.Inverse {
	e.inverted.Do(func() { e.inverse = kernel.InvertGram(e.gram) })
	return e.inverse
}

// Rank returns the rank of Z, as far as ZᵀZ can show it: rounding hides what a
// long delay all but erases. Where it does, Exact is only a lower bound.
func (e *Evidence) Rank() int { return e.invert().Rank }

// Confounded lists the senders whose profiles Y does not determine: the silent
// ones, and those whose traffic is a combination of others'.
func (e *Evidence) Confounded() []int { return e.invert().Undetermined() }

// Fragile reports whether Z is so near to a lower rank that rounding may have
// changed the sixth digit of the least-squares figures.
func (e *Evidence) Fragile() bool { return e.invert().LeastPivot < 1e-8 }
