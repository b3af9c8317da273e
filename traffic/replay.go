package traffic

import (
	"cmp"
	"slices"

	"mixsim/sim"
)

// Event is one message of a recording.
type Event struct{ Round, Sender, Receiver int32 }

// Replay is recorded traffic. It is a Pattern, to be given synthetic profiles,
// and a sim.Source with the real recipients. After its last round it starts again.
type Replay struct {
	events            []Event
	rounds, receivers int
	rates             []float64
}

// NewReplay takes over events, in any order, whose fields lie within the sizes.
func NewReplay(events []Event, rounds, senders, receivers int) *Replay {
	r := &Replay{events: events, rounds: rounds, receivers: receivers, rates: make([]float64, senders)}
	sortEvents(events)
	for _, e := range events {
		r.rates[e.Sender]++
	}
	for i := range r.rates {
		r.rates[i] /= float64(rounds)
	}
	return r
}

// sortEvents gives events one order, whatever the order of the file's rows.
func sortEvents(events []Event) {
	slices.SortFunc(events, func(a, b Event) int { return cmp.Compare(a.Round, b.Round) })
	var keys []int64
	for len(events) > 0 {
		keys = keys[:0]
		for _, e := range events {
			if e.Round != events[0].Round {
				break
			}
			keys = append(keys, int64(e.Sender)<<32|int64(e.Receiver))
		}
		slices.Sort(keys)
		for k, key := range keys {
			events[k].Sender, events[k].Receiver = int32(key>>32), int32(key)
		}
		events = events[len(keys):]
	}
}

// Rates returns the column means of X.
func (r *Replay) Rates() []float64 { return r.rates }

// Size is sim.Source's.
func (r *Replay) Size() sim.Size {
	return sim.Size{Senders: len(r.rates), Receivers: r.receivers, Load: float64(len(r.events)) / float64(r.rounds)}
}

// from returns where the events of a round start.
func (r *Replay) from(round int) int {
	at, _ := slices.BinarySearchFunc(r.events, round, func(e Event, round int) int { return int(e.Round) - round })
	return at
}

func (r *Replay) in(round int) []Event {
	return r.events[r.from(round%r.rounds):r.from(round%r.rounds+1)]
}

// Count is sim.Source's.
func (r *Replay) Count(first int, x []int32) {
	clear(x)
	for row := range len(x) / len(r.rates) {
		for _, e := range r.in(first + row) {
			x[row*len(r.rates)+int(e.Sender)]++
		}
	}
}

// Address is sim.Source's.
func (r *Replay) Address(round int, _ []int32, entry *sim.Queue) {
	for _, e := range r.in(round) {
		*entry = append(*entry, sim.Message{To: e.Receiver, Sent: uint32(round)})
	}
}

// Profiles returns how each sender really divided its messages.
func (r *Replay) Profiles() *Profiles {
	recipients := make([][]int32, len(r.rates))
	for _, e := range r.events {
		recipients[e.Sender] = append(recipients[e.Sender], e.Receiver)
	}
	p, counts := &Profiles{receivers: r.receivers}, make([]float64, r.receivers)
	for _, list := range recipients {
		for _, j := range list {
			counts[j]++
		}
		slices.Sort(list)
		friends := slices.Clone(slices.Compact(list))
		p.add(friends, counts)
		for _, j := range friends {
			counts[j] = 0
		}
	}
	return p
}

// CountSparse is sim.SparseSource's.
func (r *Replay) CountSparse(first, rounds int, x *sim.SparseCounts) {
	x.Reset(len(r.rates))
	next := r.from(first % r.rounds)
	for round := first; round < first+rounds; round++ {
		if round%r.rounds == 0 {
			next = 0
		}
		for ; next < len(r.events) && int(r.events[next].Round) == round%r.rounds; next++ {
			x.Add(r.events[next].Sender, 1)
		}
		x.EndRow()
	}
}

// AddressSparse is sim.SparseSource's.
func (r *Replay) AddressSparse(round int, _ []sim.SparseCell, entry *sim.Queue) {
	r.Address(round, nil, entry)
}
