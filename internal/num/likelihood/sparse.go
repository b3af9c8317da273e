package likelihood

import (
	"math"
	"slices"
)

// batch is how many outputs are fetched together.
const batch = 32

// sweepSparse visits, for each output, only the senders with messages inside.
func (w *worker) sweepSparse() {
	for j := w.lo; j < w.hi; j++ {
		w.load(j)
		touched := 0
		for outputs := range slices.Chunk(w.y[j], batch) {
			w.fetch(outputs)
			touched = w.credit(j, outputs, touched)
		}
		w.collect(j, w.touched[:touched])
	}
}

// fetch brings the outputs' rows of Z into the cache. They lie far apart, and in
// loops that do nothing else the waits for memory overlap.
func (w *worker) fetch(outputs []output) {
	const perCacheLine = 8
	for k, out := range outputs {
		w.spans[k] = w.z.spans[out.row]
	}
	var sum int32
	for _, s := range w.spans[:len(outputs)] {
		for k := s.lo; k < s.hi; k += perCacheLine {
			sum += w.z.sources[k].sender
		}
	}
	w.fetched = sum
}

// credit adds outputs of receiver j to the slots, and returns how many are now touched.
func (w *worker) credit(j int, outputs []output, touched int) int {
	popular, background := w.popular[j], w.background(j)
	for _, out := range outputs {
		row := w.z.row(int(out.row))
		mean := background + float64(out.loops) + meanOf(row, w.slots, popular)
		if int(out.row) >= w.fitted {
			w.judge(j, out, mean)
			continue
		}
		touched = w.scatter(row, float64(out.count), 1/mean, touched)
	}
	return touched
}

func meanOf(row []source, slots []slot, popular float64) (mean float64) {
	for _, s := range row {
		from := &slots[s.sender]
		mean += float64(s.z) * (from.base*popular + from.extra)
	}
	return mean
}

// scatter adds an output to the slots of its row, and lists those that were empty.
func (w *worker) scatter(row []source, count, inverse float64, touched int) int {
	slots, list := w.slots, w.touched
	for _, s := range row {
		to := &slots[s.sender]
		list[touched] = s.sender
		if math.Float64bits(to.first) == 0 { // on the bits, which needs no jump
			touched++
		}
		share := float64(s.z) * inverse
		to.first += count * share
		to.second += count * share * share
	}
	return touched
}
