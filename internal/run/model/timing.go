package model

import (
	"math"

	"mixsim/internal/core/law"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Timings describes the delays in seconds, or is nil under the round clock.
// Measured may be nil.
func (m *Model) Timings(measured law.Curve) *result.Timings {
	if m.timed == nil {
		return nil
	}
	var objective, achieved law.Curve
	if m.Objective != nil {
		objective = m.Objective.Law
	}
	if m.experienced != nil {
		achieved = m.experienced.Lattice
	}
	step := m.stepFor(objective, achieved, measured)
	t := &result.Timings{Objective: m.timing(objective, step), Achieved: m.timing(achieved, step), Measured: m.timing(measured, step), Nodes: []result.NodeTiming{}}
	var before law.Law
	for i, node := range m.timed.Nodes {
		if !node.Mix {
			continue
		}
		if len(t.Nodes) == 0 || node.Wait != before {
			t.Nodes = append(t.Nodes, result.NodeTiming{Timing: *m.timing(node.Wait, m.stepFor(node.Wait))})
			before = node.Wait
		}
		last := &t.Nodes[len(t.Nodes)-1]
		last.Names = append(last.Names, m.Graph.Nodes[i].Name)
	}
	return t
}

// shownTail is the share of the longest delays that a Timing leaves out.
const shownTail = 1e-3

// stepFor returns the least of 1, 2 or 5 times a power of ten seconds that gives at most 200 bins.
func (m *Model) stepFor(curves ...law.Curve) float64 {
	least := 1e-9
	for _, c := range curves {
		if c != nil {
			least = max(least, law.Reach(c, shownTail)*m.Traffic.Round.Seconds()/199)
		}
	}
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power >= least {
			return digit * power
		}
	}
	return 10 * power
}

func (m *Model) timing(c law.Curve, step float64) *result.Timing {
	if c == nil {
		return nil
	}
	round := m.Traffic.Round.Seconds()
	within := func(tail float64) float64 { return law.Reach(c, tail) * round }
	t := &result.Timing{Step: step, Seconds: result.Seconds{Mean: max(0, c.Mean()) * round, P50: within(0.5), P95: within(0.05), P99: within(0.01)}}
	for left := 1.0; left > shownTail && len(t.PMF) < 200; {
		beyond := min(left, max(0, c.Beyond(float64(len(t.PMF)+1)*step/round)))
		t.PMF = append(t.PMF, left-beyond)
		left = beyond
	}
	return t
}

// describeDeployment completes the description of the graph.
func (m *Model) describeDeployment(n *result.Network) {
	round := m.Traffic.Round.Seconds()
	if link := m.Topology.Link; link != nil {
		mean := text.Number(link.PMF.Mean())
		if round > 0 {
			mean = text.Span(link.PMF.Mean() * round)
		}
		n.Link = link.Kind + ", mean " + mean
	}
	for i := range n.Nodes {
		n.Nodes[i].Corrupt = m.corrupt[n.Nodes[i].Name]
	}
	if m.timed == nil {
		return
	}
	n.Continuous = true
	n.SpreadSeconds = new(m.journey.Spread() * round)
	if m.regions != nil {
		n.Link = "half the round trip between " + text.Counted(len(m.regions), "region")
	}
	for i, node := range m.timed.Nodes {
		if node.Mix && m.regions != nil {
			n.Nodes[i].Region = m.regions[node.Region]
		}
		for k, route := range node.Routes {
			n.Nodes[i].Links[k].Latency = 0
			n.Nodes[i].Links[k].LatencySeconds = route.Latency * round
		}
	}
}
