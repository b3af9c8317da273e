package model

import (
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/part"
	"mixsim/internal/net/follow"
	"mixsim/internal/net/links"
	"mixsim/topology"
)

// roundRules returns those of the honest mixes, and what a follower shows of them.
func (n *Network) roundRules() (rules []links.Rule, sight follow.Sight) {
	sight = follow.Sight{Hiding: map[string]int{}, Divided: map[string]bool{}}
	if p := n.plan; p != nil && p.Guard >= 0 && len(p.Loads[p.Guard]) > 1 {
		sight.Plan, sight.Switch = p, n.Graph.Nodes[n.layers()[p.Guard]].Name
	}
	layer := -1
	for _, node := range n.Graph.Nodes {
		if node.Kind == topology.Switch {
			layer++
		}
		if !n.mixes[node.Name] || n.corrupt[node.Name] {
			continue
		}
		rule := links.Rule{} // a pool releases at random
		if node.Kind == topology.Mix {
			wait := node.Delay
			if len(wait) > 1 && wait[0] == 0 { // the engine spends that round on the link
				wait = wait[1:]
			}
			rule = links.ByPMF(wait)
		}
		rooms := n.plan.Rooms(layer)
		sight.Hiding[node.Name], sight.Divided[node.Name] = len(rules), rooms > 1
		rules = append(rules, slices.Repeat([]links.Rule{rule}, rooms)...)
	}
	return rules, sight
}

func (n *Network) linkRules() []links.Rule {
	if n.timed != nil {
		return n.timed.Rules()
	}
	rules, _ := n.roundRules()
	return rules
}

// LinksExact reports whether the observer of every link has the true posterior.
func (n *Network) LinksExact() bool { return !links.Loose(n.linkRules()) }

// linkParts has the observer of every link, if there is one.
func (b builder) linkParts() part.List {
	if !b.Links {
		return nil
	}
	return part.List{{Name: "the observer of every link", Holds: part.All, Tap: b.linkObserver, Bytes: b.Net.beliefBytes}}
}

func (b builder) linkObserver(t part.Trial) journey.Tap {
	clear, u := b.Net.clearance(t.Delay), b.Users
	emitted := slices.Clone(u.writing)
	for i, rate := range b.cover.senders {
		emitted[i] += rate
	}
	alike := func(rates []float64) bool { return slices.Min(rates) == slices.Max(rates) }
	return links.New(links.Config{
		Mixes: b.Net.linkRules(), Clear: clear, Peak: b.peakWithin(clear), Rates: u.overTime(emitted), Real: u.Rates,
		Alike:    u.Recording == nil && u.online == nil && b.Topology.Routes.Guard == 0 && alike(u.Rates) && alike(emitted),
		Recorded: u.Recording != nil, Seed: t.Seed("watched"),
	})
}

// beliefBytes is for a belief with each packet that is under way, and with each arrival that a mix remembers.
func (n *Network) beliefBytes(f part.Flow) float64 {
	const perBelief = 250 // with the slack of lists that grow
	window, rules := 0.0, n.linkRules()
	for _, rule := range rules {
		window = max(window, rule.Window())
	}
	if n.timed == nil {
		return perBelief * (f.InFlight + window*float64(max(len(n.mixes), len(rules))))
	}
	return perBelief * (f.Block + f.InFlight + f.Load*window*n.transit.Mixes)
}
