package scenario

import (
	"fmt"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
)

const routeKeys = " weights routing guard corrupt_choice"

// Routes says how packets choose their mixes in a stratified network. The zero value is evenly and independently.
type Routes struct {
	Weights [][]float64 // by layer and mix, or nil
	Routing Routing
	Guard   int // the layer, from 1, or 0
}

// Plain reports whether no key has changed the routes.
func (r *Routes) Plain() bool { return r.Weights == nil && !r.Routing.ByLatency && r.Guard == 0 }

// Routing is how a packet's next mix depends on the one at hand.
type Routing struct {
	ByLatency, Balance bool
	Tau                float64
}

var routingKinds = []kind[Routing]{
	{"uniform", "", func(*section, *Routing) {}},
	{"latency", "tau balance", func(s *section, r *Routing) {
		r.ByLatency = true
		r.Tau, _ = s.real("tau", span{0, 1, false}, required)
		r.Balance = s.flag("balance")
	}},
}

func (t *Topology) readRoutes(s *section) {
	r := &t.Routes
	if s.has("weights") {
		t.readWeights(s)
	}
	s.table("routing", func(s *section) { readKind(s, routingKinds, &r.Routing) })
	if s.has("guard") {
		r.Guard = s.whole("guard", 0, max(1, t.Stages), required)
	}
	if s.has("corrupt_choice") {
		t.Corrupt.Worst = s.choice("corrupt_choice", []string{"first", "worst"}, required) == "worst"
	}
	if t.Corrupt.Worst && !s.in.Get("corrupt").Number() {
		s.fault("corrupt_choice", "the adversary needs to know how many mixes it may choose; set topology.corrupt to a number for each layer")
	}
	if !r.Routing.ByLatency {
		return
	}
	if s.in.Get("link", "file").Kind == setting.Missing {
		s.fault("routing", `this needs the latency between each two mixes; set topology.link = { file = "latencies.csv" }`)
	}
	const mostPairs = 2_000_000
	pairs := 0
	for k := 1; k < len(t.Widths); k++ {
		pairs += t.Widths[k-1] * t.Widths[k]
	}
	if pairs > mostPairs {
		s.fault("routing", "%s between neighbouring layers are past the limit of %s; use narrower layers", text.Counted(pairs, "link"), text.Count(mostPairs))
	}
}

func (t *Topology) readWeights(s *section) {
	allowed := span{1e-30, 1e30, false}
	v, _ := s.take("weights", required, "")
	if len(v.List) != len(t.Widths) && t.Widths != nil {
		s.wrong("weights", v, fmt.Sprintf("a list for each of the %s, such as [[3, 1], [1, 1]] for two of two mixes", text.Counted(len(t.Widths), "layer")))
		return
	}
	for k, width := range t.Widths {
		key, layer := fmt.Sprint("weights.", k+1), v.List[k]
		if len(layer.List) != width {
			s.wrong(key, layer, fmt.Sprintf("a list with a weight for each of this layer's %s", text.Counted(width, "node")))
		}
		var weights []float64
		for j, weight := range layer.List {
			if weights = append(weights, weight.Float); !allowed.holds(weight) {
				s.wrong(fmt.Sprint(key, ".", j+1), weight, "a number from 1e-30 to 1e30")
			}
		}
		t.Routes.Weights = append(t.Routes.Weights, weights)
	}
}
