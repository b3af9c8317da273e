package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is stored by rows, whose columns ascend. It implements gonum's
// mat.Matrix and mat.RowNonZeroDoer. Rows may share memory.
type Matrix struct {
	Width   int
	Columns [][]int32
	Values  [][]float64
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, columns int) { return len(m.Columns), m.Width }

// At returns one element.
func (m *Matrix) At(i, j int) float64 {
	if k, found := slices.BinarySearch(m.Columns[i], int32(j)); found {
		return m.Values[i][k]
	}
	return 0
}

// T returns the transpose.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoRowNonZero visits the stored elements of row i.
func (m *Matrix) DoRowNonZero(i int, visit func(i, j int, v float64)) {
	for k, j := range m.Columns[i] {
		visit(i, int(j), m.Values[i][k])
	}
}
