package likelihood

import (
	"slices"

	"mixsim/internal/num/kernel"
)

const (
	// block is how many receivers go through the rows of Z together.
	block = 32
	// cachedCells is how much of Z they take at a time, unless that gives each fewer than leastOutputs.
	cachedCells, leastOutputs = 1 << 13, 32
)

// full returns Z with its zeros.
func (z *inputs) full(senders int) kernel.Table {
	full := kernel.NewTable(len(z.spans), senders)
	for r := range z.spans {
		row := full.Row(int32(r))
		for _, s := range z.row(r) {
			row[s.sender] = s.z
		}
	}
	return full
}

// panels hold the work on a block of receivers.
type panels struct {
	p, first, second kernel.Table // by receiver and sender, as in the slots
	// By output at hand: its row of Z, and λ, which then becomes y/λ, and y/λ².
	rows           []int32
	ratio, squared []float32
}

// sweepDense fills the slots from whole rows of Z, with vector instructions.
func (w *worker) sweepDense() {
	b := &w.panels
	outputs := 1
	for _, y := range w.y[w.lo:w.hi] {
		outputs += len(y)
	}
	span := min(w.rows+1, max(1, cachedCells/w.full.Width, leastOutputs*w.rows*(w.hi-w.lo)/outputs))
	if b.rows == nil {
		table := func() kernel.Table { return kernel.NewTable(min(block, w.hi-w.lo), w.senders) }
		*b = panels{table(), table(), table(), make([]int32, span), make([]float32, span), make([]float32, span)}
	}
	everyone := w.touched[:w.senders]
	for i := range everyone {
		everyone[i] = int32(i)
	}
	for lo := w.lo; lo < w.hi; lo += block {
		n := min(block, w.hi-lo)
		w.multiply(lo, n, span)
		for k := range n {
			w.load(lo + k)
			firsts, seconds := b.first.Row(int32(k)), b.second.Row(int32(k))
			for i := range w.slots {
				w.slots[i].first = float64(firsts[i])
				w.slots[i].second = float64(seconds[i])
			}
			w.collect(lo+k, everyone)
		}
	}
}

// multiply finds the slots' sums for n receivers from lo on, a span of rows at a time.
func (w *worker) multiply(lo, n, span int) {
	b := &w.panels
	clear(b.first.Cells)
	clear(b.second.Cells)
	for k := range n {
		w.load(lo + k)
		row, popular := b.p.Row(int32(k)), w.popular[lo+k]
		for i, s := range w.slots {
			row[i] = float32(s.base*popular + s.extra)
		}
		w.unload(lo + k)
	}
	left := slices.Clone(w.y[lo : lo+n])
	for first := 0; first < w.rows; first += span {
		for k, outputs := range left {
			count := 0
			for ; count < len(outputs) && int(outputs[count].row) < first+span; count++ {
				b.rows[count] = outputs[count].row
			}
			left[k] = outputs[count:]
			w.full.Dots(b.ratio, b.rows[:count], b.p.Row(int32(k)))
			fitted := b.rows[:w.divide(lo+k, outputs[:count])]
			w.full.AddMoments(b.first.Row(int32(k)), b.second.Row(int32(k)), b.ratio, b.squared, fitted)
		}
	}
}

// divide sets y/λ and y/λ² for outputs of receiver j. It returns how many are fitted, and judges the rest.
func (w *worker) divide(j int, outputs []output) (fitted int) {
	const leastMean = 1e-12 // keeps y/λ² within float32
	ratio, squared := w.panels.ratio[:len(outputs)], w.panels.squared[:len(outputs)]
	background := float32(max(leastMean, w.background(j)))
	for k, out := range outputs {
		mean := background + out.loops + ratio[k]
		if int(out.row) >= w.fitted {
			w.judge(j, out, float64(mean))
			continue
		}
		inverse := 1 / mean
		ratio[k] = float32(out.count) * inverse
		squared[k] = ratio[k] * inverse
		fitted++
	}
	return fitted
}
