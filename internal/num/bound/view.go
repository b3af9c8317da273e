package bound

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/num/signal"
)

// view is what the adversary has seen before some time, with the truth beside it. At the
// edges the whole network is one junction. On the links each honest mix is one.
type view struct {
	*World
	until      float64
	junctions  []*junction
	arrivals   []arrival
	departures []departure
	endings    []int32 // the receiver at which each path ends, or Dropped or unseen
	truth      matching
}

// junction hides which of its arrivals became which of its departures.
type junction struct {
	delay                *Delay
	arrivals, departures []int32 // in the order of their times
	// dummies says that the network's own are among its departures.
	dummies bool
	// unmatched is about the share of its packets that have no partner.
	unmatched float64
}

type arrival struct {
	time float64
	tick int64 // of its junction's delay
	// stays is the weight of its being none of the departures, since it is still inside or was dropped unseen.
	stays          float64
	before, packet int32 // the departure that it follows from, or else its packet
}

type departure struct {
	time         float64
	tick         int64
	next, ending int32 // the arrival that it leads to, or else its ending
}

// matching is the part of a world that the adversary cannot see, but for the profiles.
type matching struct {
	leaves  []int32 // by arrival: its departure, or none
	entered []int32 // by departure: its arrival, or none for a dummy of the network
	authors []int32 // by ending: the sender from whose profile it was drawn, or none
}

func (m matching) clone() matching {
	return matching{slices.Clone(m.leaves), slices.Clone(m.entered), slices.Clone(m.authors)}
}

func (w *World) viewBefore(until float64, r *rand.Rand) *view {
	v := &view{World: w, until: until}
	if w.Edges != nil {
		v.seeEdges()
	} else {
		v.seeLinks()
	}
	for _, j := range v.junctions {
		// The order of those that arrive together shapes the moves, so it must say nothing of the truth.
		r.Shuffle(len(j.arrivals), func(a, b int) { j.arrivals[a], j.arrivals[b] = j.arrivals[b], j.arrivals[a] })
		slices.SortStableFunc(j.arrivals, func(a, b int32) int { return cmp.Compare(v.arrivals[a].time, v.arrivals[b].time) })
		slices.SortStableFunc(j.departures, func(a, b int32) int { return cmp.Compare(v.departures[a].time, v.departures[b].time) })
		arrivals, departures, dummies := float64(len(j.arrivals)), float64(len(j.departures)), 0.0
		if j.dummies {
			dummies = until * (signal.Sum(w.Rates) + signal.Sum(w.Echoes))
		}
		j.unmatched = min(1, (max(0, arrivals-departures)+dummies)/max(1, arrivals, departures))
	}
	return v
}

func (v *view) arrive(j *junction, a arrival) int32 {
	id := int32(len(v.arrivals))
	j.arrivals, a.tick = append(j.arrivals, id), j.delay.ticks(a.time)
	v.arrivals, v.truth.leaves = append(v.arrivals, a), append(v.truth.leaves, none)
	if a.before != none {
		v.departures[a.before].next = id
	}
	return id
}

func (v *view) depart(j *junction, arrival int32, time float64) int32 {
	id := int32(len(v.departures))
	j.departures = append(j.departures, id)
	v.departures, v.truth.entered = append(v.departures, departure{time, j.delay.ticks(time), none, none}), append(v.truth.entered, arrival)
	if arrival != none {
		v.truth.leaves[arrival] = id
	}
	return id
}

// end closes a path after some departure. With none, the adversary has followed it all the way.
func (v *view) end(after, receiver, author int32) {
	if after != none {
		v.departures[after].ending = int32(len(v.endings))
	}
	v.endings, v.truth.authors = append(v.endings, receiver), append(v.truth.authors, author)
}

func (v *view) deliver(after int32, p *Packet) {
	if p.Message {
		v.end(after, p.To, p.Sender)
	} else {
		v.end(after, p.To, none)
	}
}

func (v *view) seeEdges() {
	j := &junction{delay: v.Edges}
	for k := range v.Packets {
		p := &v.Packets[k]
		a := arrival{time: p.Sent, before: none, packet: int32(k)}
		dropsDummies := v.home(p.Sender) == Dropped
		if p.Sent >= v.until || p.Real == 0 && dropsDummies {
			continue
		}
		if a.stays = j.delay.inside(p.Sent, v.until); dropsDummies {
			a.stays = 1 - p.Real + p.Real*a.stays
		}
		switch left := p.Delivered < v.until && p.To != Dropped; {
		case left && j.delay.weight(p.Sent, p.Delivered) > 0:
			v.deliver(v.depart(j, v.arrive(j, a), p.Delivered), p)
		case left:
			v.deliver(none, p)
		case a.stays > 0:
			v.arrive(j, a)
		}
	}
	v.addDummies(j)
}

// addDummies lets the network's dummies leave a junction, and adds that to the list.
func (v *view) addDummies(j *junction) {
	for _, d := range v.Dummies {
		if d.Time < v.until {
			v.end(v.depart(j, none, d.Time), d.Receiver, d.Sender)
		}
	}
	j.dummies = v.Rates != nil || v.Echoes != nil
	v.junctions = append(v.junctions, j)
}

func (v *view) seeLinks() {
	type place struct{ mix, passed int32 }
	junctions, delays := map[place]*junction{}, v.delays()
	last, passed := slices.Repeat([]int32{none}, len(v.Packets)), make([]int32, len(v.Packets))
	onItsWay := make([]bool, len(v.Packets))
	for _, visit := range v.Visits {
		if onItsWay[visit.Packet] = visit.Out >= v.until; visit.In >= v.until {
			continue
		}
		at, d := place{visit.Mix, passed[visit.Packet]}, delays[visit.Mix]
		if v.Cyclic {
			passed[visit.Packet]++
		}
		a := arrival{time: visit.In, stays: d.inside(visit.In, v.until), before: last[visit.Packet], packet: visit.Packet}
		left := visit.Out < v.until
		if left && d.weight(visit.In, visit.Out) == 0 || !left && a.stays == 0 {
			continue // which reveals the stay
		}
		j := junctions[at]
		if j == nil {
			j = &junction{delay: d}
			junctions[at], v.junctions = j, append(v.junctions, j)
		}
		id := v.arrive(j, a)
		if last[visit.Packet] = none; left {
			last[visit.Packet] = v.depart(j, id, visit.Out)
		}
	}
	// Where a packet ends shows from its last honest mix on, which may be well before it gets there.
	for k := range v.Packets {
		if p := &v.Packets[k]; p.Sent < v.until && !onItsWay[k] {
			v.deliver(last[k], p)
		} else if last[k] != none {
			v.end(last[k], unseen, none)
		}
	}
	if v.Echoes != nil { // on the links they show as dummies, but they still tell of the profiles
		v.addDummies(&junction{delay: memoryless(1, true)})
	}
}

// delays gives a memoryless mix its mean stay. That follows from how many it held at each moment, which the adversary sees.
func (v *view) delays() []*Delay {
	const shortest = 1e-9
	held, visits := make([]float64, len(v.Mixes)), make([]float64, len(v.Mixes))
	for _, visit := range v.Visits {
		if visit.In < v.until {
			held[visit.Mix] += min(visit.Out, v.until) - visit.In
			visits[visit.Mix]++
		}
	}
	delays, alike := slices.Clone(v.Mixes), map[float64]*Delay{}
	for mix, d := range delays {
		if d != nil || visits[mix] == 0 {
			continue
		}
		mean := math.Exp2(math.Round(4*math.Log2(max(shortest, held[mix]/visits[mix]))) / 4) // so that mixes share their tables
		if alike[mean] == nil {
			alike[mean] = memoryless(mean, v.Whole)
		}
		delays[mix] = alike[mean]
	}
	return delays
}
