package scenario

import (
	"fmt"
	"math"

	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/nodes"
	"mixsim/topology"
)

var nodeKinds = []kind[Node]{
	{"mix", "delay to latency", readMix},
	{"switch", "routes", readSwitch},
	{"pool", "keep fraction to latency", readPool},
}

// Node is one [[topology.node]] table.
type Node struct {
	Kind   string
	Vertex topology.Node // a kind that package topology lacks is its Custom
	Delay  *Delay        // that the vertex gets once it is solved, or nil
	About  string        // its other settings, for people
	// Latencies are by link. The vertex has them rounded up.
	Latencies []float64
	// Wait, for a node whose delay follows the traffic, guesses its mean at a
	// load of so many messages a round.
	Wait func(load float64) float64
	// Release, for one that picks them at random, says how many of the messages
	// that it holds leave in a round.
	Release func(held int) int
}

func readNode(s *section) Node {
	n := Node{Vertex: topology.Node{Name: s.label("name", required, "a name for the node")}}
	n.Kind = readKind(s, nodeKinds, &n)
	return n
}

func (n *Node) readLink(s *section) topology.Link {
	l := topology.Link{To: s.label("to", required, `the name of the next node, or "exit"`), P: 1}
	latency := 0.0
	if s.has("latency") {
		latency = s.delayTime("latency")
	}
	l.Latency = int(math.Ceil(latency))
	n.Latencies = append(n.Latencies, latency)
	return l
}

func readMix(s *section, n *Node) {
	n.Vertex.Kind = topology.Mix
	n.Vertex.Delay = delay.Fixed(0) // until it is solved, a design stands as a delay that may be 0
	if !s.table("delay", func(s *section) { n.Delay = readDelay(s) }) {
		s.lack("delay", `give a delay, such as { kind = "geometric", mean = 3 }`)
	} else if s.continuous() && n.Delay.Law.Mean() > 0 {
		n.Vertex.Delay = delay.Fixed(1) // so that a cycle through it costs time
	} else if n.Delay.PMF != nil {
		n.Vertex.Delay = n.Delay.PMF
	}
	n.Vertex.Links = []topology.Link{n.readLink(s)}
}

func readPool(s *section, n *Node) {
	s.needsRounds("a pool", "a mix with an exponential delay")
	keep := s.whole("keep", 0, MaxLoad, required)
	fraction, _ := s.real("fraction", span{0, 1, true}, required)
	n.Vertex = topology.Node{Name: n.Vertex.Name, Kind: topology.Pool, Keep: keep, Fraction: fraction, Links: []topology.Link{n.readLink(s)}}
	n.About = fmt.Sprintf("keeps %d, releases %s", keep, text.Percent(fraction))
	n.Release = func(held int) int { return nodes.Released(keep, fraction, held) }
	n.Wait = func(load float64) float64 { return max(float64(keep)/load, (1-fraction)/fraction*max(1, 1/load)) }
}

func readSwitch(s *section, n *Node) {
	var links []topology.Link
	sound := true
	s.tables("routes", maxNodes, `a list such as [{ to = "exit", p = 1 }]`, func(s *section) {
		l := n.readLink(s)
		var ok bool
		l.P, ok = s.real("p", span{0, 1, false}, required)
		sound = sound && ok
		links = append(links, l)
	})
	for i := 0; i < len(links) && !sound; i++ {
		links[i].P = 1 / float64(len(links))
	}
	n.Vertex.Kind = topology.Switch
	n.Vertex.Links = links
}
