package kernel

import (
	"math"
	"sync"

	"mixsim/internal/num/parallel"
)

// isSparse judges from a sample of a's rows whether skipping its zeros beats
// the dense tiles, in a product with the given number of columns.
func isSparse(a Matrix, columns int) bool {
	if columns <= narrow {
		return false
	}
	seen, filled := 0, 0
	for r := 0; r < a.Rows; r += 15 {
		for _, v := range a.Row(r) {
			filled += nonzero(v)
		}
		seen += a.Cols
	}
	return float64(filled) < 0.25*float64(seen)
}

// nonzero is 0 for ±0 and otherwise 1, without a branch to mispredict.
func nonzero(v float64) int {
	magnitude := math.Float64bits(v) << 1
	return int((magnitude | -magnitude) >> 63)
}

// column lists the terms of one column of a that are not 0.
type column struct {
	count   int
	starts  [depth]int32 // of the term's row in a packed strip of b
	factors [depth]float64
}

var columnPool = sync.Pool{New: func() any { return new([]column) }}

// sparse adds the terms lo … hi-1, visiting only those where a is not 0.
func (p product) sparse(lo, hi int) {
	wide := 8 * cpu.lanes
	buffer := columnPool.Get().(*[]column)
	defer columnPool.Put(buffer)
	if len(*buffer) < p.a.Cols {
		*buffer = make([]column, p.a.Cols)
	}
	columns := (*buffer)[:p.a.Cols]
	parallel.Rows(len(columns), hi-lo, func(first, last int) {
		for i := first; i < last; i++ {
			c, n := &columns[i], 0
			for k := lo; k < hi; k++ {
				v := p.a.data[k*p.a.stride+i]
				c.starts[n], c.factors[n] = int32((k-lo)*wide), v
				n += nonzero(v)
			}
			c.count = n
		}
	})
	parallel.For((p.c.Cols+wide-1)/wide, func(strip int) {
		left := strip * wide
		width := min(wide, p.c.stride-left)
		buffer := borrow((hi - lo) * wide)
		defer pool.Put(buffer)
		for k := lo; k < hi; k++ {
			p.packRight((*buffer)[(k-lo)*wide:], k, k+1, left, width)
		}
		top := 0
		if p.lower {
			top = left
		}
		for i := top; i < p.c.Rows; i++ {
			c := &columns[i]
			gather(c.starts[:c.count], c.factors[:], *buffer, p.c.data[i*p.c.stride+left:][:width])
		}
	})
}

// gather is a gatherFunc for any whole number of vectors.
func gather(starts []int32, factors, b, c []float64) {
	if len(starts) == 0 {
		return
	}
	j := 0
	for ; j+8*cpu.lanes <= len(c); j += 8 * cpu.lanes {
		cpu.gather8(starts, factors, b[j:], c[j:])
	}
	for ; j < len(c); j += cpu.lanes {
		cpu.gather1(starts, factors, b[j:], c[j:])
	}
}
