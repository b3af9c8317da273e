package journey

import (
	"slices"

	"mixsim/internal/wire"
)

// Journey is a packet that has entered the network.
type Journey struct {
	Packet
	// These hold from its last hop on.
	Delivered float64
	Honest    bool // some mix on its path is
}

// Hop is a packet's move at one time. Each end is Outside, Between, or the number of
// a mix that hides: an honest one, whose delay is not fixed if time is continuous.
type Hop struct {
	Time     float64
	Packet   int32 // its handle
	From, To int16
}

// The ends of a Hop that are no mix.
const (
	Outside = -1 // a packet's first hop comes from there, and its last leads there
	Between = -2 // links, and nodes that hide nothing
)

// Tap reads journeys and changes nothing. How they are cut into batches must not matter to it.
// Under the round clock they have the traffic of X, but routes and delays of their own, so they cannot be joined with Y.
type Tap interface {
	// Take gets the next hops, in the order of their times, and the journeys by their
	// handles. After a packet's last hop, a later batch may give its handle to another.
	Take(journeys []Journey, hops []Hop)
}

// Ledger keeps the journeys that are under way, and shows them to the taps.
type Ledger struct {
	Taps     []Tap
	Journeys []Journey // by handle
	Free     []int32   // handles
	Later    []Hop     // known, and not yet due

	ended   []bool // by handle; these are not yet Free
	endings int
	handles []int32
	sorter  sorter
}

// Admit returns the handle of a new journey.
func (l *Ledger) Admit(j *Journey) int32 {
	if len(l.Free) == 0 && 4*l.endings > len(l.Journeys) {
		l.collect()
	}
	last := len(l.Free) - 1
	if last < 0 {
		l.Journeys = append(l.Journeys, *j)
		return int32(len(l.Journeys) - 1)
	}
	handle := l.Free[last]
	l.Free = l.Free[:last]
	l.Journeys[handle] = *j
	return handle
}

// collect frees many handles at once, the lowest last. Packets that start together
// then lie together in memory, which the taps read much faster.
func (l *Ledger) collect() {
	for handle, ended := range slices.Backward(l.ended) {
		if ended {
			l.Free = append(l.Free, int32(handle))
		}
	}
	clear(l.ended)
	l.endings = 0
}

// Has reports whether a number is a handle.
func (l *Ledger) Has(handle int32) bool { return uint(handle) < uint(len(l.Journeys)) }

// Show hands the next hops to the taps.
func (l *Ledger) Show(hops []Hop) {
	for _, tap := range l.Taps {
		tap.Take(l.Journeys, hops)
	}
	ended, endings := append(l.ended, make([]bool, len(l.Journeys)-len(l.ended))...), 0
	for _, h := range hops {
		last := h.To == Outside
		if ended[h.Packet] = last; last {
			endings++
		}
	}
	l.ended, l.endings = ended, l.endings+endings
}

// Batch is the whole journeys of the packets that start in some span of time.
type Batch struct {
	From, Until float64
	Journeys    []Journey
	Hops        []Hop // these index Journeys; those of one packet are in order
}

// Take shows the hops within a batch's span, and keeps the later ones for the next. It overwrites b.Hops.
func (l *Ledger) Take(b *Batch) {
	l.handles = l.handles[:0]
	for i := range b.Journeys {
		l.handles = append(l.handles, l.Admit(&b.Journeys[i]))
	}
	for i := range b.Hops {
		b.Hops[i].Packet = l.handles[b.Hops[i].Packet]
	}
	due, later := l.sorter.sort(b.From, b.Until, l.Later, b.Hops)
	l.Later = append(l.Later[:0], later...)
	l.Show(due)
}

// Save writes the journeys, and then the state of each tap.
func (l *Ledger) Save(w *wire.Writer) {
	l.collect()
	wire.Put(w, l.Journeys)
	wire.Put(w, l.Free)
	wire.Put(w, l.Later)
	SaveAll(w, l.Taps)
}

// Load reads what Save wrote into a new ledger with the same taps.
func (l *Ledger) Load(r *wire.Reader) {
	l.Journeys = wire.Get[Journey](r)
	l.Free = wire.Get[int32](r)
	l.Later = wire.Get[Hop](r)
	LoadAll(r, l.Taps)
}

// Fits reports whether a loaded ledger can go on from a round, in a network with so many mixes that hide.
func (l *Ledger) Fits(round, mixes int) bool {
	fits := true
	for _, handle := range l.Free {
		fits = fits && l.Has(handle)
	}
	for _, h := range l.Later {
		fits = fits && l.Has(h.Packet) && int(max(h.From, h.To)) < mixes && h.Time >= float64(round)
	}
	return fits
}
