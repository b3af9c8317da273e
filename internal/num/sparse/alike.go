package sparse

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Alike is a matrix whose rows are one distribution, except that a row may have
// its own cell set and the others scaled to make up for that.
type Alike struct {
	rows     int
	shares   []float64
	own      []int
	ownShare float64
	largest  int     // the column of the largest share
	rest     float64 // the sum of all other shares, which 1 − largest would lose to rounding
}

// NewAlike takes positive shares that sum to 1. Own is nil, or has for each row
// a column or -1.
func NewAlike(rows int, shares []float64, own []int, ownShare float64) *Alike {
	a := &Alike{rows: rows, shares: shares, own: own, ownShare: ownShare, largest: floats.MaxIdx(shares)}
	for j, share := range shares {
		if j != a.largest {
			a.rest += share
		}
	}
	return a
}

// Dims returns the numbers of rows and columns.
func (a *Alike) Dims() (rows, columns int) { return a.rows, len(a.shares) }

// row returns the own column of row i or -1, and the factor of its other cells.
func (a *Alike) row(i int) (own int, scale float64) {
	switch {
	case a.own == nil || a.own[i] < 0 || len(a.shares) == 1:
		return -1, 1
	case a.own[i] == a.largest:
		return a.largest, (1 - a.ownShare) / a.rest
	}
	return a.own[i], (1 - a.ownShare) / (1 - a.shares[a.own[i]])
}

// At returns one element.
func (a *Alike) At(i, j int) float64 {
	own, scale := a.row(i)
	if j == own {
		return a.ownShare
	}
	return scale * a.shares[j]
}

// T returns the transpose.
func (a *Alike) T() mat.Matrix { return mat.Transpose{Matrix: a} }
