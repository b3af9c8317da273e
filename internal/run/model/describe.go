package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
)

// Setup describes the model.
func (m *Model) Setup() result.Setup {
	s := result.Setup{
		Format: result.Format, Version: result.Version, Name: m.Name, Rounds: m.Rounds, Trials: m.Trials, Seed: m.Seed,
		Senders: len(m.Users.Senders), Receivers: len(m.Users.Receivers), Rates: m.Scored.Rates,
		Load: m.Users.load, Scenario: m.Settings, Inputs: m.Hashes,
		Noted: result.Noted{Notes: slices.Concat(m.Notes, m.theoryNotes())},
	}
	var factors []delay.PMF // of the delay that users get
	if n := m.Net; n.timed == nil && m.cover.slots == nil && !n.linked() && !m.hasOffice() {
		factors = n.Stages
	}
	s.Delay = result.Delays{Objective: m.filter(m.Net.Wanted, nil), Achieved: m.filter(m.Net.Experienced, factors), Timed: m.Net.Timings(nil)}
	s.Delay.Network = NewDistribution(m.Net.Achieved)
	s.Horizons = m.Horizons
	if m.Scored.Crowd != nil {
		s.Targets = len(m.Scored.Senders)
	}
	if m.Net.Wanted == nil {
		s.Notes.Add(note.NoObjective)
	}
	s.Delay.TotalVariation.AchievedVsObjective = Distance(m.Net.Experienced, m.Net.Wanted)
	if r := m.Users.Recording; r != nil {
		s.Trace = &result.Trace{Rows: r.Rows, SkippedRows: r.Skipped, Observed: len(r.Events), EmptyRounds: r.EmptyRounds}
		if m.Profiles.Real {
			s.Trace.OwnShare = new(r.ownShare)
		}
	}
	if round := m.Traffic.Round; round > 0 {
		s.RoundSeconds = new(round.Seconds())
	}
	if m.Resolved.Get("presence").Kind != setting.Missing {
		s.Presence = m.expectedOnline()
	}
	s.PacketsApart = m.packetsApart()
	s.Cover = m.cost()
	if t := m.Topology; !t.Routes.Plain() || t.Corrupt.Count > 0 || t.Corrupt.Names != nil {
		s.Routes = m.Routes()
	}
	m.Net.describe(&s)
	return s
}

// cost is nil without dummies, padding or a packet's size.
func (m *Model) cost() *result.Cover {
	c, u := m.cover, m.Users
	if m.Cover == nil && m.Delivery.Padded == 0 && m.Topology.PacketBytes == 0 {
		return nil
	}
	cost := &result.Cover{Overhead: (c.load + signal.Sum(c.network) + m.Net.mixLoad + c.padding) / m.realLoad()}
	if m.Topology.PacketBytes == 0 {
		return cost
	}
	perPacket := float64(m.Topology.PacketBytes) / m.Traffic.Round.Seconds()
	online := signal.Sum(u.overTime(slices.Repeat([]float64{1}, len(u.Senders))))
	cost.BytesPerSecond = new(perPacket * m.Load() / online)
	if m.Delivery.Padded > 0 {
		cost.PulledBytesPerSecond = new(perPacket * float64(m.Delivery.Padded) / m.Delivery.Every)
	}
	return cost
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
	if n := m.Scored.columns(); m.Rounds > n+1 {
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
	c := &result.Check{Setup: m.Setup(), MemoryBytes: int64(m.Memory), SecondsEstimate: m.runningTime()}
	c.MSE.Blind = adversary.MSE(m.Scored.Rates, adversary.BlindErrors(m.Scored.Truth))
	for _, named := range c.Delay.Shown() {
		named.Filter.Expected = m.Expect(named.PMF)
	}
	if shown := c.Delay.Shown(); len(shown) > 0 {
		last := shown[len(shown)-1]
		c.Notes.Add(m.Doubts(last.PMF, *last.Filter.Expected)...)
	}
	if m.HasExact() && !m.canForecast() {
		c.Notes.Add(note.NoForecast)
	}
	if c.Delay.Achieved != nil {
		c.MSE.Theory = *c.Delay.Achieved.Expected
	}
	if c.Delay.Achieved != nil && c.Delay.Objective != nil {
		m.keptPrivacy(c)
	}
	nulled := result.NullNonFinite(c)
	c.Notes.Add(nulled...)
	return c
}

// keptPrivacy divides like by like, and only figures that can be trusted.
func (m *Model) keptPrivacy(c *result.Check) {
	achieved, objective := c.Delay.Achieved.Expected, c.Delay.Objective.Expected
	got, wanted, by := achieved.Exact, objective.Exact, "exact"
	if got == nil && m.longEnough(m.Net.Achieved) && m.longEnough(m.Net.Wanted) {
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
		Format: result.Format, Version: result.Version, Kind: m.Objective.Kind, Senders: m.Scored.columns(),
		Rounds: c.Rounds, RoundSeconds: c.RoundSeconds, Filter: *c.Delay.Objective, Blind: c.MSE.Blind, Noted: c.Noted, Scenario: c.Scenario,
	}
	if (m.Topology.Kind == scenario.Cascade || m.Topology.Width > 0) && c.Delay.Achieved != nil {
		d.Cascade = &result.Cascade{
			Nodes: m.Net.Stages, Filter: *c.Delay.Achieved, TotalVariation: *c.Delay.TotalVariation.AchievedVsObjective,
			PrivacyKept: c.PrivacyKept, PrivacyKeptBy: c.PrivacyKeptBy,
		}
	}
	if m.Net.linked() || m.cover.slots != nil || m.hasOffice() {
		d.MeanParts = m.Net.meanParts()
	}
	if d.MeanParts != nil || m.Net.timed != nil {
		d.Delay = &c.Delay
	}
	return d
}
