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
	t := m.Topology
	if m.Objective != nil {
		if m.Wanted, err = m.solve(m.Objective); err != nil {
			return err
		}
	}
	var delays []delay.PMF
	for i, d := range t.Delays {
		if i > 0 && d == t.Delays[i-1] {
			delays = append(delays, delays[i-1])
			continue
		}
		solved, err := m.solve(d)
		if delays = append(delays, solved); err != nil {
			return err
		}
	}
	if t.Stages > 0 && delays == nil {
		if delays, err = m.fit(); err != nil {
			return err
		}
	}
	switch m.Graph = t.Graph; {
	case t.Width > 0:
		m.Stages, m.Graph = delays, topology.Stratified(t.Width, delays...)
	case t.Stages > 0:
		m.Stages, m.Graph = delays, topology.Cascade(delays...)
	case len(delays) > 0:
		m.Graph.Nodes = slices.Clone(m.Graph.Nodes)
		for i, n := range m.Graph.Nodes {
			if n.Kind == topology.Mix {
				m.Graph.Nodes[i].Delay, delays = delays[0], delays[1:]
			}
		}
	}
	if m.Network, err = m.Graph.Network(); err == nil {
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

// roughDelay is the delay of the graph with a geometric mix for each pool.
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
	for i, n := range g.Nodes {
		if n.Kind == topology.Pool {
			wait := max(float64(n.Keep)/m.Load(), (1-n.Fraction)/n.Fraction*max(1, 1/m.Load()))
			d, err := delay.Geometric(1 / (1 + wait))
			if err != nil {
				return nil, fmt.Errorf("pool %s would hold a message for about %.3g rounds, which puts its tail past the limit of %s; keep fewer, release more or use longer rounds", text.Quote(n.Name), wait, text.Count(delay.MaxRounds))
			}
			g.Nodes[i].Kind, g.Nodes[i].Delay = topology.Mix, d
		}
	}
	return g.Delay()
}

func (m *Model) solve(d *scenario.Delay) (delay.PMF, error) {
	if d.PMF != nil {
		return d.PMF.Trim(0), nil
	}
	n, problem := len(m.Senders), fmt.Sprint(d.Kind, d.Mean, d.Coloring)
	switch d.Kind {
	case scenario.ShortTerm:
		problem += fmt.Sprint(" ", n, m.Rounds)
	case scenario.Optimal:
		problem += fmt.Sprint(" ", m.Rounds, m.Seed, m.Scenario.Resolved.Get("traffic"), m.Scenario.Resolved.Get("profiles"), m.Hashes)
	}
	solved, err := remember(m.cache, problem, func() (design.Design, error) {
		switch d.Kind {
		case scenario.Spread:
			return design.Spread(d.Mean, d.Coloring)
		case scenario.Sharp:
			return design.Sharp(d.Mean, d.Coloring)
		case scenario.ShortTerm:
			return design.ShortTerm(d.Mean, n, m.Rounds)
		}
		x, err := m.firstCounts()
		if err != nil {
			return design.Design{}, err
		}
		return design.Optimal(d.Mean, x, m.Rates, m.Sharpness)
	})
	if err != nil {
		return nil, m.fault(d.Key, "%v", err)
	}
	if !solved.Converged {
		m.warn("The solver for %s did not converge: its delay keeps the budget, but a better one may exist.", d.Key)
	}
	if d.Kind == scenario.Optimal && m.Cover != nil {
		m.warn("The delay of %s is optimal for the real messages alone, without the cover traffic.", d.Key)
	}
	return solved.Delay, nil
}

// firstCounts returns the real messages of the first trial's X.
func (m *Model) firstCounts() (*mat.Dense, error) {
	n := len(m.Senders)
	if cells := float64(m.Rounds) * float64(n); cells > optimalCells || cells*float64(n) > optimalWork {
		return nil, errors.New("an optimal design is limited to rounds × senders of 1e7, and rounds × senders² of 1e10; design on fewer with `mixsim design --toml` and paste the delay, or use a long-term design")
	}
	counts, x := make([]int32, m.Rounds*n), make([]float64, m.Rounds*n)
	m.pattern(0).Count(0, counts)
	kernel.Convert(x, counts)
	return mat.NewDense(m.Rounds, n, x), nil
}

func (m *Model) fit() ([]delay.PMF, error) {
	t := m.Topology
	if t.Stages == 1 {
		return []delay.PMF{m.Wanted}, nil
	}
	fitted, err := remember(m.cache, fmt.Sprint(t.Fit, t.Stages, t.MinShare, m.Wanted), func() (design.Cascade, error) {
		if t.Fit == "distinct" {
			return design.Distinct(m.Wanted, t.Stages, t.MinShare)
		}
		return design.Identical(m.Wanted, t.Stages)
	})
	if err != nil {
		return nil, m.fault("topology", "%v", err)
	}
	if !fitted.Converged {
		m.warn("The fit of the nodes did not converge: they keep the budget, but a closer fit may exist.")
	}
	return fitted.Nodes, nil
}
