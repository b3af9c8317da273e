package model

import (
	"cmp"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

func (m *Model) size() attack.Size {
	return attack.Size{Senders: len(m.Senders), Receivers: len(m.Receivers), Rounds: m.Rounds, Messages: m.Load() * float64(m.Rounds), Delay: m.rough}
}

// chooseEstimators settles the default, and leaves out what would not fit in memory.
func (m *Model) chooseEstimators() error {
	switch {
	case m.Estimators != nil:
		return nil
	case m.Began != nil:
		m.Estimators = m.Began(m.size())
		return nil
	}
	m.Estimators = attack.Defaults(m.size())
	m.shed()
	if others := attack.Others(attack.Names(m.Estimators)); others != nil {
		m.warn("At this size the default leaves out %s, for the time or the memory. To choose yourself, set adversary.estimators.", text.List(others, len(others)))
	}
	return nil
}

// shed drops the costliest estimators while the run needs more memory than there is.
func (m *Model) shed() {
	bytes := func(k *attack.Kind) float64 {
		cost := k.Cost(m.size())
		return cost.Kept + cost.Working
	}
	for len(m.Estimators) > 1 && m.bytes() > m.room {
		costliest := slices.MaxFunc(m.Estimators, func(a, b *attack.Kind) int { return cmp.Compare(bytes(a), bytes(b)) })
		if costliest.First != nil && costliest.First(m.size()) {
			return
		}
		m.Estimators = slices.DeleteFunc(m.Estimators, func(k *attack.Kind) bool { return k == costliest })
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
	c := adversary.Config{Senders: len(m.Senders), Receivers: len(m.Receivers), Delay: d, Dummies: m.NetworkDummies}
	if pool := m.lonePool(); pool != nil {
		c.Pool = pool.Release
		c.Delay = delay.Fixed(pool.Vertex.Links[0].Latency)
	}
	if m.Profiles.Real {
		c.Own = m.Recording.own
		c.OwnShare = m.Recording.ownShare
	}
	for i, dummies := range m.SenderDummies {
		share := 1.0
		if dummies > 0 {
			share = m.Rates[i] / (m.Rates[i] + dummies)
		}
		c.Real = append(c.Real, share)
	}
	for _, k := range m.Estimators {
		c.Estimators = append(c.Estimators, k.Estimator)
	}
	if m.HasExact() {
		c.Sharpness = m.Sharpness
	}
	return c
}

// lonePool returns the network's only node if X tells what that releases, else nil.
func (m *Model) lonePool() *scenario.Node {
	if nodes := m.Topology.Nodes; len(nodes) == 1 && nodes[0].Release != nil {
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
