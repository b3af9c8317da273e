package model

import (
	"math"
	"slices"

	"mixsim/internal/core/part"
	"mixsim/internal/core/route"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/topology"
)

// layers returns, for a stratified network, the positions in the graph of each layer's switch, which its mixes follow.
func (n *Network) layers() (switches []int) {
	at := 0
	for _, width := range n.topology.Widths {
		switches, at = append(switches, at), at+1+width
	}
	return switches
}

// latency is nil without a file of latencies.
func (n *Network) latency() route.Latency {
	if n.places == nil {
		return nil
	}
	switches := n.layers()
	return func(layer, mix, then int) float64 {
		return n.places.latency[n.places.of[switches[layer]+1+mix]][n.places.of[switches[layer+1]+1+then]]
	}
}

// planRoutes gives a stratified network its plan, and its switches the chances that the layers' mixes then have.
func (b builder) planRoutes() error {
	n, t := b.Net, b.Topology
	if t.Width == 0 {
		return nil
	}
	weights := t.Routes.Weights
	for _, width := range t.Widths[len(weights):] {
		weights = append(weights, slices.Repeat([]float64{1}, width))
	}
	n.plan = route.Weighted(weights)
	if r := t.Routes.Routing; r.ByLatency {
		n.plan.Favour(n.latency(), r.Tau, r.Balance)
	}
	for layer, at := range n.layers() {
		for mix := 0; !t.Routes.Plain() && mix < t.Widths[layer]; mix++ {
			n.Graph.Nodes[at].Links[mix].P = n.plan.Loads[layer][mix]
		}
	}
	if t.Routes.Guard == 0 {
		return nil
	}
	n.plan.Guard = t.Routes.Guard - 1
	rooms := 0
	for layer, width := range t.Widths {
		rooms += width * n.plan.Rooms(layer)
	}
	if rooms > math.MaxInt16 && (b.Links || b.Bound != 0) {
		return b.fault("topology.guard", "the observer of every link would tell %s apart, one for each guard in each earlier mix, and the limit is %s; "+
			"use an earlier layer or narrower ones", text.Counted(rooms, "pool"), text.Count(math.MaxInt16))
	}
	if b.Links && n.plan.Guard > 1 { // a guard in the second layer shows as the packet leaves the first
		b.Notes.Add(note.GuardsKnown)
	}
	return nil
}

// guards deals them anew for each trial, so that the margins cover the luck of the deal.
func (m *Model) guards(trial int) []int32 {
	return m.Net.plan.DealGuards(len(m.Users.Rates), rng.New(m.Stream("guards", trial), 0))
}

// ownDelays reports whether each sender has a delay of its own, by the place of its guard.
func (n *Network) ownDelays() bool {
	return n.places != nil && n.topology.Routes.Guard > 0 && n.topology.Widths[n.topology.Routes.Guard-1] > 1
}

// guardParts ends the formulas that take all senders to have one delay.
func (b builder) guardParts() part.List {
	const name = "guards with their own latencies"
	if !b.Net.ownDelays() {
		return nil
	}
	return part.List{{Name: name, Holds: part.Delay, Why: note.OwnDelays}}
}

// warnOfKindChoice does so where the first mixes serve the adversary far less than others would.
func (b builder) warnOfKindChoice(count int) {
	const farMore = 2
	n := b.Net
	if n.plan == nil || b.Topology.Routes.Weights == nil && !b.Topology.Routes.Routing.ByLatency {
		return
	}
	if worst := n.plan.Share(n.plan.Worst(count)); worst > farMore*n.corruptPaths() {
		b.Notes.Add(note.KindChoice.With(worst))
	}
}

// corruptWorst lets the adversary choose its mixes.
func (n *Network) corruptWorst(count int) {
	clear(n.corrupt)
	switches := n.layers()
	for layer, mixes := range n.plan.Worst(count) {
		for _, mix := range mixes {
			n.corrupt[n.Graph.Nodes[switches[layer]+1+mix].Name] = true
		}
	}
}

func (n *Network) corruptByLayer() route.Choice {
	chosen := make(route.Choice, len(n.topology.Widths))
	for layer, at := range n.layers() {
		for mix, link := range n.Graph.Nodes[at].Links {
			if n.corrupt[link.To] {
				chosen[layer] = append(chosen[layer], mix)
			}
		}
	}
	return chosen
}

// corruptPaths returns the share of the real packets that meet no honest mix.
func (n *Network) corruptPaths() (share float64) {
	const negligible = 1e-15
	if n.plan != nil {
		return n.plan.Share(n.corruptByLayer())
	}
	index := map[string]int{topology.Exit: len(n.Graph.Nodes)}
	for i, node := range n.Graph.Nodes {
		index[node.Name] = i
	}
	at := make([]float64, len(index))
	at[index[n.Graph.Entry]] = 1
	for moving := true; moving; {
		moving = false
		for i, node := range n.Graph.Nodes {
			here := at[i]
			if at[i] = 0; here <= negligible || n.mixes[node.Name] && !n.corrupt[node.Name] {
				continue
			}
			for _, link := range node.Links {
				if moving = true; n.mixes[node.Name] {
					link.P = 1
				}
				at[index[link.To]] += here * link.P
			}
		}
	}
	return min(1, at[len(n.Graph.Nodes)])
}
