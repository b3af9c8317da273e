package kernel

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
)

const (
	// longestDirect is the longest filter that is summed term by term.
	longestDirect = 192
	// panelWidth columns go through an FFT together: eight as real parts, then
	// eight as imaginary ones. A real filter keeps the two apart.
	panelWidth = 16
)

// Filter slides a window of weights down the columns of a matrix. A long one
// goes through an FFT, so the cost grows with the logarithm of its length.
type Filter struct {
	length   int
	padded   []float64    // the weights reversed, between zeros
	twiddles []complex128 // in bit-reversed order
	spectrum []complex128 // of the weights reversed, in the FFT's order
}

// Block returns how many rows of output suit a filter of the given length.
func Block(length int) int {
	if length <= longestDirect {
		return depth
	}
	return max(1024, 1<<bits.Len(uint(2*length))) - length + 1
}

// NewFilter returns the filter that looks ahead: dst[r] = Σ_k weights[k]·src[r+k].
func NewFilter(weights []float64) *Filter {
	weights = slices.Clone(weights)
	slices.Reverse(weights)
	return NewConvolution(weights)
}

// NewConvolution returns the filter that looks back over L weights:
// dst[r] = Σ_k weights[k]·src[r+L−1−k].
func NewConvolution(weights []float64) *Filter {
	f := &Filter{length: len(weights)}
	if f.length <= longestDirect {
		f.padded = slices.Concat(make([]float64, 8), weights, make([]float64, 8))
		return f
	}
	n := Block(f.length) + f.length - 1
	for g := range uint(n / 2) {
		turn := bits.Reverse(g) >> (bits.UintSize - bits.Len(uint(n/2-1)))
		f.twiddles = append(f.twiddles, cmplx.Rect(1, -2*math.Pi*float64(turn)/float64(n)))
	}
	panel := make([]float64, n*panelWidth)
	for k, w := range weights {
		panel[k*panelWidth] = w / float64(n)
	}
	f.forward(panel, 0)
	for k := range n {
		f.spectrum = append(f.spectrum, complex(panel[k*panelWidth], panel[k*panelWidth+8]))
	}
	return f
}

// Apply overwrites dst from src, which has length-1 more rows.
func (f *Filter) Apply(dst, src Matrix) {
	if src.Rows != dst.Rows+f.length-1 || src.Cols != dst.Cols {
		panic("kernel: the shapes of a filter's matrices do not match")
	}
	if f.padded != nil {
		f.direct(dst, src)
		return
	}
	block, panels := Block(f.length), (dst.stride+panelWidth-1)/panelWidth
	for lo := 0; lo < dst.Rows; lo += block {
		hi := min(dst.Rows, lo+block)
		spread(panels, longestDirect*block*dst.Cols, func(i int) {
			f.overlapSave(dst.Slice(lo, hi), src.Slice(lo, hi+f.length-1), i*panelWidth)
		})
	}
}

// direct multiplies by a Toeplitz band, which the tiles read by stepping
// backwards through the padded weights.
func (f *Filter) direct(dst, src Matrix) {
	const band = 32
	wide := cpu.lanes * len(cpu.tiles)
	spread((dst.Rows+band-1)/band, (f.length+16)*dst.Rows*dst.Cols, func(i int) {
		for top := i * band; top < min(dst.Rows, (i+1)*band); top += cpu.rows {
			rows := min(cpu.rows, dst.Rows-top)
			dst.Slice(top, top+rows).Clear()
			for left := 0; left < dst.stride; left += wide {
				dst.addTile(top, left, min(wide, dst.stride-left), f.length+rows-1,
					f.padded, 8+f.length-1, -1, src.data[top*src.stride+left:], src.stride)
			}
		}
	})
}

// overlapSave filters the panel of columns that starts at left.
func (f *Filter) overlapSave(dst, src Matrix, left int) {
	n, width := len(f.spectrum), min(panelWidth, src.stride-left)
	buffer := borrow(n * panelWidth)
	defer pool.Put(buffer)
	panel := *buffer
	if width < panelWidth {
		clear(panel)
	} else {
		clear(panel[src.Rows*panelWidth:]) // packing overwrites the rest
	}
	var energy [8]float64
	for j := 0; j < width; j += 8 {
		cpu.pack(panel[j:], src.data[left+j:], src.stride, src.Rows, &energy)
	}
	f.convolve(panel, 0)
	// Rounding noise becomes 0, or a silent column would seem to carry traffic.
	noise := 1e-14 * cmplx.Abs(f.spectrum[0])
	for j := range energy {
		energy[j] *= noise * noise * float64(n)
	}
	for j := 0; j < width; j += 8 {
		cpu.unpack(panel[(f.length-1)*panelWidth+j:], dst.data[left+j:], dst.stride, dst.Rows, &energy)
	}
}

// convolve takes one of a panel's equal parts through the rest of the FFT, the
// product with the spectrum, and back. Going depth first keeps it in the cache.
func (f *Filter) convolve(part []float64, index int) {
	const cachedRows = 128
	rows := len(part) / panelWidth
	if rows > cachedRows {
		cpu.forward(part, rows/2, f.twiddles[index:index+1])
		f.convolve(part[:len(part)/2], 2*index)
		f.convolve(part[len(part)/2:], 2*index+1)
		cpu.inverse(part, rows/2, f.twiddles[index:index+1])
		return
	}
	f.forward(part, index)
	cpu.scale(part, f.spectrum[index*rows:][:rows])
	for groups := rows / 2; groups > 0; groups /= 2 {
		cpu.inverse(part, rows/2/groups, f.twiddles[index*groups:][:groups])
	}
}

func (f *Filter) forward(part []float64, index int) {
	for groups, rows := 1, len(part)/panelWidth; groups < rows; groups *= 2 {
		cpu.forward(part, rows/2/groups, f.twiddles[index*groups:][:groups])
	}
}
