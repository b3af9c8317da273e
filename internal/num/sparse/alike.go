package sparse

import (
	"cmp"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"
)

// Alike is a matrix whose rows are one distribution, except that a row may have
// its own cell set and the others scaled to make up for that.
type Alike struct {
	rows     int
	shares   []float64
	own      []int
	ownShare float64
	order    []int // the columns, from the largest share down
	// The sums of the shares and of their squares leave out the largest, which
	// could not be taken off again without losing the others to rounding.
	rest, restSquares float64
}

// NewAlike takes positive shares that sum to 1. Own is nil, or has for each row
// a column or -1.
func NewAlike(rows int, shares []float64, own []int, ownShare float64) *Alike {
	a := &Alike{rows: rows, shares: shares, own: own, ownShare: ownShare, order: make([]int, len(shares))}
	for j := range a.order {
		a.order[j] = j
	}
	slices.SortFunc(a.order, func(i, j int) int { return cmp.Compare(shares[j], shares[i]) })
	for _, j := range a.order[1:] {
		a.rest += shares[j]
		a.restSquares += shares[j] * shares[j]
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
	case a.own[i] == a.order[0]:
		return a.order[0], (1 - a.ownShare) / a.rest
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

// doLargest visits a few elements of row i, among which are its largest so many.
func (a *Alike) doLargest(i, most int, visit func(i, j int, v float64)) {
	own, _ := a.row(i)
	if own >= 0 {
		visit(i, own, a.ownShare)
	}
	for _, j := range a.order[:min(len(a.order), most+1)] {
		if j != own {
			visit(i, j, a.At(i, j))
		}
	}
}

func (a *Alike) summarise(i int, tolerance float64) Summary {
	own, scale := a.row(i)
	s, squares := Summary{Best: Largest(a, i, 1)[0]}, a.restSquares
	if own != a.order[0] {
		squares += a.shares[a.order[0]] * a.shares[a.order[0]]
	}
	near := func(v float64) bool { return v >= s.Best.Value-tolerance }
	s.Ties = sort.Search(len(a.order), func(k int) bool { return !near(scale * a.shares[a.order[k]]) })
	if own >= 0 {
		if own != a.order[0] {
			squares -= a.shares[own] * a.shares[own]
		}
		s.Squares = a.ownShare * a.ownShare
		if near(scale * a.shares[own]) {
			s.Ties--
		}
		if near(a.ownShare) {
			s.Ties++
		}
	}
	s.Squares += scale * scale * squares
	return s
}
