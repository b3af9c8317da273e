package model

import (
	"math"

	"mixsim/internal/core/law"
	"mixsim/internal/store/result"
)

// Timings describes the delays in seconds, or is nil under the round clock.
// Measured may be nil.
func (n *Network) Timings(measured law.Curve) *result.Timings {
	if n.timed == nil {
		return nil
	}
	var objective, achieved law.Curve
	if n.objective != nil {
		objective = n.objective.Law
	}
	if n.experienced != nil {
		achieved = *n.experienced
	}
	step := n.stepFor(objective, achieved, measured)
	t := &result.Timings{
		Objective: n.timing(objective, step), Achieved: n.timing(achieved, step), Measured: n.timing(measured, step),
		Nodes: []result.NodeTiming{},
	}
	var before law.Law
	for i, node := range n.timed.Nodes {
		if !node.Mix {
			continue
		}
		if len(t.Nodes) == 0 || node.Wait != before {
			t.Nodes = append(t.Nodes, result.NodeTiming{Timing: *n.timing(node.Wait, n.stepFor(node.Wait))})
			before = node.Wait
		}
		last := &t.Nodes[len(t.Nodes)-1]
		last.Names = append(last.Names, n.Graph.Nodes[i].Name)
	}
	return t
}

// shownTail is the share of the longest delays that a Timing leaves out.
const shownTail = 1e-3

// stepFor returns the least of 1, 2 or 5 times a power of ten seconds that gives at most 200 bins.
func (n *Network) stepFor(curves ...law.Curve) float64 {
	least := 1e-9
	for _, c := range curves {
		if c != nil {
			least = max(least, law.Reach(c, shownTail)*n.round/199)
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

func (n *Network) timing(c law.Curve, step float64) *result.Timing {
	if c == nil {
		return nil
	}
	round := n.round
	within := func(tail float64) float64 { return law.Reach(c, tail) * round }
	t := &result.Timing{Step: step, Seconds: result.Seconds{Mean: max(0, c.Mean()) * round, P50: within(0.5), P95: within(0.05), P99: within(0.01)}}
	for left := 1.0; left > shownTail && len(t.PMF) < 200; {
		beyond := min(left, max(0, c.Beyond(float64(len(t.PMF)+1)*step/round)))
		t.PMF = append(t.PMF, left-beyond)
		left = beyond
	}
	return t
}

func (n *Network) linked() bool { return n.topology.Link != nil || n.topology.LinkFile != "" }

// meanParts is for a network of stages.
func (n *Network) meanParts() *result.MeanParts {
	parts := new(result.MeanParts)
	for _, stage := range n.Stages {
		parts.Mixes += stage.Mean()
	}
	if n.linked() {
		parts.Links = max(0, n.Achieved.Mean()-parts.Mixes)
	}
	if n.Experienced != nil {
		parts.SlotWait, parts.InboxWait = new(n.entryWait), n.inboxWait
	}
	return parts
}

// P99 returns the rounds within which 99% of the messages arrive once they are
// written. Only the round clock makes them whole. Experienced must not be nil.
func (n *Network) P99() float64 {
	if n.timed != nil {
		return law.Reach(n.experienced, 0.01)
	}
	return float64(n.Experienced.Quantile(0.99))
}
