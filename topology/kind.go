package topology

import (
	"errors"

	"mixsim/delay"
	"mixsim/nodes"
	"mixsim/sim"
)

// Kind says what a node does.
type Kind string

// The kinds of node.
const (
	Mix    Kind = "mix"    // delays by Delay, over one link
	Switch Kind = "switch" // picks a link by its P
	Pool   Kind = "pool"   // Keep and Fraction, over one link
	Custom Kind = "custom" // whatever New makes
)

// behaviour is all that this package knows of a Kind.
type behaviour struct {
	check   func(Node) error
	maker   func(*step) func() sim.Node
	oneLink bool
	delays  bool // each message on its own, by Delay
	routes  bool // each message on its own, by the links' P
}

func (b behaviour) linear() bool { return b.delays || b.routes }

var kinds = map[Kind]behaviour{
	Mix: {
		oneLink: true, delays: true,
		check: func(n Node) error { return n.Delay.Check() },
		maker: func(s *step) func() sim.Node { return nodes.Mix(s.wait) },
	},
	Switch: {
		routes: true,
		check: func(n Node) error {
			var p delay.PMF
			for _, link := range n.Links {
				p = append(p, link.P)
			}
			return p.Check()
		},
		maker: func(s *step) func() sim.Node { return nodes.Switch(s.share) },
	},
	Pool: {
		oneLink: true,
		check: func(n Node) error {
			if n.Keep < 0 || !(n.Fraction > 0 && n.Fraction <= 1) {
				return errors.New("a pool needs keep ≥ 0 and 0 < fraction ≤ 1")
			}
			return nil
		},
		maker: func(s *step) func() sim.Node { return nodes.Pool(s.node.Keep, s.node.Fraction) },
	},
	Custom: {
		check: func(n Node) error {
			if n.New == nil {
				return errors.New("a custom node needs New")
			}
			return nil
		},
		maker: func(s *step) func() sim.Node { return s.node.New },
	},
}
