package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/core/law"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
)

// Setup describes the model.
func (m *Model) Setup() result.Setup {
	everyone, _ := m.everyone()
	s := result.Setup{
		Format: result.Format, Version: result.Version, Name: m.Name, Rounds: m.Rounds, Senders: len(everyone), Receivers: len(m.Receivers),
		Trials: m.Trials, Seed: m.Seed, Rates: m.Rates, Load: signal.Sum(everyone), Scenario: m.Settings, Inputs: m.Hashes,
		Noted:   result.Noted{Notes: slices.Concat(m.Notes, m.theoryNotes())},
		Delay:   result.Delays{Objective: m.filter(m.Wanted, nil), Achieved: m.filter(m.Experienced, m.factors()), Timed: m.Timings(nil), Nodes: []result.NodeDelay{}},
		Network: result.Network{Entry: m.Graph.Entry},
	}
	if m.Crowd != nil {
		s.Targets = len(m.Senders)
	}
	if m.Wanted == nil {
		s.Notes.Add(note.NoObjective)
	}
	s.Delay.TotalVariation.AchievedVsObjective = Distance(m.Experienced, m.Wanted)
	if r := m.Recording; r != nil {
		s.Trace = &result.Trace{Rows: r.Rows, SkippedRows: r.Skipped, Observed: len(r.Events), EmptyRounds: r.EmptyRounds}
		if m.Profiles.Real {
			s.Trace.OwnShare = new(r.ownShare)
		}
	}
	if round := m.Traffic.Round; round > 0 {
		s.RoundSeconds = new(round.Seconds())
		s.Network.RoundSeconds = s.RoundSeconds
	}
	if m.Cover != nil {
		s.Cover = &result.Cover{Overhead: (signal.Sum(m.SenderDummies) + signal.Sum(m.NetworkDummies) + m.mixLoad()) / s.Load}
	}
	for i, n := range m.Graph.Nodes {
		node := result.Node{Name: n.Name, Kind: string(n.Kind)}
		if listed := m.Topology.Nodes; listed != nil {
			node.Kind = listed[i].Kind
			node.About = listed[i].About
		}
		for _, link := range n.Links {
			node.Links = append(node.Links, result.Link{To: link.To, P: link.P, Latency: link.Latency})
		}
		if n.Delay != nil {
			node.About = "mean " + text.Number(n.Delay.Mean())
			if s.RoundSeconds != nil {
				node.About = "mean " + text.Span(n.Delay.Mean()**s.RoundSeconds)
			}
			node.Links[0].P = 1
			s.Delay.AddNode(n.Name, n.Delay)
		}
		s.Network.Nodes = append(s.Network.Nodes, node)
	}
	m.describeDeployment(&s.Network)
	return s
}

// factors returns the stages if the delay that users get is their product.
func (m *Model) factors() []delay.PMF {
	if m.timed != nil || m.slots != nil || m.linked() {
		return nil
	}
	return m.Stages
}

// Distance is the total variation between two delays, or nil if either is.
func Distance(a, b delay.PMF) *float64 {
	if a == nil || b == nil {
		return nil
	}
	return new(delay.TotalVariation(a, b))
}

// NewDistribution describes a delay, which may be nil.
func NewDistribution(d delay.PMF) *result.Distribution {
	if d == nil {
		return nil
	}
	return &result.Distribution{PMF: d, Mean: d.Mean(), Variance: d.Variance(), P95: d.Quantile(0.95), P99: d.Quantile(0.99)}
}

// filter describes a delay that may be known as a product of factors.
func (m *Model) filter(d delay.PMF, factors []delay.PMF) *result.Filter {
	if d == nil {
		return nil
	}
	f := &result.Filter{Distribution: *NewDistribution(d)}
	f.Gamma1, f.Gamma2, f.Gamma3 = d.Gammas()
	if n := m.columns(); m.Rounds > n+1 {
		f.StopBandEnergy = new(d.StopBandEnergy(n, m.Rounds))
	}
	// The factors' zeros are the product's, where rounding would scatter repeated ones.
	if factors == nil {
		factors = []delay.PMF{d}
	}
	f.MinimumPhase = !slices.ContainsFunc(factors, func(factor delay.PMF) bool { return !factor.MinimumPhase() })
	return f
}

// Check says what to expect of the model, without simulating it.
func (m *Model) Check() *result.Check {
	c := m.check()
	nulled := result.NullNonFinite(c)
	c.Notes.Add(nulled...)
	return c
}

func (m *Model) check() *result.Check {
	c := &result.Check{Setup: m.Setup(), MSE: result.MSE{Blind: adversary.MSE(m.Rates, adversary.BlindErrors(m.Truth))}, MemoryBytes: int64(m.Memory)}
	for _, named := range c.Delay.Shown() {
		named.Filter.Expected = m.Expect(named.PMF)
	}
	if shown := c.Delay.Shown(); len(shown) > 0 {
		last := shown[len(shown)-1]
		c.Notes.Add(m.Doubts(last.PMF, *last.Filter.Expected)...)
	}
	if m.HasExact() && !m.CanForecast() {
		c.Notes.Add(note.NoForecast)
	}
	if c.Delay.Achieved == nil {
		return c
	}
	c.MSE.Theory = *c.Delay.Achieved.Expected
	if c.Delay.Objective != nil {
		m.keptPrivacy(c)
	}
	return c
}

// keptPrivacy divides like by like, and only figures that can be trusted.
func (m *Model) keptPrivacy(c *result.Check) {
	achieved, objective := c.Delay.Achieved.Expected, c.Delay.Objective.Expected
	got, wanted, by := achieved.Exact, objective.Exact, "exact"
	if got == nil && m.longEnough(m.Achieved) && m.longEnough(m.Wanted) {
		got, wanted, by = achieved.Asymptotic, objective.Asymptotic, "asymptotic"
	}
	switch {
	case got == nil:
		c.Notes.Add(note.NoPrivacyKept.Of("unknown"))
	case achieved.LowerBound || objective.LowerBound:
		c.Notes.Add(note.NoPrivacyKept.Of("lower_bound"))
	case *wanted <= 1e-12*c.MSE.Blind:
		c.Notes.Add(note.NoPrivacyKept.Of("zero"))
	default:
		c.PrivacyKept = new(*got / *wanted)
		c.PrivacyKeptBy = by
	}
}

// Design describes the model's objective and, if its topology is a cascade, the fit. The network must be one of stages.
func (m *Model) Design() *result.Design {
	c := m.Check()
	d := &result.Design{
		Format: result.Format, Version: result.Version, Kind: m.Objective.Kind, Senders: m.columns(), Rounds: c.Rounds, RoundSeconds: c.RoundSeconds,
		Filter: *c.Delay.Objective, Blind: c.MSE.Blind, Noted: c.Noted, Scenario: c.Scenario,
	}
	if (m.Topology.Kind == scenario.Cascade || m.Topology.Width > 0) && c.Delay.Achieved != nil {
		d.Cascade = &result.Cascade{Nodes: m.Stages, Filter: *c.Delay.Achieved, TotalVariation: *c.Delay.TotalVariation.AchievedVsObjective, PrivacyKept: c.PrivacyKept, PrivacyKeptBy: c.PrivacyKeptBy}
	}
	if m.linked() || m.slots != nil {
		d.MeanParts = m.meanParts()
	}
	if d.MeanParts != nil || m.timed != nil {
		d.Delay = &c.Delay
	}
	return d
}

func (m *Model) linked() bool { return m.Topology.Link != nil || m.Topology.LinkFile != "" }

// meanParts is for a network of stages.
func (m *Model) meanParts() *result.MeanParts {
	parts := new(result.MeanParts)
	for _, stage := range m.Stages {
		parts.Mixes += stage.Mean()
	}
	if m.linked() {
		parts.Links = max(0, m.Achieved.Mean()-parts.Mixes)
	}
	if m.Experienced != nil {
		parts.SlotWait = new(m.Experienced.Mean() - m.Achieved.Mean())
	}
	return parts
}

// P99 returns the rounds within which 99% of the messages arrive once they are
// written. Only the round clock makes them whole. Experienced must not be nil.
func (m *Model) P99() float64 {
	if m.timed != nil {
		return law.Reach(m.experienced, 0.01)
	}
	return float64(m.Experienced.Quantile(0.99))
}
