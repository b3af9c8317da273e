// Package follow records the journeys through a network in rounds.
//
// The round engine moves messages of eight bytes through copies of the network that never
// meet, so it cannot tell them. A second engine runs beside it, with the same traffic and
// draws of its own. There a message's To is its handle in the ledger. Where packets end in
// inboxes, such an engine also takes the place of the first.
package follow

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/net/client"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Follower is that second engine.
type Follower struct {
	*sim.Engine
	// Prompt shows the taps each delivery in its own round, so before an observer of the engine sees that round.
	Prompt bool

	ledger *journey.Ledger
	hops   []journey.Hop // not yet shown
	guards *guards       // or nil
}

// New returns one at round 0. Cover wraps the network where the mixes make dummies.
func New(ledger *journey.Ledger, clients *client.Clients, net sim.Network, sight Sight, cover *client.MixDummies, seed uint64) *Follower {
	f := &Follower{ledger: ledger}
	if sight.Plan != nil {
		f.guards = newGuards(sight)
	}
	net.Linear = false
	net.Places = slices.Clone(net.Places)
	for i, place := range net.Places {
		mix, hides := sight.Hiding[place.Name]
		if !hides {
			mix = journey.Between
		}
		net.Places[i].New = func() sim.Node {
			if sight.Plan != nil && place.Name == sight.Switch {
				return toGuards{f}
			}
			inner := place.New()
			return withTraitsOf(inner, &watched{inner, f, int16(mix), sight.Divided[place.Name]})
		}
		net.Places[i].Links = slices.Clone(place.Links)
		for k, link := range place.Links {
			if link.To == sim.Exit {
				net.Places[i].Links[k].To = len(net.Places)
			}
		}
	}
	net.Places = append(net.Places, sim.Place{New: func() sim.Node { return sink{f} }})
	f.Engine = sim.New(source{clients, f}, cover.Wrap(net), seed)
	return f
}

// RunSparse is sim.Engine's, and shows the taps all the hops. Its Y is empty.
func (f *Follower) RunSparse(ctx context.Context, rounds int, observe func(x, y *sparse.Counts) error) error {
	defer f.show()
	return f.Engine.RunSparse(ctx, rounds, observe)
}

// Advance plays so many rounds unobserved.
func (f *Follower) Advance(rounds int) error {
	return f.RunSparse(context.Background(), f.Round()+rounds, func(_, _ *sparse.Counts) error { return nil })
}

func (f *Follower) show() {
	f.ledger.Show(f.hops)
	f.hops = f.hops[:0]
}

func (f *Follower) hop(round int, handle int32, from, to int16) {
	const batch = 1 << 12 // hops that fit the cache
	f.hops = append(f.hops, journey.Hop{Time: float64(round), Packet: handle, From: from, To: to})
	if len(f.hops) == batch {
		f.show()
	}
}

func (f *Follower) start(round int, p journey.Packet) sim.Message {
	handle := f.ledger.Admit(&journey.Journey{Packet: p})
	f.hop(round, handle, journey.Outside, journey.Between)
	return sim.Message{To: handle, Sent: uint32(round)}
}

// source gives each packet its handle.
type source struct {
	*client.Clients
	f *Follower
}

func (s source) Size() sim.Size {
	size := s.Clients.Size()
	size.Receivers = math.MaxInt32
	return size
}

func (s source) AddressSparse(round int, _ []sparse.Cell, entry *sim.Queue) {
	for _, p := range s.Packets(round) {
		*entry = append(*entry, s.f.start(round, p))
	}
}

// watched records all of a round's arrivals at a node before its departures.
type watched struct {
	sim.Node
	f       *Follower
	mix     int16
	divided bool
}

func (w *watched) room(handle int32) int16 {
	if !w.divided {
		return w.mix
	}
	return w.mix + int16(w.f.guards.of(&w.f.ledger.Journeys[handle].Packet))
}

func (w *watched) Step(round int, in []sim.Message, out []*sim.Queue, r *rand.PCG) int {
	for i, m := range in {
		if !w.f.ledger.Has(m.To) { // the mix has just made it
			made := journey.Packet{Sender: journey.FromMix, To: sim.Dummy, Written: float64(round), Sent: float64(round)}
			if w.f.guards != nil {
				made.Written += journey.Moment(r)
			}
			in[i] = w.f.start(round, made)
		}
	}
	if w.mix == journey.Between {
		return w.Node.Step(round, in, out, r)
	}
	for _, m := range in {
		w.f.ledger.Journeys[m.To].Honest = true
		w.f.hop(round, m.To, journey.Between, w.room(m.To))
	}
	before := len(*out[0])
	held := w.Node.Step(round, in, out, r)
	for _, m := range (*out[0])[before:] {
		w.f.hop(round, m.To, w.room(m.To), journey.Between)
	}
	return held
}

// withTraitsOf gives a wrapper the optional interfaces of the node inside it.
func withTraitsOf(inner, wrapper sim.Node) sim.Node {
	state, stateful := inner.(sim.Stateful)
	rest, restless := inner.(sim.Restless)
	switch {
	case stateful && restless:
		return struct {
			sim.Node
			sim.Stateful
			restlessNode
		}{wrapper, state, rest}
	case stateful:
		return struct {
			sim.Node
			sim.Stateful
		}{wrapper, state}
	case restless:
		return struct {
			sim.Node
			restlessNode
		}{wrapper, rest}
	}
	return wrapper
}

// restlessNode can be embedded, where sim.Restless would hide its own method.
type restlessNode interface{ sim.Restless }

// sink stands for the exit.
type sink struct{ f *Follower }

func (s sink) Step(round int, in []sim.Message, _ []*sim.Queue, _ *rand.PCG) int {
	for _, m := range in {
		s.f.ledger.Journeys[m.To].Delivered = float64(round)
		s.f.hop(round, m.To, journey.Between, journey.Outside)
	}
	if s.f.Prompt {
		s.f.show()
	}
	return 0
}

func (sink) Held() [][]sim.Message         { return nil }
func (sink) Restore([][]sim.Message) error { return nil }
