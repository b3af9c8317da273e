package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// rankTolerance is the least pivot, on a unit diagonal, that is not taken for
// rounding error. On a Gram matrix, a pivot is the share of a column's squared
// length that the other columns do not explain.
const rankTolerance = 1e-11

// Inverse is the Moore–Penrose inverse of a positive semi-definite matrix.
type Inverse struct {
	Matrix
	Rank int
	// LeastPivot is small when the inverse has lost digits: about 1e-16/LeastPivot of itself.
	LeastPivot float64
	// nullᵀ·dual is the orthogonal projector on the null space.
	null, dual Matrix
}

// Invert overwrites g, of which it reads the lower triangle, with its inverse.
func Invert(g Matrix) *Inverse { return invert(g, 0) }

// InvertGram is Invert for a whole g, which it leaves as it is, and whose
// columns may differ vastly in length. Where g is singular too, rounding can
// ruin the step to the least norm. The rank is then judged beside the longest
// column, which hides the shortest.
func InvertGram(g Matrix) *Inverse {
	inv := Invert(g.Clone())
	if inv.projects() {
		return inv
	}
	longest := 0.0
	for i := range g.Rows {
		longest = max(longest, g.Row(i)[i])
	}
	inv.Copy(g)
	return invert(inv.Matrix, longest)
}

// projects reports whether the projection off the null space has kept any digits.
// It loses the square of the factor by which one column is expanded in others.
func (inv *Inverse) projects() bool {
	const mostFactor = 1e7
	for q := range inv.null.Rows {
		if floats.Norm(inv.null.Row(q), math.Inf(1)) > mostFactor {
			return false
		}
	}
	return true
}

// invert measures each pivot against its own element of the diagonal, or against unit if that is larger.
func invert(g Matrix, unit float64) *Inverse {
	inv := &Inverse{Matrix: g}
	left := inv.sweep(rankTolerance, unit)
	if len(left) == 0 {
		return inv
	}
	// The rows that were not swept hold their own expansions in the swept ones.
	inv.null = New(len(left), g.Cols)
	for q, i := range left {
		row := inv.null.Row(q)
		copy(row, g.Row(i))
		clear(g.Row(i))
		for _, j := range left {
			row[j] = 0
		}
		row[i] = 1
	}
	for i := range g.Rows {
		for _, j := range left {
			g.Row(i)[j] = 0
		}
	}
	overlap := Inverse{Matrix: New(len(left), len(left))}
	AddMul(overlap.Matrix, inv.null, inv.null.Transposed())
	overlap.sweep(0, 0)
	inv.dual = New(len(left), g.Cols)
	AddMul(inv.dual, overlap.Matrix, inv.null)
	// g is now one generalised inverse. The least one has no part in the null space.
	inv.addNullPart(g, g, -1)
	t := g.Transposed()
	inv.addNullPart(t, t, -1)
	g.Copy(t)
	return inv
}

func (inv *Inverse) addNullPart(dst, m Matrix, sign float64) {
	along := New(inv.dual.Rows, m.Cols)
	AddMul(along, inv.dual, m)
	AddTMul(dst, inv.null, along, slices.Repeat([]float64{sign}, along.Rows))
}

// NullPart returns the projection of m's columns on the null space.
func (inv *Inverse) NullPart(m Matrix) Matrix {
	part := New(m.Rows, m.Cols)
	if inv.null.Rows > 0 {
		inv.addNullPart(part, m, 1)
	}
	return part
}

// Undetermined lists the coordinates in which the null space extends.
func (inv *Inverse) Undetermined() []int {
	var list []int
	for i := range inv.Cols {
		share := 0.0
		for q := range inv.null.Rows {
			share += inv.null.Row(q)[i] * inv.dual.Row(q)[i]
		}
		if share > 1e-10 {
			list = append(list, i)
		}
	}
	return list
}

// sweep is Gauss–Jordan elimination that keeps the matrix symmetric (Goodnight,
// "A tutorial on the SWEEP operator", 1979), always on the largest pivot left.
// It returns the indices J whose pivots stay below the tolerance. With I the
// others, block II becomes the inverse of g's, and block JI becomes −g_JI·g_II⁻¹.
//
// Sweeping k zeroes row and column k and subtracts u·uᵀ. The vectors u wait in
// a panel, so that most of the work is one product.
func (inv *Inverse) sweep(tolerance, unit float64) (left []int) {
	const panelRows = 64
	g, n := inv.Matrix, inv.Rows
	scale, pivots := make([]float64, n), make([]float64, n)
	for i := range n {
		if d := g.Row(i)[i]; d > 0 {
			scale[i] = 1 / math.Sqrt(max(d, unit))
			pivots[i] = d / max(d, unit)
		}
	}
	rescale := func(sign float64) {
		for i := range n {
			row := g.Row(i)[:i+1]
			for j := range row {
				row[j] *= sign * scale[i] * scale[j]
			}
		}
	}
	rescale(1)
	panel, waiting := New(panelRows, n), 0
	starts, factors, minus := make([]int32, panelRows), make([]float64, panelRows), slices.Repeat([]float64{-1}, panelRows)
	flush := func() {
		AddLower(g, panel.Slice(0, waiting), panel.Slice(0, waiting), minus)
		waiting = 0
	}
	swept := math.Inf(-1)
	for inv.LeastPivot = 1; inv.Rank < n; inv.Rank++ {
		k := floats.MaxIdx(pivots)
		if !(pivots[k] > tolerance) {
			break
		}
		u := panel.Row(waiting)
		copy(u, g.Row(k)[:k])
		clear(g.Row(k)[:k])
		for i := k; i < n; i++ {
			u[i], g.data[i*g.stride+k] = g.data[i*g.stride+k], 0
		}
		for q := range waiting {
			starts[q], factors[q], panel.Row(q)[k] = int32(q*panel.stride), -panel.Row(q)[k], 0
		}
		gather(starts[:waiting], factors, panel.data, u[:panel.stride])
		u[k] = -1
		floats.Scale(1/math.Sqrt(pivots[k]), u)
		inv.LeastPivot, pivots[k] = pivots[k], swept
		for i, v := range u {
			pivots[i] -= v * v
		}
		if waiting++; waiting == panelRows {
			flush()
		}
	}
	flush()
	for i, p := range pivots {
		if p != swept {
			left = append(left, i)
			if scale[i] != 0 {
				scale[i] = 1 / scale[i]
			}
		}
	}
	rescale(-1)
	g.Mirror()
	return left
}
