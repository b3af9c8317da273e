package likelihood

import (
	"math"

	"mixsim/internal/num/kernel"
)

// slot is a sender's part in the outputs of the receiver at hand, whose means are λ.
type slot struct {
	base, extra float64 // P is base·popularity + extra
	first       float64 // Σ y·z/λ over the rounds
	second      float64 // Σ y·(z/λ)²
}

// worker credits the outputs of the receivers lo … hi-1.
type worker struct {
	*fit
	lo, hi  int
	slots   []slot
	touched []int32
	score   float64
	old     []contact
	sums    []sums // by sender

	p, ratios, squared, first, second kernel.Matrix // if dense: a row for each receiver of a block
}

// sweep calls visit for each receiver, with the senders whose slots are filled.
func (w *worker) sweep(visit func(j int, senders []int32)) {
	w.score = 0
	for i := range w.slots {
		w.slots[i] = slot{base: w.base[i]}
	}
	if w.dense {
		w.sweepDense(visit)
		return
	}
	for j := w.lo; j < w.hi; j++ {
		w.load(j)
		senders := w.credit(j)
		w.settle(j, senders, visit)
	}
}

// load puts column j of P in the slots.
func (w *worker) load(j int) {
	for _, c := range w.contacts[j] {
		w.slots[c.sender].extra = c.weight * w.scale[c.sender]
	}
	if i := w.owner[j]; i >= 0 {
		w.slots[i] = slot{extra: w.ownShare}
	}
}

// unload undoes load.
func (w *worker) unload(j int, contacts []contact) {
	for _, c := range contacts {
		w.slots[c.sender].extra = 0
	}
	if i := w.owner[j]; i >= 0 {
		w.slots[i] = slot{base: w.base[i]}
	}
}

func (w *worker) settle(j int, senders []int32, visit func(j int, senders []int32)) {
	w.old = append(w.old[:0], w.contacts[j]...)
	visit(j, senders)
	for _, i := range senders {
		w.slots[i].first = 0
		w.slots[i].second = 0
	}
	w.unload(j, w.old)
}

// credit fills the slots from the outputs of receiver j, and lists those it touched.
func (w *worker) credit(j int) []int32 {
	slots, touched, popular := w.slots, w.touched, w.popular[j]
	n := 0
	for _, out := range w.y[j] {
		row := w.z[out.round]
		var base, extra float64
		for _, s := range row {
			base += float64(s.z) * slots[s.sender].base
			extra += float64(s.z) * slots[s.sender].extra
		}
		ratio, squared := w.weigh(j, out, base*popular+extra)
		if ratio == 0 {
			continue
		}
		for _, s := range row {
			z, to := float64(s.z), &slots[s.sender]
			touched[n] = s.sender
			if math.Float64bits(to.first) == 0 { // on bits, so that it needs no jump
				n++
			}
			to.first += z*ratio + 1e-100
			to.second += z * z * squared
		}
	}
	return touched[:n]
}

// weigh returns y/λ and y/λ² of an output, given the senders' part of λ. A
// held-out one goes to the score instead.
func (w *worker) weigh(j int, out output, sent float64) (ratio, squared float64) {
	mean := sent + w.dummies[j] + 1e-9*w.popular[j]
	y := float64(out.count)
	if int(out.round) >= w.end {
		w.score += y * math.Log(mean+kMix*w.popular[j]*w.loads[out.round])
		return 0, 0
	}
	inverse := 1 / mean
	return y * inverse, y * inverse * inverse
}
