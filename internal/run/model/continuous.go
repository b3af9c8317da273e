package model

import (
	"mixsim/internal/config/scenario"
	"mixsim/internal/net/continuous"
	"mixsim/sim"
	"mixsim/topology"
)

func (b builder) buildContinuous() (err error) {
	index := map[string]int{topology.Exit: sim.Exit}
	for i, n := range b.Net.Graph.Nodes {
		index[n.Name] = i
	}
	b.Net.timed = &continuous.Net{Entry: index[b.Net.Graph.Entry], MixLoad: b.Net.mixLoad}
	for i, d := range b.Net.nodeDelays() {
		n := b.Net.Graph.Nodes[i]
		node, total := continuous.Node{Mix: d != nil, Corrupt: b.Net.corrupt[n.Name], Dummies: b.Net.mixRates[n.Name]}, 0.0
		for _, link := range n.Links {
			total += link.P
		}
		for k, link := range n.Links {
			route := continuous.Route{To: index[link.To], P: 1}
			if node.Mix {
				node.Wait = d.Law
			} else {
				route.P = link.P / total
			}
			if listed := b.Topology.Nodes; listed != nil {
				route.Latency = listed[i].Latencies[k]
			}
			node.Routes = append(node.Routes, route)
		}
		b.Net.timed.Nodes = append(b.Net.timed.Nodes, node)
	}
	if link := b.Topology.Link; link != nil {
		b.Net.timed.Link = link.Law
	}
	if p := b.Net.places; p != nil {
		b.Net.timed.Regions, b.Net.timed.Users = p.latency, p.users
		for i, place := range p.of {
			b.Net.timed.Nodes[i].Region = place
		}
	}
	if b.Net.planned() {
		b.Net.timed.Plan = b.Net.plan.Drawer()
		for layer, at := range b.Net.layers() {
			for i := at; i <= at+b.Topology.Widths[layer]; i++ {
				b.Net.timed.Nodes[i].Layer = layer
			}
		}
	}
	if b.Net.transit, err = b.Net.timed.Delay(); err != nil {
		return b.fault("topology", "%v", err)
	}
	b.Net.Achieved = b.Net.transit.Rounds()
	b.Net.rough = b.Net.Achieved
	return nil
}

// fewRegions is the most that a network with plain routes follows one by one.
const fewRegions = 100

// planned reports whether a plan draws the routes and gives the delay. Where the switches can do both they do, since a seed fixes their draws.
func (n *Network) planned() bool {
	return n.plan != nil && (!n.topology.Routes.Plain() || n.places != nil && (n.places.byName || len(n.places.names) > fewRegions))
}

// nodeDelays has each node's delay as the file gives it, or nil.
func (n *Network) nodeDelays() []*scenario.Delay {
	t, stage := n.topology, 0
	delays := make([]*scenario.Delay, len(n.Graph.Nodes))
	for i, node := range n.Graph.Nodes {
		switch {
		case t.Nodes != nil:
			delays[i] = t.Nodes[i].Delay
		case node.Kind == topology.Switch:
			stage += min(i, 1)
		case t.Delays == nil:
			delays[i] = n.objective
		case t.Width > 0:
			delays[i] = t.Delays[stage]
		default:
			delays[i] = t.Delays[i]
		}
	}
	return delays
}
