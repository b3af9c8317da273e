package likelihood

import "slices"

// These bound the contacts of a receiver.
const (
	contactsPerReceiver = 64
	contactsPerOutput   = 4
)

// slot is a sender's part in the outputs y of the receiver at hand, whose means are λ.
type slot struct {
	base, extra float64 // the element of P is base·popularity + extra
	first       float64 // Σ y·z/λ over the rounds
	second      float64 // Σ y·(z/λ)²
}

// worker credits the outputs of the receivers lo … hi-1 to the senders. The
// dense and the sparse path differ only in how they sum into the slots.
type worker struct {
	*fit
	lo, hi int
	score  float64 // the log-likelihood of the held-out outputs

	// By sender.
	slots    []slot
	unplaced []float64 // credit that went to no contact
	settled  []float64 // credit that did, as hasten needs it
	before   []float64 // the counts of the last step, for the receiver at hand

	touched []int32
	found   []contact
	spans   [batch]span
	fetched int32 // only keeps the compiler from dropping fetch's reads
	panels  panels
}

func newWorker(f *fit, lo, hi int) *worker {
	return &worker{
		fit: f, lo: lo, hi: hi,
		slots:    make([]slot, f.senders),
		unplaced: make([]float64, f.senders),
		settled:  make([]float64, f.senders),
		before:   make([]float64, f.senders),
		touched:  make([]int32, f.senders+1),
	}
}

func (w *worker) sweep() {
	w.score = 0
	clear(w.unplaced)
	clear(w.settled)
	for i := range w.slots {
		w.slots[i] = slot{base: w.base[i]}
	}
	if w.dense {
		w.sweepDense()
	} else {
		w.sweepSparse()
	}
}

// load puts column j of P in the slots.
func (w *worker) load(j int) {
	for _, c := range w.contacts[j] {
		w.slots[c.sender].extra = c.weight * w.scale[c.sender]
		w.before[c.sender] = c.count
	}
	if i := w.owner[j]; i >= 0 {
		w.slots[i] = slot{extra: w.ownShare}
	}
}

// unload undoes load.
func (w *worker) unload(j int) {
	for _, c := range w.contacts[j] {
		w.slots[c.sender].extra = 0
		w.before[c.sender] = 0
	}
	if i := w.owner[j]; i >= 0 {
		w.slots[i] = slot{base: w.base[i]}
	}
}

// collect empties the slots of the given senders into the contacts of the loaded receiver j.
func (w *worker) collect(j int, senders []int32) {
	found := w.find(j, senders)
	for _, c := range found {
		w.unplaced[c.sender] -= c.count
	}
	w.accelerate(j, found)
	for _, i := range senders {
		w.slots[i].first = 0
		w.slots[i].second = 0
	}
	w.unload(j)
	w.contacts[j] = append(w.contacts[j][:0], found...)
	w.found = found
}

// find returns the senders with credit for outputs of receiver j.
//
// Until the last sweep, a pair gives up its mean credit for one output, so that
// no output vouches for itself, as in CVB0 (Asuncion et al. 2009). A lone
// coincidence thus makes no contact.
func (w *worker) find(j int, senders []int32) []contact {
	least := 1e-3
	discount := 1.0
	if w.last {
		discount = 0
	}
	found := w.found[:0]
	popular, owner := w.popular[j], int32(w.owner[j])
	for _, i := range senders {
		if i == owner {
			continue
		}
		s := &w.slots[i]
		p := s.base*popular + s.extra
		w.unplaced[i] += p * s.first
		if surplus := p * (s.first*s.first - discount*s.second); surplus > least*s.first {
			found = append(found, contact{sender: i, count: surplus / s.first})
		}
	}
	// Dropping the faintest keeps memory in proportion to the outputs.
	for len(found) > contactsPerReceiver+contactsPerOutput*len(w.y[j]) {
		least *= 2
		found = slices.DeleteFunc(found, func(c contact) bool { return c.count < least })
	}
	return found
}
