package likelihood

import "mixsim/internal/num/kernel"

// block is how many receivers share the dense products.
const block = 56

// fullInputs is Z with its zeros.
type fullInputs struct{ z, transposed, squared kernel.Matrix }

func (z *inputs) full(senders int) fullInputs {
	full := fullInputs{z: kernel.New(len(z.spans), senders), squared: kernel.New(len(z.spans), senders)}
	for r := range z.spans {
		plain, squared := full.z.Row(r), full.squared.Row(r)
		for _, s := range z.row(r) {
			plain[s.sender] = float64(s.z)
			squared[s.sender] = float64(s.z) * float64(s.z)
		}
	}
	full.transposed = full.z.Transposed()
	return full
}

// panels have a row for each receiver of a block.
type panels struct {
	p, first, second      kernel.Matrix // by sender, as in the slots
	means, ratio, squared kernel.Matrix // by row of Z: λ, y/λ and y/λ²
}

// sweepDense fills the slots by products of matrices.
func (w *worker) sweepDense() {
	if w.panels.p.Rows == 0 {
		n := min(block, w.hi-w.lo)
		w.panels = panels{
			p: kernel.New(n, w.senders), first: kernel.New(n, w.senders), second: kernel.New(n, w.senders),
			means: kernel.New(n, w.rows), ratio: kernel.New(n, w.fitted), squared: kernel.New(n, w.fitted),
		}
	}
	everyone := w.touched[:w.senders]
	for i := range everyone {
		everyone[i] = int32(i)
	}
	for lo := w.lo; lo < w.hi; lo += block {
		n := min(block, w.hi-lo)
		first, second := w.multiply(lo, n)
		for k := range n {
			w.load(lo + k)
			firsts, seconds := first.Row(k), second.Row(k)
			for i := range w.slots {
				w.slots[i].first = firsts[i]
				w.slots[i].second = seconds[i]
			}
			w.collect(lo+k, everyone)
		}
	}
}

// multiply returns the slots' sums for n receivers from lo on.
func (w *worker) multiply(lo, n int) (first, second kernel.Matrix) {
	p := zeros(w.panels.p, n)
	for k := range n {
		w.load(lo + k)
		row, popular := p.Row(k), w.popular[lo+k]
		for i, s := range w.slots {
			row[i] = s.base*popular + s.extra
		}
		w.unload(lo + k)
	}
	means := zeros(w.panels.means, n)
	kernel.AddMul(means, p, w.full.transposed)

	ratio, squared := zeros(w.panels.ratio, n), zeros(w.panels.squared, n)
	for k := range n {
		w.divide(lo+k, means.Row(k), ratio.Row(k), squared.Row(k))
	}
	first, second = zeros(w.panels.first, n), zeros(w.panels.second, n)
	kernel.AddMul(first, ratio, w.full.z.Slice(0, w.fitted))
	kernel.AddMul(second, squared, w.full.squared.Slice(0, w.fitted))
	return first, second
}

// divide sets y/λ and y/λ² for the outputs of receiver j.
func (w *worker) divide(j int, means, ratio, squared []float64) {
	background := w.background(j)
	for _, out := range w.y[j] {
		mean := background + float64(out.loops) + means[out.row]
		if int(out.row) >= len(ratio) {
			w.judge(j, out, mean)
			continue
		}
		inverse := 1 / mean
		ratio[out.row] = float64(out.count) * inverse
		squared[out.row] = float64(out.count) * inverse * inverse
	}
}

// zeros clears the first n rows of m, and returns them.
func zeros(m kernel.Matrix, n int) kernel.Matrix {
	m = m.Slice(0, n)
	m.Clear()
	return m
}
