package scenario

import (
	"slices"

	"mixsim/delay"
	"mixsim/design"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/topology"
)

// Fits are the ways of fitting stages to the objective.
var Fits = []string{"identical", "distinct"}

// Topology is a network whose designed delays are still to be found.
type Topology struct {
	Kind string
	// A single mix, a cascade and a stratified network are Stages mixes in a
	// row, with Delays or else fitted to the objective.
	Stages, Width int // Width is that of the widest layer, or 0 without layers
	Widths        []int
	Delays        []*Delay
	Fit           string
	MinShare      float64
	// Any other network is Graph. If the file lists its nodes, Nodes has them too.
	Graph topology.Graph
	Nodes []Node
	// Looped says that a message passes a few nodes in each round of its delay.
	Looped bool

	Continuous bool
	Routes     Routes
	// Link delays each hop, or else LinkFile has the latencies between places. LinkUnit is "" if it is left to the file.
	Link     *Delay
	LinkFile string
	LinkUnit string
	OneWay   bool
	Corrupt  Corrupt
	// PacketBytes is 0 if it is not given.
	PacketBytes int
}

// The kinds of topology that a design can be fitted to.
const (
	Single     = "single"
	Cascade    = "cascade"
	Stratified = "stratified"
)

const stageKeys = " delay delays fit min_share target"

var topologyKinds = []kind[Topology]{
	{Single, "delay", readSingle},
	{Cascade, "nodes" + stageKeys, readCascade},
	{"parallel-exponential", "nodes alpha", readParallel},
	{Stratified, "layers width" + stageKeys + routeKeys, readStratified},
	{"graph", "entry node", readGraph},
}

// TopologyKinds names every kind of topology.
func TopologyKinds() []string { return names(topologyKinds) }

// delays lists each delay that the file gives.
func (t *Topology) delays() []*Delay {
	all := slices.Compact(slices.Clone(t.Delays))
	for _, n := range t.Nodes {
		all = append(all, n.Delay)
	}
	return all
}

func (t *Topology) read(s *section) {
	t.Kind = readKind(s, topologyKinds, t)
	t.readShared(s)
}

func readSingle(s *section, t *Topology) {
	t.Stages = 1
	t.Fit = Fits[0]
	if !s.table("delay", t.addDelay) && s.scenario.Objective == nil {
		s.lack("delay", "give the mix a delay, or add an [objective] for it to follow")
	}
}

func readCascade(s *section, t *Topology) { t.readStages(s, "nodes") }

// readTarget takes the delay that given stages were fitted to. They carry it
// along, so that they can be pasted into a file with any objective.
func readTarget(s *section) {
	if s.scenario.Objective != nil {
		s.notes.Add(note.ObjectiveUnused)
	}
	s.scenario.Objective = readDelay(s)
}

func readStratified(s *section, t *Topology) {
	if s.in.Get("width").Kind == setting.List {
		t.readWidths(s)
	} else {
		t.Width = s.whole("width", 1, maxNodes, required)
	}
	t.readStages(s, "layers")
	if t.Widths == nil && t.Stages > 0 {
		t.Widths = slices.Repeat([]int{t.Width}, t.Stages)
	}
	nodes := 0
	for _, width := range t.Widths {
		nodes += width
	}
	if len(t.Widths) != t.Stages && t.Stages > 0 {
		s.fault("width", "the list has %s for %s; give one for each, or one number for all", text.Counted(len(t.Widths), "width"), text.Counted(t.Stages, "layer"))
	} else if nodes > maxNodes {
		s.fault("width", "%s are past the limit of %s; use fewer or narrower layers", text.Counted(nodes, "node"), text.Count(maxNodes))
	}
	t.readRoutes(s)
}

func readParallel(s *section, t *Topology) {
	s.needsRounds("this topology", "a stratified one with an exponential delay")
	nodes := s.whole("nodes", 1, maxNodes, required)
	alpha, _ := readAlpha(s)
	t.Graph = topology.ParallelExponential(nodes, alpha)
	t.Looped = true
}

func (t *Topology) addDelay(s *section) { t.Delays = append(t.Delays, readDelay(s)) }

func (t *Topology) readStages(s *section, count string) {
	given, stages := s.either("delay", "delays"), required
	if n := len(s.in.Get("delays").List); n > 0 && given == "delays" {
		stages = setting.OfInt(n)
	} else if t.Widths != nil {
		stages = setting.OfInt(len(t.Widths))
	}
	t.Stages = s.whole(count, 1, maxNodes, stages)
	if given != "" {
		s.table("target", readTarget)
	}
	switch {
	case given == "delay":
		s.table("delay", t.addDelay)
		t.Delays = slices.Repeat(t.Delays, t.Stages)
	case given == "delays":
		s.tables("delays", maxNodes, "a list of delays", t.addDelay)
		if n := len(t.Delays); n != t.Stages && n > 0 && t.Stages > 0 {
			s.fault("delays", "the list has %s, and %s is %d; give one for each", text.Counted(n, "delay"), count, t.Stages)
		}
	case s.scenario.Objective == nil:
		s.lack("delay", "give delay or delays, or add an [objective] to fit them to")
		s.unsure = true
	default:
		t.Fit = s.choice("fit", Fits, setting.OfText(Fits[0]))
		if t.Fit == "distinct" || s.has("min_share") {
			t.MinShare, _ = s.real("min_share", span{0, 1, false}, setting.OfFloat(0.5))
		}
	}
}

func readGraph(s *section, t *Topology) {
	t.Graph.Entry = s.label("entry", required, "the name of the node at which messages arrive")
	whole := t.Graph.Entry != ""
	s.tables("node", maxNodes, "[[topology.node]] tables", func(s *section) {
		t.Nodes = append(t.Nodes, readNode(s))
		node := t.Nodes[len(t.Nodes)-1].Vertex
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

// FitTo finds the delays of the stages.
func (t *Topology) FitTo(target delay.PMF) (design.Cascade, error) {
	if t.Fit == "distinct" {
		return design.Distinct(target, t.Stages, t.MinShare)
	}
	return design.Identical(target, t.Stages)
}
