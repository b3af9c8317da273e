// Package sparse holds counts and matrices without their zeros, so that the
// cost of a large population follows its messages.
package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/store/wire"
)

// Cell is a count that is not 0.
type Cell struct{ Column, Count int32 }

// Counts has a row for each round. Within a row the columns ascend.
type Counts struct {
	Width int
	Ends  []int // by row: where its cells end
	Cells []Cell
}

// Rows returns the number of rows.
func (c *Counts) Rows() int { return len(c.Ends) }

// Row returns the cells of row r, which share the memory of c.
func (c *Counts) Row(r int) []Cell {
	if r == 0 {
		return c.Cells[:c.Ends[0]]
	}
	return c.Cells[c.Ends[r-1]:c.Ends[r]]
}

// AddDense adds whole rows that come one after another, zeros included.
func (c *Counts) AddDense(rows []int32) {
	for ; len(rows) > 0; rows = rows[c.Width:] {
		for j, count := range rows[:c.Width] {
			if count != 0 {
				c.Cells = append(c.Cells, Cell{int32(j), count})
			}
		}
		c.Ends = append(c.Ends, len(c.Cells))
	}
}

// Dims is mat.Matrix's.
func (c *Counts) Dims() (rows, columns int) { return c.Rows(), c.Width }

// At is mat.Matrix's.
func (c *Counts) At(r, j int) float64 {
	row := c.Row(r)
	if k, found := slices.BinarySearchFunc(row, j, func(cell Cell, j int) int { return int(cell.Column) - j }); found {
		return float64(row[k].Count)
	}
	return 0
}

// T is mat.Matrix's.
func (c *Counts) T() mat.Matrix { return mat.Transpose{Matrix: c} }

// DoRowNonZero is mat.RowNonZeroDoer's.
func (c *Counts) DoRowNonZero(r int, visit func(r, j int, count float64)) {
	for _, cell := range c.Row(r) {
		visit(r, int(cell.Column), float64(cell.Count))
	}
}

// Save writes the rows.
func (c *Counts) Save(w *wire.Writer) {
	for r := range c.Rows() {
		w.Int(int64(len(c.Row(r))))
		for _, cell := range c.Row(r) {
			w.Int(int64(cell.Column)<<32 | int64(cell.Count))
		}
	}
}

// Load adds so many rows that Save wrote.
func (c *Counts) Load(r *wire.Reader, rows int) {
	for ; rows > 0 && r.Err == nil; rows-- {
		previous := int32(-1)
		for n := r.Count(c.Width); n > 0 && r.Err == nil; n-- {
			word := r.Int()
			cell := Cell{int32(word >> 32), int32(word)}
			r.Require(cell.Column > previous && int(cell.Column) < c.Width && cell.Count > 0)
			previous = cell.Column
			c.Cells = append(c.Cells, cell)
		}
		c.Ends = append(c.Ends, len(c.Cells))
	}
}
