package kernel

import (
	"sync"

	"mixsim/internal/num/parallel"
)

const (
	// depth is how many terms of a sum are added before it is stored.
	depth = 256
	// narrow is the widest matrix whose rows are near enough to read in place.
	narrow = 192
)

// product describes c += aᵀ·diag(weights)·b.
type product struct {
	c, a, b    Matrix
	weights    []float64 // nil for ones
	transposed bool      // a holds the transpose
	lower      bool      // only c's lower triangle is wanted
}

// AddMul does c += a·b.
func AddMul(c, a, b Matrix) { product{c: c, a: a, b: b, transposed: true}.run() }

// AddTMul does c += aᵀ·diag(weights)·b; nil weights are ones. It is faster
// when a is mostly zeros.
func AddTMul(c, a, b Matrix, weights []float64) { product{c: c, a: a, b: b, weights: weights}.run() }

// AddLower is AddTMul for the lower triangle of a square c. What it leaves
// above the diagonal means nothing.
func AddLower(c, a, b Matrix, weights []float64) {
	product{c: c, a: a, b: b, weights: weights, lower: true}.run()
}

func (p product) run() {
	rows, terms := p.a.Cols, p.a.Rows
	if p.transposed {
		rows, terms = terms, rows
	}
	if rows != p.c.Rows || terms != p.b.Rows || p.b.Cols != p.c.Cols {
		panic("kernel: the shapes of a product do not match")
	}
	for lo := 0; lo < terms; lo += depth {
		hi := min(terms, lo+depth)
		if !p.transposed && isSparse(p.a.Slice(lo, hi), p.c.Cols) {
			p.sparse(lo, hi)
		} else {
			p.dense(lo, hi)
		}
	}
}

// dense adds the terms lo … hi-1, a strip of c's columns at a time.
func (p product) dense(lo, hi int) {
	terms, tall, wide := hi-lo, cpu.rows, cpu.lanes*len(cpu.tiles)
	var a []float64
	aStep, aBand := tall, terms // a's elements per term, and per row of c
	if p.transposed || p.a.stride > narrow {
		buffer := borrow((p.c.Rows + 8) * terms)
		defer pool.Put(buffer)
		a = *buffer
		p.packLeft(a, lo, hi)
	} else {
		a, aStep, aBand = p.a.data[lo*p.a.stride:], p.a.stride, 1
	}
	spread((p.c.Cols+wide-1)/wide, terms*p.c.Rows*p.c.Cols, func(strip int) {
		left := strip * wide
		width := min(wide, p.c.stride-left)
		b, bStep := p.b.data[lo*p.b.stride+left:], p.b.stride
		if p.weights != nil || p.b.stride > narrow {
			buffer := borrow(terms * width)
			defer pool.Put(buffer)
			b, bStep = *buffer, width
			p.packRight(b, lo, hi, left, width)
		}
		top := 0
		if p.lower {
			top = left / tall * tall
		}
		for ; top < p.c.Rows; top += tall {
			reach := width
			if p.lower {
				reach = min(width, (top+tall-left+cpu.lanes-1)&-cpu.lanes)
			}
			p.c.addTile(top, left, reach, terms, a, top*aBand, aStep, b, bStep)
		}
	})
}

// addTile runs a tile kernel at a position in m, through a copy where the tile
// would hang over the last row.
func (m Matrix) addTile(top, left, width, terms int, a []float64, first, aStep int, b []float64, bStep int) {
	tile := cpu.tiles[width/cpu.lanes-1]
	if top+cpu.rows <= m.Rows {
		tile(terms, a, first, aStep, b, bStep, m.data[top*m.stride+left:], m.stride)
		return
	}
	buffer := borrow(cpu.rows * width)
	defer pool.Put(buffer)
	clear(*buffer)
	tile(terms, a, first, aStep, b, bStep, *buffer, width)
	for i := top; i < m.Rows; i++ {
		for j, v := range (*buffer)[(i-top)*width:][:width] {
			m.data[i*m.stride+left+j] += v
		}
	}
}

// packLeft lays a's terms out in the order in which the tiles read them.
func (p product) packLeft(dst []float64, lo, hi int) {
	terms, tall := hi-lo, cpu.rows
	parallel.Rows((p.c.Rows+tall-1)/tall, terms*tall, func(first, last int) {
		if !p.transposed {
			for k := range terms {
				row := p.a.data[(lo+k)*p.a.stride:]
				for band := first; band < last; band++ {
					move(dst[(band*terms+k)*tall:][:tall], row[band*tall:])
				}
			}
			return
		}
		clear(dst[first*terms*tall : last*terms*tall])
		for i := first * tall; i < min(last*tall, p.c.Rows); i++ {
			band := dst[i/tall*tall*terms+i%tall:]
			for k, v := range p.a.Row(i)[lo:hi] {
				band[k*tall] = v
			}
		}
	})
}

// move is copy, without a call for the commonest length.
func move(dst, src []float64) {
	if len(dst) != 8 {
		copy(dst, src)
		return
	}
	v := *(*[8]float64)(src)
	*(*[8]float64)(dst) = v
}

// packRight copies a strip of b's terms, with their weights, to adjacent rows.
func (p product) packRight(dst []float64, lo, hi, left, width int) {
	for k := lo; k < hi; k++ {
		to, from := dst[(k-lo)*width:][:width], p.b.data[k*p.b.stride+left:][:width]
		if p.weights == nil {
			copy(to, from)
			continue
		}
		for w := p.weights[k]; len(to) >= 4 && len(from) >= 4; to, from = to[4:], from[4:] {
			to[0], to[1], to[2], to[3] = w*from[0], w*from[1], w*from[2], w*from[3]
		}
	}
}

// spread runs tasks in parallel if their multiplications repay waking a thread.
func spread(tasks, multiplications int, task func(i int)) {
	if multiplications >= 1<<23 {
		parallel.For(tasks, task)
		return
	}
	for i := range tasks {
		task(i)
	}
}

var pool = sync.Pool{New: func() any { return new([]float64) }}

// borrow returns n elements of any value, to be handed back to pool.
func borrow(n int) *[]float64 {
	buffer := pool.Get().(*[]float64)
	if cap(*buffer) < n {
		*buffer = make([]float64, n)
	}
	*buffer = (*buffer)[:n]
	return buffer
}
