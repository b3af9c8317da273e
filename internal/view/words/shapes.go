package words

import (
	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Shape is a delay at the finest grain that a result has: in rounds, or under the
// continuous clock in bins. Its figures count the steps of its Clock.
type Shape struct {
	Name           string
	Nodes          []string // that have it, if it is a node's
	Clock          Clock
	PMF            delay.PMF
	Binned         bool // element k is for k to k+1 steps, and not for k
	Mean, P95, P99 float64
}

func binned(name string, t result.Timing) Shape {
	return Shape{Name: name, Clock: Clock{&t.Step}, PMF: t.PMF, Binned: true, Mean: t.Mean / t.Step, P95: t.P95 / t.Step, P99: t.P99 / t.Step}
}

// InRounds lists the delays from end to end as the adversary at the edges counts them.
func InRounds(s *result.Setup) []Shape {
	var all []Shape
	for _, n := range s.Delay.Shown() {
		all = append(all, Shape{Name: n.Name, Clock: Clock{s.RoundSeconds}, PMF: n.PMF, Mean: n.Mean, P95: float64(n.P95), P99: float64(n.P99)})
	}
	return all
}

// Shapes lists the delays from end to end: objective, achieved and measured.
func Shapes(s *result.Setup) []Shape {
	all, t := InRounds(s), s.Delay.Timed
	for i := 0; i < len(all) && t != nil; i++ {
		if timing := map[string]*result.Timing{"objective": t.Objective, "achieved": t.Achieved, "measured": t.Measured}[all[i].Name]; timing != nil {
			all[i] = binned(all[i].Name, *timing)
		}
	}
	return all
}

// Experienced picks the achieved delay, or the measured one where there is none.
func Experienced(shapes []Shape) (_ Shape, ok bool) {
	for _, s := range shapes {
		if s.Name != "objective" {
			return s, true
		}
	}
	return Shape{}, false
}

// NodeShapes lists the delays of the mixes.
func NodeShapes(s *result.Setup) []Shape {
	var all []Shape
	if t := s.Delay.Timed; t != nil {
		for _, n := range t.Nodes {
			all = append(all, binned(nodeLabel(n.Names), n.Timing))
			all[len(all)-1].Nodes = n.Names
		}
		return all
	}
	for _, n := range s.Delay.Nodes {
		all = append(all, Shape{Name: nodeLabel(n.Names), Nodes: n.Names, Clock: Clock{s.RoundSeconds}, PMF: n.PMF, Mean: n.Mean})
	}
	return all
}

// nodeLabel names the mixes that share a delay.
func nodeLabel(names []string) string {
	if len(names) > 2 {
		return text.Short(names[0], 20) + " to " + text.Short(names[len(names)-1], 20)
	}
	return text.List(names, 2)
}
