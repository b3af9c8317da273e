package scenario

import (
	"slices"

	"mixsim/delay"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/topology"
)

// Fits are the ways of fitting stages to the objective.
var Fits = []string{"identical", "distinct"}

// Topology is a network whose designed delays are still to be found.
type Topology struct {
	Kind string
	// A single mix, a cascade and a stratified network are Stages mixes in a
	// row, with Delays or else fitted to the objective.
	Stages, Width int
	Delays        []*Delay
	Fit           string
	MinShare      float64
	// Any other network is Graph, in which Delays has one for each mix that needs it.
	Graph topology.Graph
}

func (t *Topology) delays() []*Delay { return slices.Compact(slices.Clone(t.Delays)) }

func (t *Topology) read(s *section, objective bool) {
	t.Kind = s.kindOf([]string{"single", "cascade", "parallel-exponential", "stratified", "graph"}, required,
		"delay delays nodes layers width fit min_share alpha entry node")
	switch t.Kind {
	case "single":
		t.Stages, t.Fit = 1, Fits[0]
		if !s.table("delay", t.addDelay) && !objective {
			s.lack("delay", "give the mix a delay, or add an [objective] for it to follow")
		}
	case "cascade":
		t.readStages(s, "nodes", objective)
	case "stratified":
		t.Width = s.whole("width", 1, maxNodes, required)
		if t.readStages(s, "layers", objective); t.Stages*t.Width > maxNodes {
			s.fault("width", "%s are past the limit of %s; use fewer or narrower layers", text.Counted(t.Stages*t.Width, "node"), text.Count(maxNodes))
		}
	case "parallel-exponential":
		nodes := s.whole("nodes", 1, maxNodes, required)
		alpha, _ := readAlpha(s)
		t.Graph = topology.ParallelExponential(nodes, alpha)
	case "graph":
		t.readGraph(s)
	}
}

func (t *Topology) addDelay(s *section) { t.Delays = append(t.Delays, readDelay(s)) }

func (t *Topology) readStages(s *section, count string, objective bool) {
	given, stages := s.either("delay", "delays"), required
	if n := len(s.in.Get("delays").List); n > 0 && given == "delays" {
		stages = setting.OfInt(n)
	}
	t.Stages = s.whole(count, 1, maxNodes, stages)
	switch {
	case given == "delay":
		s.table("delay", t.addDelay)
		t.Delays = slices.Repeat(t.Delays, t.Stages)
	case given == "delays":
		s.tables("delays", maxNodes, "a list of delays", t.addDelay)
		if n := len(t.Delays); n != t.Stages && n > 0 && t.Stages > 0 {
			s.fault("delays", "the list has %s, and %s is %d; give one for each", text.Counted(n, "delay"), count, t.Stages)
		}
	case !objective:
		s.lack("delay", "give delay or delays, or add an [objective] to fit them to")
		s.unsure = true
	default:
		if t.Fit = s.choice("fit", Fits, setting.OfText(Fits[0])); t.Fit == "distinct" || s.has("min_share") {
			t.MinShare, _ = s.real("min_share", span{0, 1, false}, setting.OfFloat(0.5))
		}
	}
}

func (t *Topology) readGraph(s *section) {
	t.Graph.Entry = s.label("entry", required, "the name of the node at which messages arrive")
	whole := t.Graph.Entry != ""
	s.tables("node", maxNodes, "[[topology.node]] tables", func(s *section) {
		node := t.readNode(s)
		whole = whole && node.Name != "" && node.Kind != "" && len(node.Links) > 0 &&
			!slices.ContainsFunc(node.Links, func(l topology.Link) bool { return l.To == "" })
		t.Graph.Nodes = append(t.Graph.Nodes, node)
	})
	if whole && len(t.Graph.Nodes) > 0 { // or the graph's faults would echo the keys'
		for _, err := range fault.Split(t.Graph.Check()) {
			s.fault("", "%v", err)
		}
	}
}

func (t *Topology) readNode(s *section) topology.Node {
	n := topology.Node{Name: s.label("name", required, "a name for the node")}
	n.Kind = topology.Kind(s.kindOf([]string{"mix", "switch", "pool"}, required, "delay to latency routes keep fraction"))
	link := func(s *section) topology.Link {
		l := topology.Link{To: s.label("to", required, `the name of the next node, or "exit"`)}
		if s.has("latency") {
			l.Latency = s.whole("latency", 0, delay.MaxRounds, required)
		}
		return l
	}
	switch n.Kind {
	case topology.Mix:
		// Until it is solved, a design stands as a delay that may be 0.
		n.Delay = delay.Fixed(0)
		if !s.table("delay", t.addDelay) {
			s.lack("delay", `give a delay, such as { kind = "geometric", mean = 3 }`)
		} else if d := t.Delays[len(t.Delays)-1]; d.PMF != nil {
			n.Delay = d.PMF
		}
		n.Links = append(n.Links, link(s))
	case topology.Pool:
		n.Keep = s.whole("keep", 0, MaxLoad, required)
		n.Fraction, _ = s.real("fraction", span{0, 1, true}, required)
		n.Links = append(n.Links, link(s))
	case topology.Switch:
		sound := true
		s.tables("routes", maxNodes, `a list such as [{ to = "exit", p = 1 }]`, func(s *section) {
			l := link(s)
			p, ok := s.real("p", span{0, 1, false}, required)
			l.P, sound = p, sound && ok
			n.Links = append(n.Links, l)
		})
		for i := 0; i < len(n.Links) && !sound; i++ {
			n.Links[i].P = 1 / float64(len(n.Links))
		}
	}
	return n
}
