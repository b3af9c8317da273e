package model

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/net/client"
	"mixsim/internal/num/bound"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// World plays so many first rounds of a trial again, and returns all that happened in them.
func (p *Proof) World(ctx context.Context, trial, rounds int) (*bound.World, error) {
	m := p.m
	w := &bound.World{
		Senders: len(m.Users.Senders), Receivers: len(m.Users.Receivers), Prior: m.Profiles.Prior,
		Whole: m.Net.timed == nil, Edges: p.edges, Mixes: p.mixes, Cyclic: p.cyclic,
	}
	for _, to := range m.cover.home {
		w.Home = append(w.Home, sim.Receiver(to))
	}
	for i := 0; i < w.Senders && w.Prior.Weights != nil; i++ {
		w.Friends = append(w.Friends, nil)
		m.Users.Truth.DoRowNonZero(i, func(_, j int, _ float64) { w.Friends[i] = append(w.Friends[i], int32(j)) })
	}
	tap := &recorder{World: w, real: p.realChances(trial, rounds)}
	dummies, err := m.playTapped(ctx, trial, rounds, tap)
	for _, d := range dummies {
		if w.Whole {
			d.Time = math.Floor(d.Time)
		}
		w.Dummies = append(w.Dummies, bound.Dummy{Time: d.Time, Receiver: d.Receiver, Sender: bound.FromMix})
	}
	if w.Rates = m.cover.network; m.echoes() {
		m.echo(w, rng.New(m.Stream("echoes", trial), 0))
	}
	return w, err
}

// echo treats the dummies that follow the real traffic as that many more messages, of unknown senders and
// times, which is the same thing. Each gets a sender by the chance that it would have written to that receiver.
func (m *Model) echo(w *bound.World, r *rand.Rand) {
	w.Rates = nil
	for _, rate := range m.Users.Rates {
		w.Echoes = append(w.Echoes, m.Cover.Network.Ratio*rate)
	}
	writers := map[int32]rng.Alias{}
	for k, d := range w.Dummies {
		if writers[d.Receiver] == nil {
			weights := slices.Clone(m.Users.Rates)
			for i := range weights {
				weights[i] *= m.Users.Truth.At(i, int(d.Receiver))
			}
			writers[d.Receiver] = rng.NewAlias(weights)
		}
		w.Dummies[k].Sender = writers[d.Receiver].Draw(r.Uint64())
	}
}

// realChances returns, for a user's packet, the chance that it is a message.
func (p *Proof) realChances(trial, rounds int) func(*journey.Packet) float64 {
	m := p.m
	known := func(packet *journey.Packet) float64 {
		if packet.Real() {
			return 1
		}
		return 0
	}
	switch {
	case m.cover.senders == nil || p.Revealed == "dummies":
		return known
	case m.cover.slots == nil:
		shares := m.cover.of(true).realShares()
		return func(packet *journey.Packet) float64 { return shares[packet.Sender] }
	}
	hidden := m.hiddenSlots(trial, rounds)
	return func(packet *journey.Packet) float64 {
		if chance, ok := hidden[slot{packet.Sender, packet.Sent}]; ok {
			return chance
		}
		return known(packet)
	}
}

type slot struct {
	sender int32
	time   float64
}

// hiddenSlots reveals after which of a stream's slots a message still waits. Where none does before or after a slot,
// its sender wrote one message since the last or none, independently of all else. It returns the chance of one for those.
func (m *Model) hiddenSlots(trial, rounds int) map[slot]float64 {
	const block = 256
	clients, slots := m.clients(trial), make([][]journey.Packet, len(m.Users.Senders))
	isStream := func(s journey.Stage) bool { _, ok := s.(*client.Stream); return ok }
	clients.Stages = clients.Stages[:slices.IndexFunc(clients.Stages, isStream)+1] // the later stages draw later
	online := m.Users.schedule(m.trial(trial)).Clock()
	var counts sparse.Counts
	for first := 0; first < rounds; first += block {
		clients.CountSparse(first, min(block, rounds-first), &counts)
		for row := range counts.Rows() {
			for _, packet := range clients.Packets(first + row) {
				slots[packet.Sender] = append(slots[packet.Sender], packet)
			}
		}
	}
	hidden := map[slot]float64{}
	for sender, own := range slots {
		slices.SortFunc(own, func(a, b journey.Packet) int { return cmp.Compare(a.Sent, b.Sent) })
		waited := func(k int, since float64) bool { return own[k].Real() && own[k].Written <= since }
		for k, since := 0, 0.0; k+1 < len(own); k, since = k+1, own[k].Sent {
			if !waited(k, since) && !waited(k+1, own[k].Sent) {
				expected := m.Users.writing[sender] * online.Online(int32(sender), since, own[k].Sent)
				hidden[slot{int32(sender), own[k].Sent}] = expected / (1 + expected)
			}
		}
	}
	return hidden
}

// recorder is the tap that writes a World's packets and visits.
type recorder struct {
	*bound.World
	real   func(*journey.Packet) float64
	handle []recorded
}

// recorded has the positions of a packet and of its latest visit.
type recorded struct{ packet, visit int32 }

// Take is journey.Tap's.
func (r *recorder) Take(journeys []journey.Journey, hops []journey.Hop) {
	r.handle = append(r.handle, make([]recorded, len(journeys)-len(r.handle))...)
	for _, h := range hops {
		j, at := &journeys[h.Packet], &r.handle[h.Packet]
		if h.From == journey.Outside {
			at.packet = int32(len(r.Packets))
			r.start(&j.Packet)
		}
		if h.From >= 0 && r.Edges == nil {
			r.Visits[at.visit].Out = h.Time
		}
		if h.To >= 0 && r.Edges == nil {
			at.visit = int32(len(r.Visits))
			r.Visits = append(r.Visits, bound.Visit{Packet: at.packet, Mix: int32(h.To), In: h.Time, Out: math.Inf(1)})
		}
		if h.To == journey.Outside {
			r.Packets[at.packet].Delivered = j.Delivered
		}
	}
}

func (r *recorder) start(from *journey.Packet) {
	p := bound.Packet{Sender: from.Sender, To: sim.Receiver(from.To), Message: from.Real(), Sent: from.Sent, Delivered: math.Inf(1)}
	if from.Sender != journey.FromMix {
		p.Real = r.real(from)
	}
	if r.Whole {
		p.Sent = math.Floor(p.Sent)
	}
	r.Packets = append(r.Packets, p)
}

// cyclic reports whether some way through the network comes back to a node.
func (n *Network) cyclic() bool {
	waiting := map[string]int{}
	onward := map[string][]string{}
	for _, node := range n.Graph.Nodes {
		for _, link := range node.Links {
			waiting[link.To]++
			onward[node.Name] = append(onward[node.Name], link.To)
		}
	}
	var free []string
	for _, node := range n.Graph.Nodes {
		if waiting[node.Name] == 0 {
			free = append(free, node.Name)
		}
	}
	for k := 0; k < len(free); k++ {
		for _, to := range onward[free[k]] {
			if waiting[to]--; waiting[to] == 0 {
				free = append(free, to)
			}
		}
	}
	return len(free) <= len(n.Graph.Nodes) // without a cycle it has every node, and the exit
}
