package adversary

import (
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
)

// Evidence is all that the adversary keeps of an observation. It is not safe
// for concurrent use.
type Evidence struct {
	gram, cross, noise kernel.Matrix
	ySquare            float64
	entropy            entropySums
	inverse            *kernel.Inverse // of gram, once needed
}

// Estimator guesses the profiles.
type Estimator interface {
	// Estimate returns a new matrix with a row for each sender and a column for
	// each receiver.
	Estimate(e *Evidence) (*mat.Dense, error)
}

// Gram returns ZᵀZ, which must not be changed.
func (e *Evidence) Gram() mat.Matrix { return e.gram.Dense() }

// Cross returns ZᵀY, which must not be changed.
func (e *Evidence) Cross() mat.Matrix { return e.cross.Dense() }

func (e *Evidence) invert() *kernel.Inverse {
	if e.inverse == nil {
		e.inverse = kernel.Invert(e.gram.Clone())
	}
	return e.inverse
}

// Rank returns the rank of Z.
func (e *Evidence) Rank() int { return e.invert().Rank }

// Confounded lists the senders whose profiles Y does not determine: the silent
// ones, and those whose traffic is a combination of others'.
func (e *Evidence) Confounded() []int { return e.invert().Undetermined() }

// Fragile reports whether Z is so near to a lower rank that rounding may have
// changed the sixth digit of the least-squares figures.
func (e *Evidence) Fragile() bool { return e.invert().LeastPivot < 1e-8 }
