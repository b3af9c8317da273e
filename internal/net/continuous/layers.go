package continuous

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/core/law"
	"mixsim/sim"
)

// layers returns the mixes of a network with a Plan.
func (n *Net) layers() [][]*Node {
	layers := make([][]*Node, len(n.Plan.Loads))
	for i := range n.Nodes {
		if node := &n.Nodes[i]; node.Mix {
			layers[node.Layer] = append(layers[node.Layer], node)
		}
	}
	return layers
}

// inRow returns one mix of each layer in a row, without the regions. A layer's mixes wait alike, so only the latency depends on the route.
func (n *Net) inRow() *Net {
	row := &Net{Link: n.Link}
	for k, layer := range n.layers() {
		row.Nodes = append(row.Nodes, Node{Mix: true, Wait: layer[0].Wait, Routes: []Route{{To: k + 1, P: 1}}})
	}
	row.Nodes[len(row.Nodes)-1].Routes[0].To = sim.Exit
	return row
}

// spread is a part of a packet's probability, by the steps of latency so far from some on.
type spread struct {
	first int
	p     []float64
}

// add gives s a share of another, later by so many steps. It splits them between the two nearest, which keeps the mean.
func (s *spread) add(other spread, share, steps float64) {
	const negligible = 1e-18
	if share < negligible || len(other.p) == 0 {
		return
	}
	whole, late := math.Modf(steps)
	first := other.first + int(whole)
	if len(s.p) == 0 {
		s.first = first
	}
	if first < s.first {
		s.p, s.first = append(make([]float64, s.first-first), s.p...), first
	}
	at := first - s.first
	s.p = append(s.p, make([]float64, max(0, at+len(other.p)+1-len(s.p)))...)
	floats.AddScaled(s.p[at:][:len(other.p)], share*(1-late), other.p)
	floats.AddScaled(s.p[at+1:][:len(other.p)], share*late, other.p)
}

// latency returns that of the regions, from a packet's sender to its receiver, in a network with a Plan.
func (n *Net) latency(step float64) law.Lattice {
	layers, users, sent := n.layers(), float64(len(n.Users)), spread{p: []float64{1}}
	inside := make([]spread, len(layers[0]))
	for mix, node := range layers[0] {
		for _, from := range n.Users {
			inside[mix].add(sent, n.Plan.Loads[0][mix]/users, n.Regions[from][node.Region]/step)
		}
	}
	for k, layer := range layers[:len(layers)-1] {
		onward := make([]spread, len(layers[k+1]))
		for mix, node := range layer {
			for then, chance := range n.Plan.Next(k, mix) {
				onward[then].add(inside[mix], chance, n.Regions[node.Region][layers[k+1][then].Region]/step)
			}
		}
		inside = onward
	}
	var all spread
	for mix, node := range layers[len(layers)-1] {
		for _, to := range n.Users {
			all.add(inside[mix], 1/users, n.Regions[node.Region][to]/step)
		}
	}
	return law.Lattice{Step: step, P: append(make([]float64, all.first), all.p...)}
}

// longestLatency is at least that of any route, in a network with a Plan.
func (n *Net) longestLatency() (longest float64) {
	for _, row := range n.Regions {
		longest = max(longest, floats.Max(row))
	}
	return longest * float64(len(n.Plan.Loads)+1)
}
