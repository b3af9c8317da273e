package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/setting"
	"mixsim/internal/store/result"
)

// Continuing returns the model that goes on with a stored run of the given
// identity. Where the scenario names no estimators, it has that run's.
func (m *Model) Continuing(identity setting.Value) (*Model, error) {
	began := attack.Named((&result.Setup{Scenario: identity}).Estimators())
	if m.Scenario.Estimators != nil || len(began) == 0 || slices.Equal(began, m.Estimators) {
		return m, nil
	}
	s := m.Scenario
	s.Began = func(attack.Size) []*attack.Kind { return began }
	return Build(&s, m.cache)
}

// Unreplayed returns the model without the estimators that are Replayed.
func (m *Model) Unreplayed() *Model {
	fewer := *m
	fewer.Estimators = slices.DeleteFunc(slices.Clone(m.Estimators), func(k *attack.Kind) bool { return k.Replayed })
	names := setting.OfList(attack.Names(fewer.Estimators), setting.OfText)
	fewer.Settings = m.Settings.With("adversary", m.Settings.Get("adversary").With("estimators", names))
	return &fewer
}

// Adversary returns what an adversary who takes the delay for d knows.
func (m *Model) Adversary(d delay.PMF) adversary.Config {
	p := m.Plan()
	c := adversary.Config{Senders: p.columns, Receivers: p.receivers, Delay: d, Sparse: p.keepsSparsely()}
	for _, k := range m.Estimators {
		if !k.Replayed {
			c.Estimators = append(c.Estimators, k.Within(m.Horizons[k.Name]))
		}
	}
	if p.HasSums() { // for the rank and the entropy, whatever the estimators need
		c.Estimators = append(c.Estimators, adversary.LSDA{})
	}
	if m.HasExact() {
		c.Sharpness = m.Scored.Sharpness
	}
	m.Parts.Inform(&c, false)
	return c
}

// Approximates reports whether the adversary takes for fixed a delay that follows the traffic.
func (m *Model) Approximates() bool { return m.Net.Achieved == nil && m.lonePool == nil }

// Mended names what the first release got wrong about this model, or is empty.
// Trials that it stored are then not added to.
func (m *Model) Mended() string {
	switch {
	case m.lonePool != nil:
		return "pool"
	case m.Users.Recording != nil && m.Users.Recording.Shuffled:
		return "ties"
	case m.Users.Recording == nil && m.Net.fitted:
		return "fit"
	}
	return ""
}

// Exact returns the expected error of lsda given the X of some evidence, or nil if no formula holds.
func (m *Model) Exact(e *adversary.Evidence) *float64 {
	if !m.HasExact() {
		return nil
	}
	return new(e.Exact(m.Scored.Rates, m.Scored.byColumn))
}
