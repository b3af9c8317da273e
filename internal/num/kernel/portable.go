package kernel

import "math"

// kernels are the inner loops for one instruction set. They check no bounds
// and need at least one step.
type kernels struct {
	name     string
	slowness float64
	lanes    int // columns per vector
	rows     int // of a tile

	tiles            []tileFunc // tiles[v] is v+1 vectors wide
	gather1, gather8 gatherFunc // one and eight vectors wide
	forward, inverse func(panel []float64, half int, twiddles []complex128)
	scale            func(panel []float64, factors []complex128)
	pack, unpack     stripFunc
	xlogx            func(sums, x []float64, weight float64)
	posterior        posteriorFunc
	// split is Split for groups of eight items, or nil. It returns how many it took.
	split func(items, taken, bits *uint64, groups int) int
	singles
	dots       func(out []float32, rows []int32, table, x []float32)
	spreadRows func(table, factors []float32, rows []int32, x []float32)
	sumRows    []sumRowsFunc    // sumRows[v] takes v+1 times Lanes columns
	sumMoments []sumMomentsFunc // likewise
}

// tileFunc does c[i·cStep+j] += Σ_k a[first+k·aStep+i] · b[k·bStep+j].
type tileFunc func(depth int, a []float64, first, aStep int, b []float64, bStep int, c []float64, cStep int)

// gatherFunc does c[j] += Σ_k factors[k] · b[starts[k]+j].
type gatherFunc func(starts []int32, factors, b, c []float64)

// stripFunc moves rows of eight columns, step apart, into or out of half a panel.
type stripFunc func(panel, strip []float64, step, rows int, byColumn *[8]float64)

// cpu is the fastest set that this processor runs.
var cpu = supported()[0]

// Name says which instruction set is in use.
func Name() string { return cpu.name }

// Slowness is about how much longer a run takes with this set than with AVX-512.
func Slowness() float64 { return cpu.slowness }

var portable = &kernels{
	name: "portable", slowness: 3, lanes: 4, rows: 2, singles: portableSingles,
	tiles:   []tileFunc{tilePortable},
	gather1: gatherPortable(4), gather8: gatherPortable(32),
	forward: forwardPortable, inverse: inversePortable, scale: scalePortable,
	pack: packPortable, unpack: unpackPortable,
	xlogx: xlogxPortable, posterior: posteriorPortable,
	dots: dotsPortable, spreadRows: spreadRowsPortable, sumRows: []sumRowsFunc{sumRowsPortable},
	sumMoments: []sumMomentsFunc{sumMomentsPortable},
}

func tilePortable(depth int, a []float64, first, aStep int, b []float64, bStep int, c []float64, cStep int) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for k := range depth {
		u, v := (*[2]float64)(a[first+k*aStep:]), (*[4]float64)(b[k*bStep:])
		s0, s1, s2, s3 = s0+u[0]*v[0], s1+u[0]*v[1], s2+u[0]*v[2], s3+u[0]*v[3]
		t0, t1, t2, t3 = t0+u[1]*v[0], t1+u[1]*v[1], t2+u[1]*v[2], t3+u[1]*v[3]
	}
	for j, pair := range [4][2]float64{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
		c[j] += pair[0]
		c[cStep+j] += pair[1]
	}
}

func gatherPortable(width int) gatherFunc {
	return func(starts []int32, factors, b, c []float64) {
		c = c[:width]
		for k, start := range starts {
			for j, v := range b[start:][:len(c)] {
				c[j] += factors[k] * v
			}
		}
	}
}

func forwardPortable(panel []float64, half int, twiddles []complex128) {
	eachPair(panel, half, twiddles, func(low, high *[panelWidth]float64, w complex128) {
		for j := range 8 {
			u, v := complex(low[j], low[j+8]), complex(high[j], high[j+8])*w
			low[j], low[j+8], high[j], high[j+8] = real(u+v), imag(u+v), real(u-v), imag(u-v)
		}
	})
}

func inversePortable(panel []float64, half int, twiddles []complex128) {
	eachPair(panel, half, twiddles, func(low, high *[panelWidth]float64, w complex128) {
		for j := range 8 {
			u, v := complex(low[j], low[j+8]), complex(high[j], high[j+8])
			u, v = u+v, (u-v)*complex(real(w), -imag(w))
			low[j], low[j+8], high[j], high[j+8] = real(u), imag(u), real(v), imag(v)
		}
	})
}

// eachPair cuts a panel into one group of 2·half rows for each twiddle, and
// pairs every row in the first half of a group with its like in the second.
func eachPair(panel []float64, half int, twiddles []complex128, visit func(low, high *[panelWidth]float64, w complex128)) {
	for g, w := range twiddles {
		for r := 2 * g * half; r < (2*g+1)*half; r++ {
			visit((*[panelWidth]float64)(panel[r*panelWidth:]), (*[panelWidth]float64)(panel[(r+half)*panelWidth:]), w)
		}
	}
}

func scalePortable(panel []float64, factors []complex128) {
	for r, factor := range factors {
		row := (*[panelWidth]float64)(panel[r*panelWidth:])
		for j := range 8 {
			v := complex(row[j], row[j+8]) * factor
			row[j], row[j+8] = real(v), imag(v)
		}
	}
}

// packPortable also adds each column's squares to its energy.
func packPortable(panel, strip []float64, step, rows int, energy *[8]float64) {
	for r := range rows {
		for j, v := range strip[r*step:][:8] {
			panel[r*panelWidth+j], energy[j] = v, energy[j]+v*v
		}
	}
}

// unpackPortable writes 0 for a value whose square is not above its column's floor.
func unpackPortable(panel, strip []float64, step, rows int, floor *[8]float64) {
	for r := range rows {
		for j, v := range panel[r*panelWidth:][:8] {
			if v*v <= floor[j] {
				v = 0
			}
			strip[r*step+j] = v
		}
	}
}

func xlogxPortable(sums, x []float64, weight float64) {
	for i, v := range x {
		if v > 0 {
			sums[i] += weight * v * math.Log(v) * math.Log2E
		}
	}
}
