// Package sparse holds counts and matrices without their zeros, so that the
// cost of a large population follows its messages.
package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/wire"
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
func (c *Counts) Row(r int) []Cell { return c.Cells[c.start(r):c.Ends[r]] }

func (c *Counts) start(r int) int {
	if r == 0 {
		return 0
	}
	return c.Ends[r-1]
}

// AddDense adds whole rows that come one after another, zeros included.
func (c *Counts) AddDense(rows []int32) {
	for ; len(rows) > 0; rows = rows[c.Width:] {
		c.makeRoom(c.Width)
		for j, count := range rows[:c.Width] {
			if count != 0 {
				c.Cells = append(c.Cells, Cell{int32(j), count})
			}
		}
		c.Ends = append(c.Ends, len(c.Cells))
	}
}

// makeRoom doubles a short list, which append alone would copy five times as often.
func (c *Counts) makeRoom(cells int) {
	const short = 1 << 20
	if len(c.Cells) < short && cap(c.Cells)-len(c.Cells) < cells {
		c.Cells = slices.Grow(c.Cells, max(cells, len(c.Cells)))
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

// Reset leaves no row, and keeps the memory.
func (c *Counts) Reset(width int) { *c = Counts{width, c.Ends[:0], c.Cells[:0]} }

// Add counts in the row that is being built, whose columns must come in order.
func (c *Counts) Add(column, count int32) {
	last := len(c.Cells) - 1
	if last >= c.start(c.Rows()) && c.Cells[last].Column == column {
		c.Cells[last].Count += count
		return
	}
	c.Cells = append(c.Cells, Cell{column, count})
}

// EndRow ends the row that is being built.
func (c *Counts) EndRow() { c.Ends = append(c.Ends, len(c.Cells)) }

// AddRow adds a whole row.
func (c *Counts) AddRow(cells []Cell) {
	c.makeRoom(len(cells))
	c.Cells = append(c.Cells, cells...)
	c.EndRow()
}

// Slice returns rows lo … hi-1, whose cells share the memory of c.
func (c *Counts) Slice(lo, hi int) *Counts {
	part := &Counts{c.Width, slices.Clone(c.Ends[lo:hi]), c.Cells[c.start(lo):c.start(hi)]}
	for r := range part.Ends {
		part.Ends[r] -= c.start(lo)
	}
	return part
}

// Sum overwrites c with the sum of two of one shape.
func (c *Counts) Sum(a, b *Counts) {
	c.Reset(a.Width)
	for r := range a.Rows() {
		others := b.Row(r)
		for _, cell := range a.Row(r) {
			for ; len(others) > 0 && others[0].Column <= cell.Column; others = others[1:] {
				c.Add(others[0].Column, others[0].Count)
			}
			c.Add(cell.Column, cell.Count)
		}
		c.AddRow(others)
	}
}

// Spread overwrites dense with all the rows, zeros included.
func (c *Counts) Spread(dense []int32) {
	clear(dense)
	for r := range c.Rows() {
		for _, cell := range c.Row(r) {
			dense[r*c.Width+int(cell.Column)] = cell.Count
		}
	}
}

// Dense is Spread into a buffer, which grows if it must.
func (c *Counts) Dense(buffer []int32) []int32 {
	buffer = slices.Grow(buffer[:0], c.Rows()*c.Width)[:c.Rows()*c.Width]
	c.Spread(buffer)
	return buffer
}

// Total returns the sum of some cells.
func Total(cells []Cell) (sum int64) {
	for _, cell := range cells {
		sum += int64(cell.Count)
	}
	return sum
}
