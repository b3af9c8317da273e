package topology

import (
	"errors"
	"slices"

	"mixsim/delay"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// plan is a valid graph with its nodes in stepping order and its names resolved.
type plan struct {
	entry int
	steps []step
}

type step struct {
	node  Node
	wait  delay.PMF  // sums to 1; [1] on a switch
	links []sim.Link // those that a message can take
	share []float64  // by link, sums to 1
}

func (g Graph) plan() (plan, error) {
	c := checker{Graph: g}
	c.checkNames()
	for _, n := range g.Nodes {
		c.checkNode(n)
	}
	c.checkPaths()
	order := c.order()
	if len(c.faults) > 0 {
		return plan{}, errors.Join(c.faults...)
	}
	position := map[string]int{Exit: sim.Exit}
	for at, i := range order {
		position[g.Nodes[i].Name] = at
	}
	p := plan{entry: position[g.Entry]}
	for _, i := range order {
		n := g.Nodes[i]
		s := step{node: n, wait: delay.Fixed(0)}
		for _, link := range n.Links {
			if !kinds[n.Kind].routes {
				link.P = 1
			}
			if n.used(link) {
				s.links = append(s.links, sim.Link{To: position[link.To], Latency: link.Latency})
				s.share = append(s.share, link.P)
			}
		}
		if kinds[n.Kind].delays {
			s.wait = slices.Clone(n.Delay)
		}
		// The round that every message waits moves to the link, where it can break a cycle.
		if n.waits() {
			s.wait = s.wait[1:]
			s.links[0].Latency++
		}
		signal.Normalize(s.wait)
		signal.Normalize(s.share)
		p.steps = append(p.steps, s)
	}
	return p, nil
}

// Network wires the graph for the engine, or returns the faults that Check does.
func (g Graph) Network() (sim.Network, error) {
	p, err := g.plan()
	if err != nil {
		return sim.Network{}, err
	}
	net := sim.Network{Entry: p.entry, Linear: g.Linear()}
	// Like nodes share one table, which then stays in the cache.
	type made struct {
		*step
		maker func() sim.Node
	}
	latest := map[Kind]made{}
	for i := range p.steps {
		s := &p.steps[i]
		kind, before := kinds[s.node.Kind], latest[s.node.Kind]
		if before.step == nil || !kind.linear() || !slices.Equal(s.wait, before.wait) || !slices.Equal(s.share, before.share) {
			latest[s.node.Kind] = made{s, kind.maker(s)}
		}
		net.Places = append(net.Places, sim.Place{New: latest[s.node.Kind].maker, Links: s.links, Name: s.node.Name})
	}
	return net, nil
}
