package sparse

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestCountsDropOnlyZeros(t *testing.T) {
	c := Counts{Width: 3}
	c.AddDense([]int32{0, 2, 1, 0, 0, 0})
	c.AddDense([]int32{5, 0, 0})
	for r, want := range [][]Cell{{{1, 2}, {2, 1}}, {}, {{0, 5}}} {
		if c.Rows() != 3 || !slices.Equal(c.Row(r), want) {
			t.Errorf("row %d of %d is %v, want %v", r, c.Rows(), c.Row(r), want)
		}
	}
}

func TestAMatrixEqualsItsDenseTwin(t *testing.T) {
	m := &Matrix{Width: 3, Columns: [][]int32{{0, 2}, nil}, Values: [][]float64{{0.25, 0.75}, nil}}
	want, visited := mat.NewDense(2, 3, []float64{0.25, 0, 0.75, 0, 0, 0}), mat.NewDense(2, 3, nil)
	for i := range 2 {
		m.DoRowNonZero(i, visited.Set)
	}
	if !mat.Equal(m, want) || !mat.Equal(m.T(), want.T()) || !mat.Equal(visited, want) {
		t.Errorf("got %v", mat.Formatted(m))
	}
}
