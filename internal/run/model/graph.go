package model

import (
	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// describe adds the graph and the delays of its mixes to a setup.
func (n *Network) describe(s *result.Setup) {
	s.Network = result.Network{Entry: n.Graph.Entry, RoundSeconds: s.RoundSeconds}
	s.Delay.Nodes = []result.NodeDelay{}
	for i, vertex := range n.Graph.Nodes {
		node := result.Node{Name: vertex.Name, Kind: string(vertex.Kind), Corrupt: n.corrupt[vertex.Name]}
		if listed := n.topology.Nodes; listed != nil {
			node.Kind = listed[i].Kind
			node.About = listed[i].About
		}
		for _, link := range vertex.Links {
			node.Links = append(node.Links, result.Link{To: link.To, P: link.P, Latency: link.Latency})
		}
		if vertex.Delay != nil {
			node.About = n.mean(vertex.Delay)
			node.Links[0].P = 1
			s.Delay.AddNode(vertex.Name, vertex.Delay)
		}
		s.Network.Nodes = append(s.Network.Nodes, node)
	}
	for layer, at := range n.layers() {
		if routes := n.topology.Routes; routes.Guard == layer+1 {
			s.Network.Nodes[at].About = "sender's guard"
		} else if routes.Routing.ByLatency && layer > 0 {
			s.Network.Nodes[at].About = "by latency"
		}
		for mix, load := range n.plan.Loads[layer] {
			s.Network.Nodes[at+1+mix].Load = &load
		}
	}
	if link := n.topology.Link; link != nil {
		s.Network.Link = link.Kind + ", " + n.mean(link.PMF)
	}
	if n.timed != nil {
		n.describeInTime(&s.Network)
	}
}

func (n *Network) mean(d delay.PMF) string {
	if n.round > 0 {
		return "mean " + text.Span(d.Mean()*n.round)
	}
	return "mean " + text.Number(d.Mean())
}

func (n *Network) describeInTime(shown *result.Network) {
	shown.Continuous, shown.OwnDelays = true, n.ownDelays()
	shown.SpreadSeconds = new(n.transit.Spread() * n.round)
	if p := n.places; p != nil && p.byName {
		shown.Link = "the latency between each two mixes"
	} else if p != nil {
		shown.Link = "the latency between " + text.Counted(len(p.names), "region")
	}
	for i, node := range n.timed.Nodes {
		if node.Mix && n.places != nil && !n.places.byName {
			shown.Nodes[i].Region = n.places.names[node.Region]
		}
		for k, route := range node.Routes {
			shown.Nodes[i].Links[k].Latency = 0
			shown.Nodes[i].Links[k].LatencySeconds = route.Latency * n.round
		}
	}
}
