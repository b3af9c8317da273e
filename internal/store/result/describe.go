package result

import (
	"fmt"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
	"mixsim/topology"
)

// NewSetup describes a model.
func NewSetup(m *model.Model) Setup {
	s := Setup{
		Format: Format, Version: Version, Name: m.Name, Rounds: m.Rounds, Senders: len(m.Senders), Receivers: len(m.Receivers),
		Trials: m.Trials, Seed: m.Seed, Rates: m.Rates, Scenario: m.Resolved, Inputs: m.Hashes,
		Warnings: append(append([]string{}, m.Warnings...), m.TheoryWarnings()...),
		Delay:    Delays{Objective: newFilter(m, m.Wanted, nil), Achieved: newFilter(m, m.Achieved, m.Stages), Nodes: []NodeDelay{}},
		Network:  Network{Entry: m.Graph.Entry},
	}
	if m.Wanted == nil {
		s.Warnings = append(s.Warnings, noObjective)
	}
	s.Delay.TotalVariation.AchievedVsObjective = Distance(m.Achieved, m.Wanted)
	if r := m.Recording; r != nil {
		s.Trace = &Trace{r.Rows, r.Skipped, len(r.Events), r.EmptyRounds}
	}
	if m.Cover != nil {
		s.Cover = &Cover{Overhead: (signal.Sum(m.SenderDummies) + signal.Sum(m.NetworkDummies)) / signal.Sum(m.Rates)}
	}
	for _, n := range m.Graph.Nodes {
		node := Node{Name: n.Name, Kind: string(n.Kind)}
		switch n.Kind {
		case topology.Mix:
			node.About = "mean " + text.Number(n.Delay.Mean())
			s.Delay.addNode(n.Name, n.Delay)
		case topology.Pool:
			node.About = fmt.Sprintf("keeps %d, releases %s", n.Keep, text.Percent(n.Fraction))
		}
		for _, link := range n.Links {
			if n.Kind != topology.Switch {
				link.P = 1
			}
			node.Links = append(node.Links, Link(link))
		}
		s.Network.Nodes = append(s.Network.Nodes, node)
	}
	return s
}

// addNode lists a mix, together with the one before if their delays are equal.
func (d *Delays) addNode(name string, pmf delay.PMF) {
	if last := len(d.Nodes) - 1; last >= 0 && slices.Equal(d.Nodes[last].PMF, pmf) {
		d.Nodes[last].Names = append(d.Nodes[last].Names, name)
		return
	}
	d.Nodes = append(d.Nodes, NodeDelay{[]string{name}, pmf, pmf.Mean()})
}

// Distance is the total variation between two delays, or nil if either is.
func Distance(a, b delay.PMF) *float64 {
	if a == nil || b == nil {
		return nil
	}
	return new(delay.TotalVariation(a, b))
}

// NewDistribution describes a delay, which may be nil.
func NewDistribution(d delay.PMF) *Distribution {
	if d == nil {
		return nil
	}
	return &Distribution{d, d.Mean(), d.Variance(), d.Quantile(0.95), d.Quantile(0.99)}
}

// newFilter describes a delay that may be known as a product of factors.
func newFilter(m *model.Model, d delay.PMF, factors []delay.PMF) *Filter {
	if d == nil {
		return nil
	}
	f := &Filter{Distribution: *NewDistribution(d)}
	f.Gamma1, f.Gamma2, f.Gamma3 = d.Gammas()
	if n := len(m.Senders); m.Rounds > n+1 {
		f.StopBandEnergy = new(d.StopBandEnergy(n, m.Rounds))
	}
	// The factors' zeros are the product's, where rounding would scatter repeated ones.
	if factors == nil {
		factors = []delay.PMF{d}
	}
	f.MinimumPhase = !slices.ContainsFunc(factors, func(factor delay.PMF) bool { return !factor.MinimumPhase() })
	return f
}

// NewCheck says what to expect of a model, without simulating it.
func NewCheck(m *model.Model) *Check {
	c := &Check{Setup: NewSetup(m), MSE: MSE{Blind: adversary.MSE(m.Rates, adversary.BlindErrors(m.Truth))}, MemoryBytes: int64(m.Memory)}
	for _, named := range c.Delay.Shown() {
		expected := &Theory{Exact: m.Forecast(named.PMF)}
		expected.Asymptotic, expected.ClosedForm = m.Limits(named.PMF)
		named.Filter.Expected = expected
	}
	if m.HasExact() && !m.CanForecast() {
		c.Warnings = append(c.Warnings, "At this size the exact error takes as long as a run, which gives it; here it is null.")
	}
	if c.Delay.Achieved == nil {
		return c
	}
	c.MSE.Theory = *c.Delay.Achieved.Expected
	if c.Delay.Objective != nil {
		got, wanted := c.MSE.Theory.Exact, c.Delay.Objective.Expected.Exact
		if got == nil {
			got, wanted = c.MSE.Theory.Asymptotic, c.Delay.Objective.Expected.Asymptotic
		}
		if got != nil && *wanted > 1e-12*c.MSE.Blind {
			c.PrivacyKept = new(*got / *wanted)
		} else {
			c.Warnings = append(c.Warnings, "The objective has no known error above 0, so the share of its privacy that is kept is left out.")
		}
	}
	return c
}

// NewDesign describes a model's objective and, if its topology is a cascade, the fit.
func NewDesign(m *model.Model) *Design {
	c := NewCheck(m)
	d := &Design{
		Format: Format, Version: Version, Kind: m.Objective.Kind, Senders: c.Senders, Rounds: c.Rounds,
		Filter: *c.Delay.Objective, Blind: c.MSE.Blind, Warnings: c.Warnings, Scenario: c.Scenario,
	}
	if m.Topology.Kind == "cascade" {
		d.Cascade = &Cascade{m.Stages, *c.Delay.Achieved, *c.Delay.TotalVariation.AchievedVsObjective, c.PrivacyKept}
	}
	return d
}
