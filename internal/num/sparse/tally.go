package sparse

import (
	"slices"

	"mixsim/internal/num/parallel"
)

// Hit is one thing to count.
type Hit struct{ Row, Column int32 }

// Tally counts hits that come in any order. The zero value is ready.
type Tally struct {
	next    []int
	columns []int32
}

// Count overwrites c with so many rows, which count the hits of all the lists.
func (t *Tally) Count(c *Counts, width, rows int, lists ...[]Hit) {
	t.next = append(t.next[:0], make([]int, rows+1)...)
	for _, list := range lists {
		for _, hit := range list {
			t.next[hit.Row+1]++
		}
	}
	for r := range rows {
		t.next[r+1] += t.next[r]
	}
	total := t.next[rows]
	t.columns = slices.Grow(t.columns[:0], total)[:total]
	for _, list := range lists {
		for _, hit := range list {
			t.columns[t.next[hit.Row]] = hit.Column
			t.next[hit.Row]++
		}
	}
	parallel.Rows(rows, 1+8*total/max(1, rows), func(lo, hi int) {
		for r := lo; r < hi; r++ {
			slices.Sort(t.row(r))
		}
	})
	c.Reset(width)
	for r := range rows {
		for _, column := range t.row(r) {
			c.Add(column, 1)
		}
		c.EndRow()
	}
}

// row is valid once next has moved to the end of each row.
func (t *Tally) row(r int) []int32 {
	if r == 0 {
		return t.columns[:t.next[0]]
	}
	return t.columns[t.next[r-1]:t.next[r]]
}
