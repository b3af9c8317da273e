package model

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/design"
	"mixsim/internal/config/scenario"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/num/kernel"
	"mixsim/topology"
)

// The optimal design holds a dozen matrices like X, and multiplies by N × N
// ones some hundred times.
const (
	optimalCells = 1e7
	optimalWork  = 1e10
)

func (m *Model) buildNetwork() (err error) {
	if m.Objective != nil {
		if m.Wanted, err = m.solve(m.Objective); err != nil {
			return err
		}
	}
	if m.Topology.Stages > 0 {
		err = m.buildStages()
	} else {
		err = m.buildGraph()
	}
	if err == nil {
		err = m.findMixes()
	}
	if err != nil {
		return err
	}
	if m.Topology.Continuous {
		return m.buildContinuous()
	}
	m.Network, err = m.withLinks(m.Graph).Network()
	if err == nil {
		m.rough, err = m.roughDelay()
	}
	if err != nil {
		return m.fault("topology", "%v", err)
	}
	if m.Graph.Linear() {
		m.Achieved = m.rough
	}
	return nil
}

func (m *Model) buildStages() (err error) {
	t := m.Topology
	var solved delay.PMF
	for i, d := range t.Delays {
		if i == 0 || d != t.Delays[i-1] {
			if solved, err = m.solve(d); err != nil {
				return err
			}
		}
		m.Stages = append(m.Stages, solved)
	}
	if m.Stages == nil {
		if m.Stages, err = m.fit(); err != nil {
			return err
		}
	}
	if t.Width > 0 {
		m.Graph = topology.Layered(t.Widths, m.Stages...)
	} else {
		m.Graph = topology.Cascade(m.Stages...)
	}
	return nil
}

func (m *Model) buildGraph() (err error) {
	m.Graph = m.Topology.Graph
	m.Graph.Nodes = slices.Clone(m.Graph.Nodes)
	for i, n := range m.Topology.Nodes {
		if n.Delay == nil {
			continue
		}
		if m.Graph.Nodes[i].Delay, err = m.solve(n.Delay); err != nil {
			return err
		}
	}
	return nil
}

// roughDelay is the delay of the graph with a geometric mix for each node
// whose delay follows the traffic.
func (m *Model) roughDelay() (delay.PMF, error) {
	g, mean := m.Graph, 0.0
	for _, d := range m.Stages {
		mean += d.Mean()
	}
	if mean > delay.MaxRounds {
		return nil, fmt.Errorf("the mean delay is %s rounds, past the limit of %s; shorten the delays or use longer rounds", text.Number(mean), text.Count(delay.MaxRounds))
	}
	if m.Topology.Width > 0 { // the same delay, from far fewer nodes
		g = topology.Cascade(m.Stages...)
	}
	g.Nodes = slices.Clone(g.Nodes)
	for i, n := range m.Topology.Nodes {
		if n.Wait == nil {
			continue
		}
		wait := n.Wait(m.Load())
		d, err := delay.Geometric(1 / (1 + wait))
		if err != nil {
			return nil, fmt.Errorf("%s %s would hold a message for about %.3g rounds, which puts its tail past the limit of %s; keep fewer, release more or use longer rounds", n.Kind, text.Quote(n.Vertex.Name), wait, text.Count(delay.MaxRounds))
		}
		g.Nodes[i].Kind = topology.Mix
		g.Nodes[i].Delay = d
	}
	return m.withLinks(g).Delay()
}

func (m *Model) solve(d *scenario.Delay) (delay.PMF, error) {
	if d.PMF != nil {
		return d.PMF.Trim(0), nil
	}
	problem := fmt.Sprint(d.Kind, d.Mean, d.Coloring)
	if d.Uses >= scenario.UsesExtent {
		problem += fmt.Sprint(" ", m.columns(), m.Rounds)
	}
	if d.Uses >= scenario.UsesTraffic {
		problem += fmt.Sprint(" ", m.Seed, m.Resolved.Get("traffic"), m.Resolved.Get("profiles"), m.Hashes, m.Targets)
	}
	solved, err := remember(m.cache, problem, func() (design.Design, error) {
		weights := make([]float64, m.columns()) // the crowd's error does not count
		copy(weights, m.Rates)
		return d.Solve(scenario.Facts{Rounds: m.Rounds, Rates: weights, Sharpness: m.Sharpness, Counts: m.sampleCounts})
	})
	if err != nil {
		return nil, m.fault(d.Key, "%v", err)
	}
	if !solved.Converged {
		m.Notes.Add(note.SolverUnconverged.Of(d.Key))
	}
	m.fitted = m.fitted || d.Uses == scenario.UsesTraffic
	if d.Uses == scenario.UsesTraffic && m.Recording != nil {
		m.Notes.Add(note.FittedToTrace.Of(d.Key))
	}
	if d.Uses == scenario.UsesTraffic && m.Cover != nil {
		m.Notes.Add(note.FittedWithoutCover.Of(d.Key))
	}
	return solved.Delay, nil
}

// sampleCounts returns real messages to fit a design to. Synthetic ones come from
// a stream that no trial uses, or the design would be scored on the noise it fits.
func (m *Model) sampleCounts() (*mat.Dense, error) {
	n := m.columns()
	if cells := float64(m.Rounds) * float64(n); cells > optimalCells || cells*float64(n) > optimalWork {
		return nil, errors.New("an optimal design is limited to rounds × senders of 1e7, and rounds × senders² of 1e10; design on fewer with `mixsim design --toml` and paste the delay, or use a long-term design")
	}
	var counts []int32
	m.eachInput(m.realSource(designTrial), m.Rounds, func(x []int32) { counts = append(counts, x...) })
	x := make([]float64, len(counts))
	kernel.Convert(x, counts)
	return mat.NewDense(m.Rounds, n, x), nil
}

func (m *Model) fit() ([]delay.PMF, error) {
	t := m.Topology
	if t.Stages == 1 {
		return []delay.PMF{m.Wanted}, nil
	}
	fitted, err := remember(m.cache, fmt.Sprint(t.Fit, t.Stages, t.MinShare, m.Wanted), func() (design.Cascade, error) {
		return t.FitTo(m.Wanted)
	})
	if err != nil {
		return nil, m.fault("topology", "%v", err)
	}
	if !fitted.Converged {
		m.Notes.Add(note.FitUnconverged)
	}
	return fitted.Nodes, nil
}
