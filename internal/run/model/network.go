package model

import (
	"fmt"
	"maps"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/core/law"
	"mixsim/internal/core/part"
	"mixsim/internal/core/route"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/net/continuous"
	"mixsim/internal/note"
	"mixsim/sim"
	"mixsim/topology"
)

// Network is the graph of mixes, under either clock.
type Network struct {
	Wanted   delay.PMF // nil without an objective
	Achieved delay.PMF // nil for a network with a pool
	// Experienced is Achieved with any wait outside the network, or nil where that has no formula.
	Experienced delay.PMF
	Stages      []delay.PMF
	Graph       topology.Graph
	Wired       sim.Network // under the round clock

	topology       *scenario.Topology
	objective      *scenario.Delay
	round          float64            // its seconds, or 0
	mixes, corrupt map[string]bool    // by name; a pool is a mix
	mixRates       map[string]float64 // the dummies that each makes in a round, if any
	mixLoad        float64            // their sum
	plan           *route.Plan        // of a stratified network
	fitted         bool               // some delay is, to the traffic
	rough          delay.PMF          // Achieved, or a guess that is good enough to plan with

	assumed delay.PMF // rough, as the estimators that count take it
	// The means that Experienced adds: for a slot or a message's last packet, and in the inbox.
	entryWait, inboxWait float64

	// The rest is for the continuous clock. Transit and experienced are Achieved and Experienced in full.
	timed       *continuous.Net
	places      *places // or nil
	transit     continuous.Transit
	experienced *law.Lattice
}

func (b builder) buildNetwork() (err error) {
	if b.Objective != nil {
		if b.Net.Wanted, err = b.solve(b.Objective); err != nil {
			return err
		}
	}
	if b.Topology.Stages > 0 {
		err = b.buildStages()
	} else {
		err = b.buildGraph()
	}
	for _, step := range []func() error{b.findPlaces, b.planRoutes, b.findMixes} {
		if err == nil {
			err = step()
		}
	}
	if err != nil {
		return err
	}
	if b.Topology.Continuous {
		return b.buildContinuous()
	}
	b.Net.Wired, err = b.Net.withLinks(b.Net.Graph).Network()
	if err == nil {
		b.Net.rough, err = b.roughDelay()
	}
	if err != nil {
		return b.fault("topology", "%v", err)
	}
	if b.Net.Graph.Linear() {
		b.Net.Achieved = b.Net.rough
	}
	return nil
}

func (b builder) buildStages() (err error) {
	t := b.Topology
	var solved delay.PMF
	for i, d := range t.Delays {
		if i == 0 || d != t.Delays[i-1] {
			if solved, err = b.solve(d); err != nil {
				return err
			}
		}
		b.Net.Stages = append(b.Net.Stages, solved)
	}
	if b.Net.Stages == nil {
		if b.Net.Stages, err = b.fit(); err != nil {
			return err
		}
	}
	if t.Width > 0 {
		b.Net.Graph = topology.Layered(t.Widths, b.Net.Stages...)
	} else {
		b.Net.Graph = topology.Cascade(b.Net.Stages...)
	}
	return nil
}

func (b builder) buildGraph() (err error) {
	b.Net.Graph = b.Topology.Graph
	b.Net.Graph.Nodes = slices.Clone(b.Net.Graph.Nodes)
	for i, n := range b.Topology.Nodes {
		if n.Delay == nil {
			continue
		}
		if b.Net.Graph.Nodes[i].Delay, err = b.solve(n.Delay); err != nil {
			return err
		}
	}
	return nil
}

// roughDelay is the delay of the graph with a geometric mix for each node
// whose delay follows the traffic.
func (b builder) roughDelay() (delay.PMF, error) {
	g, mean := b.Net.Graph, 0.0
	for _, d := range b.Net.Stages {
		mean += d.Mean()
	}
	if mean > delay.MaxRounds {
		return nil, fmt.Errorf("the mean delay is %s rounds, past the limit of %s; shorten the delays or use longer rounds", text.Number(mean), text.Count(delay.MaxRounds))
	}
	if b.Topology.Width > 0 { // the same delay, from far fewer nodes
		g = topology.Cascade(b.Net.Stages...)
	}
	g.Nodes = slices.Clone(g.Nodes)
	for i, n := range b.Topology.Nodes {
		if n.Wait == nil {
			continue
		}
		wait := n.Wait(b.Load())
		d, err := delay.Geometric(1 / (1 + wait))
		if err != nil {
			return nil, fmt.Errorf("%s %s would hold a message for about %.3g rounds, which puts its tail past the limit of %s; keep fewer, release more or use longer rounds", n.Kind, text.Quote(n.Vertex.Name), wait, text.Count(delay.MaxRounds))
		}
		g.Nodes[i].Kind = topology.Mix
		g.Nodes[i].Delay = d
	}
	return b.Net.withLinks(g).Delay()
}

func (b builder) findMixes() error {
	b.Net.mixes, b.Net.corrupt = map[string]bool{}, map[string]bool{}
	t, inLayer := b.Topology, 0
	for _, n := range b.Net.Graph.Nodes {
		if n.Kind == topology.Switch { // each layer starts with one
			inLayer = 0
			continue
		}
		b.Net.mixes[n.Name] = true
		b.Net.corrupt[n.Name] = inLayer < t.Corrupt.Count
		if t.Width > 0 {
			inLayer++
		}
	}
	if t.Corrupt.Worst && t.Corrupt.Count > 0 {
		b.Net.corruptWorst(t.Corrupt.Count)
	} else if t.Corrupt.Count > 0 {
		b.warnOfKindChoice(t.Corrupt.Count)
	}
	for _, name := range t.Corrupt.Names {
		if !b.Net.mixes[name] {
			names := slices.Sorted(maps.Keys(b.Net.mixes))
			fix := fault.Choose(name, names[:min(len(names), 30)])
			return b.fault("topology.corrupt", "%s is not a mix of this network; %s", text.Quote(name), fix)
		}
		b.Net.corrupt[name] = true
	}
	return b.addMixDummies()
}

func (b builder) addMixDummies() error {
	if b.Cover == nil || b.Cover.MixRates == nil {
		return nil
	}
	n, t, rates := b.Net, b.Topology, b.Cover.MixRates
	switch {
	case len(rates) > 1 && t.Stages == 0:
		return b.fault("cover.mix_rate", "a list needs layers or a cascade; give one rate for all mixes")
	case len(rates) > 1 && len(rates) != t.Stages:
		return b.fault("cover.mix_rate", "the list has %s for %s; give one for each, or one number for all",
			text.Counted(len(rates), "rate"), text.Counted(t.Stages, "layer"))
	}
	n.mixRates = map[string]float64{}
	layer, mixes := -1, make([]float64, len(rates))
	for _, node := range n.Graph.Nodes {
		if node.Kind == topology.Switch || t.Width == 0 { // each layer starts with one
			layer = min(layer+1, len(rates)-1)
		}
		if n.mixes[node.Name] && rates[layer] > 0 {
			n.mixRates[node.Name] = rates[layer]
			mixes[layer]++
		}
	}
	for layer, rate := range rates {
		n.mixLoad += rate * mixes[layer]
	}
	if n.mixLoad > scenario.MaxLoad {
		return b.fault("cover.mix_rate", "%.3g dummies in a round are past the limit of %s; make fewer", n.mixLoad, text.Count(scenario.MaxLoad))
	}
	return nil
}

// withLinks puts the links' delay, as nodes of its own, before each mix and the exit.
func (n *Network) withLinks(g topology.Graph) topology.Graph {
	if n.topology.Link == nil {
		return g
	}
	linked, via := topology.Graph{}, map[string]string{}
	for _, node := range append(slices.Clone(g.Nodes), topology.Node{Name: topology.Exit}) {
		via[node.Name] = node.Name
		if node.Kind != topology.Switch {
			via[node.Name] = "\x00" + node.Name
			onward := []topology.Link{{To: node.Name}}
			link := topology.Node{Name: via[node.Name], Kind: topology.Mix, Delay: n.topology.Link.PMF, Links: onward}
			linked.Nodes = append(linked.Nodes, link)
		}
	}
	for _, node := range g.Nodes {
		node.Links = slices.Clone(node.Links)
		for k := range node.Links {
			node.Links[k].To = via[node.Links[k].To]
		}
		linked.Nodes = append(linked.Nodes, node)
	}
	linked.Entry = via[g.Entry]
	return linked
}

// poolParts looks at the other parts, since X tells what a lone pool releases only if none of them adds to its messages.
func (b builder) poolParts() part.List {
	if b.Net.Achieved != nil {
		return nil
	}
	p := part.Part{Name: "a pool", Holds: part.Limits, Why: note.PilotDelay} // the limits are those under the objective
	nodes := b.Topology.Nodes
	if len(nodes) == 1 && nodes[0].Release != nil && b.Topology.Link == nil && b.Net.mixLoad == 0 && !b.Parts.NeedsPackets() && !b.HidesArrivals() {
		b.lonePool = &nodes[0]
		p.Why = note.LonePool
		p.Inform = func(c *adversary.Config, _ bool) {
			c.Pool = nodes[0].Release
			c.Delay = delay.Fixed(nodes[0].Vertex.Links[0].Latency)
		}
	}
	return part.List{p}
}
