// Package kernel has the loops in which the adversary and the nodes spend
// their time, on AVX-512, AVX2 or portable loops, chosen when the program starts.
//
// Work is cut by its size alone, so results do not depend on the number of
// threads. AVX2 and AVX-512 give the same bits; the portable loops may round
// the last digit differently.
package kernel

//go:generate go -C gen run . -pkg kernel -out ../simd_amd64.s -stubs ../simd_amd64.go

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/machine"
	"mixsim/internal/num/parallel"
)

// Matrix is stored by rows. Each row is padded with zeros to a multiple of
// eight elements, so that no kernel needs a case for the last columns.
type Matrix struct {
	Rows, Cols int
	stride     int
	data       []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	stride := (cols + 7) &^ 7
	return Matrix{rows, cols, stride, machine.PreferHugePages(make([]float64, rows*stride))}
}

// Row returns row i, which shares the matrix's memory.
func (m Matrix) Row(i int) []float64 { return m.data[i*m.stride:][:m.Cols] }

// Slice returns rows lo … hi-1, which share the matrix's memory.
func (m Matrix) Slice(lo, hi int) Matrix {
	return Matrix{hi - lo, m.Cols, m.stride, m.data[lo*m.stride : hi*m.stride]}
}

// Clear sets every element to 0.
func (m Matrix) Clear() { clear(m.data) }

// Copy sets m to src, which has the same shape and may overlap it.
func (m Matrix) Copy(src Matrix) { copy(m.data, src.data) }

// Clone returns a copy.
func (m Matrix) Clone() Matrix {
	clone := m
	clone.data = machine.PreferHugePages(make([]float64, len(m.data)))
	parallel.Rows(m.Rows, m.stride, func(lo, hi int) { clone.Slice(lo, hi).Copy(m.Slice(lo, hi)) })
	return clone
}

// Dense returns the matrix as gonum's type, sharing its memory.
func (m Matrix) Dense() *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: m.stride, Data: m.data})
	return &d
}

// Transposed returns a new matrix.
func (m Matrix) Transposed() Matrix {
	t := New(m.Cols, m.Rows)
	t.fillTransposed(m, false)
	return t
}

// Mirror copies the lower triangle of a square matrix to the upper.
func (m Matrix) Mirror() { m.fillTransposed(m, true) }

func (m Matrix) fillTransposed(src Matrix, upperOnly bool) {
	const band = 16 // rows at a time, so that src is read by whole cache lines
	parallel.Rows((m.Rows+band-1)/band, band*m.Cols, func(lo, hi int) {
		for top := lo * band; top < hi*band; top += band {
			for j := range m.Cols {
				bottom := min(top+band, m.Rows)
				if upperOnly {
					bottom = min(bottom, j)
				}
				for i := top; i < bottom; i++ {
					m.data[i*m.stride+j] = src.data[j*src.stride+i]
				}
			}
		}
	})
}

// AddXLogX adds weight[r]·x·log2(x), for every element x of row r of m, to the
// element of the single row sums in its column. An x below 0 counts as 0.
func AddXLogX(sums, m Matrix, weight []float64) {
	for r, w := range weight[:m.Rows] {
		if w != 0 {
			cpu.xlogx(sums.data[:m.stride], m.data[r*m.stride:][:m.stride], w)
		}
	}
}

// ReadRow sets dst to row i of p, without visiting the zeros of a sparse p.
func ReadRow(dst []float64, i int, p mat.Matrix) []float64 {
	sparse, ok := p.(mat.RowNonZeroDoer)
	if !ok {
		return mat.Row(dst, i, p)
	}
	clear(dst)
	sparse.DoRowNonZero(i, func(_, j int, v float64) { dst[j] = v })
	return dst
}

// Convert sets dst to the counts and returns their sum.
func Convert(dst []float64, counts []int32) float64 {
	var sum int64
	dst = dst[:len(counts)]
	for i, count := range counts {
		dst[i] = float64(count)
		sum += int64(count)
	}
	return float64(sum)
}

// Dot returns the sum of the products of the elements of two matrices of one shape.
func Dot(a, b Matrix) float64 { return floats.Dot(a.data, b.data) }
