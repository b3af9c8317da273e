package topology

import (
	"fmt"
	"slices"
	"strings"

	"mixsim/delay"
)

// Check returns all the faults of the graph, joined by errors.Join.
func (g Graph) Check() error {
	_, err := g.plan()
	return err
}

// checker collects the faults of a graph.
type checker struct {
	Graph
	index  map[string]int
	faults []error
}

func (c *checker) fault(format string, args ...any) {
	c.faults = append(c.faults, fmt.Errorf(format, args...))
}

func (c *checker) checkNames() {
	c.index = map[string]int{}
	for i, n := range c.Nodes {
		if _, taken := c.index[n.Name]; taken {
			c.fault("two nodes are named %q; rename one", n.Name)
		} else if n.Name == Exit || n.Name == "" {
			c.fault("node %d cannot be named %q; give it another name", i+1, n.Name)
		} else {
			c.index[n.Name] = i
		}
	}
	if _, ok := c.index[c.Entry]; !ok {
		c.fault("the entry %q is not a node; name the node at which messages arrive", c.Entry)
	}
}

func (c *checker) checkNode(n Node) {
	for _, link := range n.Links {
		if _, ok := c.index[link.To]; !ok && link.To != Exit {
			c.fault("node %q sends to %q, which is not a node; add that node, or send to another or to %q", n.Name, link.To, Exit)
		}
		if link.Latency < 0 || link.Latency > delay.MaxRounds {
			c.fault("node %q has a latency of %d; use 0 to %d rounds", n.Name, link.Latency, delay.MaxRounds)
		}
	}
	kind, known := kinds[n.Kind]
	err := fmt.Errorf("%q is not a kind of node", n.Kind)
	if known {
		err = kind.check(n)
	}
	if err != nil {
		c.fault("node %q: %v; correct its settings", n.Name, err)
	}
	if kind.oneLink && len(n.Links) != 1 {
		c.fault("node %q has %d links; a %s has one, so route with a switch", n.Name, len(n.Links), n.Kind)
	}
}

// used reports whether a message can ever take the link.
func (n Node) used(link Link) bool { return !kinds[n.Kind].routes || link.P != 0 }

// waits reports whether the node holds every message for a round or more.
func (n Node) waits() bool { return kinds[n.Kind].delays && len(n.Delay) > 1 && n.Delay[0] == 0 }

func (c *checker) checkPaths() {
	forward, backward := make([][]int, len(c.Nodes)), make([][]int, len(c.Nodes))
	var last []int
	for i, n := range c.Nodes {
		for _, link := range n.Links {
			to, known := c.index[link.To]
			if known {
				forward[i] = append(forward[i], to)
			}
			switch {
			case !n.used(link):
			case known:
				backward[to] = append(backward[to], i)
			default: // a missing node has its own fault
				last = append(last, i)
			}
		}
	}
	entry, hasEntry := c.index[c.Entry]
	var reached []bool
	if hasEntry {
		reached = flood(forward, entry)
	}
	leaves := flood(backward, last...)
	for i, n := range c.Nodes {
		if at, ok := c.index[n.Name]; !ok || at != i {
			continue
		}
		if hasEntry && !reached[i] {
			c.fault("node %q cannot be reached from the entry; send to it, or remove it", n.Name)
		}
		if !leaves[i] {
			c.fault("there is no way out from node %q; give it a path to %q", n.Name, Exit)
		}
	}
}

func flood(next [][]int, from ...int) []bool {
	seen, stack := make([]bool, len(next)), slices.Clone(from)
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !seen[i] {
			seen[i] = true
			stack = append(stack, next[i]...)
		}
	}
	return seen
}

// order sorts the nodes so that a message that moves within a round moves
// forward, and reports the cycles that prevent it.
func (c *checker) order() []int {
	var order, path []int
	open, done := make([]bool, len(c.Nodes)), make([]bool, len(c.Nodes))
	var visit func(i int)
	visit = func(i int) {
		n := c.Nodes[i]
		open[i] = true
		path = append(path, i)
		for _, link := range n.Links {
			to, known := c.index[link.To]
			switch {
			case !known || link.Latency != 0 || n.waits() || !n.used(link) || done[to]:
			case open[to]:
				var names []string
				for _, j := range path[slices.Index(path, to):] {
					names = append(names, fmt.Sprintf("%q", c.Nodes[j].Name))
				}
				c.fault("the cycle %s → %s can cost no round; add latency = 1 to one of its links", strings.Join(names, " → "), names[0])
			default:
				visit(to)
			}
		}
		open[i] = false
		done[i] = true
		path = path[:len(path)-1]
		order = append(order, i)
	}
	for i := range c.Nodes {
		if !done[i] {
			visit(i)
		}
	}
	slices.Reverse(order)
	return order
}
