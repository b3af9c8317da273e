package links

import (
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/net/client"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Follow returns an engine that shows the observer a network in rounds. It runs
// beside the one that the edges are counted on, whose copies never meet, and
// must be run sparsely. A message's To is its handle.
//
// Honest has, by name, the number of each mix that the observer cannot see into.
// Cover wraps the network where the mixes make dummies.
func (o *Observer) Follow(clients *client.Clients, net sim.Network, honest map[string]int, cover func(sim.Network) sim.Network, seed uint64) *sim.Engine {
	net.Linear = false
	net.Places = slices.Clone(net.Places)
	for i, place := range net.Places {
		mix, ok := honest[place.Name]
		if !ok {
			mix = Between
		}
		net.Places[i].New = func() sim.Node { return &tapped{place.New(), o, int16(mix)} }
		net.Places[i].Links = slices.Clone(place.Links)
		for k, link := range place.Links {
			if link.To == sim.Exit {
				net.Places[i].Links[k].To = len(net.Places)
			}
		}
	}
	net.Places = append(net.Places, sim.Place{New: func() sim.Node { return sink{o} }})
	return sim.New(handles{clients, o}, cover(net), seed)
}

type handles struct {
	*client.Clients
	o *Observer
}

func (h handles) Size() sim.Size {
	size := h.Clients.Size()
	size.Receivers = math.MaxInt32
	return size
}

func (h handles) AddressSparse(round int, _ []sparse.Cell, entry *sim.Queue) {
	for _, p := range h.Packets(round) {
		*entry = append(*entry, h.o.start(round, Packet{Sender: p.Sender, Real: p.To >= 0}))
	}
}

func (o *Observer) start(round int, p Packet) sim.Message {
	handle := o.Admit(p)
	o.Move(Hop{float64(round), handle, Outside, Between})
	return sim.Message{To: handle, Sent: uint32(round)}
}

// tapped shows the observer all of a round's arrivals before its departures.
type tapped struct {
	sim.Node
	o   *Observer
	mix int16
}

func (t *tapped) Step(round int, in []sim.Message, out []*sim.Queue, r *rand.PCG) int {
	for i, m := range in {
		if !t.o.admitted(m.To) { // the mix has just made it
			in[i] = t.o.start(round, Packet{Sender: -1})
		}
	}
	if t.mix == Between {
		return t.Node.Step(round, in, out, r)
	}
	for _, m := range in {
		t.o.packets[m.To].Honest = true
		t.o.Move(Hop{float64(round), m.To, Between, t.mix})
	}
	before := len(*out[0])
	held := t.Node.Step(round, in, out, r)
	for _, m := range (*out[0])[before:] {
		t.o.Move(Hop{float64(round), m.To, t.mix, Between})
	}
	return held
}

// sink stands for the exit.
type sink struct{ o *Observer }

func (s sink) Step(round int, in []sim.Message, _ []*sim.Queue, _ *rand.PCG) int {
	for _, m := range in {
		s.o.Move(Hop{float64(round), m.To, Between, Outside})
	}
	return 0
}

func (sink) Held() [][]sim.Message         { return nil }
func (sink) Restore([][]sim.Message) error { return nil }
