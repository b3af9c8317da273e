package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

func (m *Model) size() attack.Size {
	return attack.Size{Senders: m.columns(), Receivers: len(m.Receivers), Rounds: m.Rounds, Messages: m.Load() * float64(m.Rounds), Delay: m.rough}
}

// chooseEstimators settles the default, and leaves out what would not fit in memory.
func (m *Model) chooseEstimators() error {
	switch {
	case m.given.Estimators != nil:
	case m.Began != nil:
		m.Estimators = m.Began(m.size())
	default:
		m.Estimators = attack.Fitting(m.size(), func(kinds []*attack.Kind) bool {
			m.Estimators = kinds
			return m.bytes() <= m.room
		})
	}
	return nil
}

const suggestTargets = "set adversary.targets to attack only the most active senders while all still send"

func (m *Model) warnOfLeftOut() {
	others := attack.Others(attack.Names(m.Estimators))
	if others != nil && m.given.Estimators == nil && m.Began == nil {
		m.Notes.Add(note.EstimatorsLeftOut.Of(others...))
	}
}

// Continuing returns the model that goes on with a stored run of the given
// identity. Where the scenario names no estimators, it has that run's.
func (m *Model) Continuing(identity setting.Value) (*Model, error) {
	began := attack.Named((&result.Setup{Scenario: identity}).Estimators())
	if m.given.Estimators != nil || len(began) == 0 || slices.Equal(began, m.Estimators) {
		return m, nil
	}
	s := *m.given
	s.Began = func(attack.Size) []*attack.Kind { return began }
	return Build(&s, m.cache)
}

// Adversary returns what an adversary who takes the delay for d knows.
func (m *Model) Adversary(d delay.PMF) adversary.Config {
	c := adversary.Config{Senders: m.columns(), Receivers: len(m.Receivers), Delay: d, Dummies: m.NetworkDummies, Sparse: m.keepsSparsely()}
	if pool := m.lonePool(); pool != nil {
		c.Pool = pool.Release
		c.Delay = delay.Fixed(pool.Vertex.Links[0].Latency)
	}
	if m.Profiles.Real {
		c.Own = ofTargets(m.Crowd, m.Recording.own)
		if m.Crowd != nil {
			c.Own = append(c.Own, -1)
		}
		c.OwnShare = m.Recording.ownShare
	}
	everyone, _ := m.everyone()
	rates := m.Crowd.sumColumns(everyone)
	for i, dummies := range m.Crowd.sumColumns(m.SenderDummies) {
		share := 1.0
		if dummies > 0 {
			share = rates[i] / (rates[i] + dummies)
		}
		c.Real = append(c.Real, share)
	}
	for _, k := range m.Estimators {
		c.Estimators = append(c.Estimators, k.Estimator)
	}
	if m.HasSums() { // for the rank and the entropy, whatever the estimators need
		c.Estimators = append(c.Estimators, adversary.LSDA{})
	}
	if m.HasExact() {
		c.Sharpness = m.Sharpness
	}
	if m.slots != nil {
		c.Streams = m.streams()
	}
	if m.home != nil {
		m.allowForLoops(&c)
	}
	return c
}

// lonePool returns the network's only node if X tells what that releases, else nil.
func (m *Model) lonePool() *scenario.Node {
	if nodes := m.Topology.Nodes; len(nodes) == 1 && nodes[0].Release != nil && m.Topology.Link == nil && m.mixRate() == 0 && !m.hasClients() {
		return &nodes[0]
	}
	return nil
}

// Approximates reports whether the adversary takes for fixed a delay that follows the traffic.
func (m *Model) Approximates() bool { return m.Achieved == nil && m.lonePool() == nil }

// Mended names what the first release got wrong about this model, or is empty.
// Trials that it stored are then not added to.
func (m *Model) Mended() string {
	switch {
	case m.lonePool() != nil:
		return "pool"
	case m.Recording != nil && m.Recording.Shuffled:
		return "ties"
	case m.Recording == nil && m.fitted:
		return "fit"
	}
	return ""
}

// Exact returns the expected error of lsda given the X of some evidence, or nil if no formula holds.
func (m *Model) Exact(e *adversary.Evidence) *float64 {
	if !m.HasExact() {
		return nil
	}
	return new(e.Exact(m.Rates, m.columnTruth()))
}
