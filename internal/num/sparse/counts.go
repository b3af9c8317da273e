// Package sparse holds counts and matrices without their zeros, so that the
// cost of a large population follows its messages.
package sparse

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
