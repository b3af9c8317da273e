package model

import (
	"mixsim/internal/config/scenario"
	"mixsim/internal/net/continuous"
	"mixsim/internal/num/rng"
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
	if b.Topology.LinkFile != "" {
		if err := b.spreadOverRegions(); err != nil {
			return err
		}
	}
	if b.Net.transit, err = b.Net.timed.Delay(); err != nil {
		return b.fault("topology", "%v", err)
	}
	b.Net.Achieved = b.Net.transit.Rounds()
	b.Net.rough = b.Net.Achieved
	return nil
}

// spreadOverRegions deals the mixes out evenly, in an order drawn from the seed.
func (b builder) spreadOverRegions() error {
	path := b.Topology.LinkFile
	file, err := remember(b.cache, path, func() (*roundTrips, error) { return readRoundTrips(path) })
	if err != nil {
		return err
	}
	b.Net.regions = file.regions
	b.Hashes["topology.link"] = file.hash
	for _, trips := range file.milliseconds {
		var row []float64
		for _, trip := range trips {
			row = append(row, trip/2/1000/b.Traffic.Round.Seconds())
		}
		b.Net.timed.Regions = append(b.Net.timed.Regions, row)
	}
	r := rng.New(b.Stream("regions", 0), 0)
	var deck []int
	for i, node := range b.Net.timed.Nodes {
		if !node.Mix {
			continue
		}
		if len(deck) == 0 {
			deck = r.Perm(len(b.Net.regions))
		}
		b.Net.timed.Nodes[i].Region, deck = deck[0], deck[1:]
	}
	return nil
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
