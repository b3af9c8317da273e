// Package continuous moves packets through a network in continuous time.
//
// No packet's fate depends on another's, so each makes its whole journey when
// it is sent. Only the taps need them in the order of time.
package continuous

import (
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/core/route"
	"mixsim/internal/net/links"
	"mixsim/internal/num/rng"
	"mixsim/sim"
)

// Net is a graph from each of whose nodes some path leads out. Times count rounds.
type Net struct {
	Entry int // a node, or sim.Exit
	Nodes []Node
	// Link is the delay on the way to each mix and to the receiver.
	Link law.Law
	// Regions, if set, adds the latency from row to column on those ways. Each of
	// a packet's two ends is in any of the regions of the Users.
	Regions [][]float64
	Users   []int
	// Plan, if set, chooses the routes in place of the switches. The nodes are then layers, each a switch and its mixes.
	Plan *route.Drawer
	// Guards has those of a trial's senders, if the plan has any.
	Guards []int32
	// MixLoad is the sum of the nodes' Dummies.
	MixLoad float64
}

// Node is a mix, which has one route, or a switch.
type Node struct {
	Mix     bool
	Wait    law.Law
	Region  int
	Layer   int // with a Plan
	Corrupt bool
	Dummies float64 // that a mix makes in a round
	Routes  []Route
}

// Route leads to a node or to sim.Exit.
type Route struct {
	To         int
	P, Latency float64
}

// hides reports whether the observer of every link can lose a packet in the node.
func (n *Node) hides() bool { return n.Mix && !n.Corrupt && !n.Wait.Fixed() }

// rooms is how many numbers a node that hides has among the Rules.
func (n *Net) rooms(node *Node) int {
	if n.Plan == nil {
		return 1
	}
	return n.Plan.Rooms(node.Layer)
}

// HidingWaits returns the delay of each room of each node that hides, in their order.
func (n *Net) HidingWaits() (waits []law.Law) {
	for _, node := range n.Nodes {
		if node.hides() {
			waits = append(waits, slices.Repeat([]law.Law{node.Wait}, n.rooms(&node))...)
		}
	}
	return waits
}

// Rules returns how that observer treats those nodes.
func (n *Net) Rules() []links.Rule {
	var rules []links.Rule
	known := map[law.Law]links.Rule{}
	for _, wait := range n.HidingWaits() {
		if _, ok := known[wait]; !ok {
			known[wait] = links.ByLaw(wait)
		}
		rules = append(rules, known[wait])
	}
	return rules
}

// walker draws journeys.
type walker struct {
	*Net
	stops  []stop
	mixes  []int
	makers rng.Alias // by the mixes' dummies, or nil if those are equal
	path   []int32   // with a Plan: the mixes of the packet at hand
	linked bool      // the ways between mixes take time
	stream rand.PCG
	rand   *rand.Rand
}

type stop struct {
	Node
	choice rng.Alias // nil with one route
	number int16     // among the Rules, or -1
	// With a Plan: its place in its layer, and whether it has a number for each guard.
	place   int32
	divided bool
}

func newWalker(net *Net) *walker {
	w := &walker{Net: net, linked: net.Link != law.Law{} || net.Regions != nil}
	w.rand = rand.New(&w.stream)
	if net.Plan != nil {
		w.path = make([]int32, len(net.Plan.Loads))
	}
	hiding, lastSwitch := 0, 0
	for i, node := range net.Nodes {
		if !node.Mix {
			lastSwitch = i
		}
		s := stop{Node: node, number: -1, place: int32(i - lastSwitch - 1), divided: net.rooms(&node) > 1}
		if len(node.Routes) > 1 && net.Plan == nil {
			var weights []float64
			for _, route := range node.Routes {
				weights = append(weights, route.P)
			}
			s.choice = rng.NewAlias(weights)
		}
		if node.hides() {
			s.number = int16(hiding) // which only a tap reads, for which it fits
			hiding += net.rooms(&node)
		}
		if node.Mix {
			w.mixes = append(w.mixes, i)
		}
		w.stops = append(w.stops, s)
	}
	var rates []float64
	for _, i := range w.mixes {
		rates = append(rates, net.Nodes[i].Dummies)
	}
	if rates != nil && slices.Min(rates) < slices.Max(rates) {
		w.makers = rng.NewAlias(rates)
	}
	return w
}

// anyMaker draws the mix that makes a dummy.
func (w *walker) anyMaker() int {
	if w.makers == nil {
		return w.mixes[w.rand.IntN(len(w.mixes))]
	}
	return w.mixes[w.makers.Draw(w.stream.Uint64())]
}

func (w *walker) anyRegion() int {
	if w.Regions == nil {
		return 0
	}
	return w.Users[w.rand.IntN(len(w.Users))]
}

func (w *walker) travel(from, to int) float64 {
	if w.Regions != nil {
		return w.Link.Draw(w.rand) + w.Regions[from][to]
	}
	return w.Link.Draw(w.rand)
}

// walk takes a packet from a node to its end, and returns how long that took. A
// mix's dummy starts inside the node. The journey goes to seen, unless that is nil.
func (w *walker) walk(at int, p *journey.Packet, seen *journey.Batch) (took float64) {
	region, inside := w.anyRegion(), p.Sender == journey.FromMix
	start, honest := p.Sent, false
	hop := journey.Hop{Time: start, From: journey.Outside, To: journey.Outside} // the next to report
	if seen != nil {
		hop.Packet = int32(len(seen.Journeys))
	}
	if s := w.stops; w.Plan != nil && inside {
		w.Plan.DrawFrom(w.path, s[at].Layer, s[at].place, &w.stream)
	} else if w.Plan != nil {
		w.Plan.Draw(w.path, p.Sender, w.Guards, &w.stream)
	}
	for at != sim.Exit {
		s := &w.stops[at]
		if s.Mix {
			if w.linked && !inside {
				took += w.travel(region, s.Region)
			}
			region, inside = s.Region, false
			arrives := start + took
			took += s.Wait.Draw(w.rand)
			honest = honest || !s.Corrupt
			if seen != nil && s.number >= 0 {
				if arrives > hop.Time && hop.From != journey.Outside {
					seen.Hops = append(seen.Hops, journey.Hop{Time: hop.Time, Packet: hop.Packet, From: hop.From, To: journey.Between})
					hop.From = journey.Between
				}
				room := s.number
				if s.divided {
					room += int16(w.path[w.Plan.Guard])
				}
				seen.Hops = append(seen.Hops, journey.Hop{Time: arrives, Packet: hop.Packet, From: hop.From, To: room})
				hop.Time, hop.From = start+took, room
			}
		}
		next := &s.Routes[0]
		if s.choice != nil {
			next = &s.Routes[s.choice.Draw(w.stream.Uint64())]
		} else if w.Plan != nil && !s.Mix {
			next = &s.Routes[w.path[s.Layer]]
		}
		at = next.To
		took += next.Latency
	}
	if w.linked {
		took += w.travel(region, w.anyRegion())
	}
	if seen != nil {
		seen.Hops = append(seen.Hops, hop)
		seen.Journeys = append(seen.Journeys, journey.Journey{})
		j := &seen.Journeys[hop.Packet] // filled in place, since copying it here would stall on the stores just made
		j.Packet, j.Delivered, j.Honest = *p, start+took, honest
	}
	return took
}
