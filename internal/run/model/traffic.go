package model

import (
	"slices"
	"strconv"

	"mixsim/internal/config/scenario"
	"mixsim/internal/input/text"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
	"mixsim/traffic"
)

func numbered(n int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}

func (m *Model) findSenders() error {
	t := m.Traffic
	if t.Pattern == nil {
		return m.readTrace()
	}
	m.Senders = numbered(t.Senders)
	m.Rates = t.Rates
	if t.RoundMessages > 0 {
		m.Rates = m.pattern(0).Rates()
	}
	m.load = signal.Sum(m.Rates)
	return nil
}

func (m *Model) addCover() (err error) {
	if m.Cover == nil {
		return nil
	}
	received := m.received(m.Truth, m.Rates)
	m.SenderDummies, err = m.dummyRates(m.Cover.Sender, m.Rates, "sender")
	if err == nil {
		m.NetworkDummies, err = m.dummyRates(m.Cover.Network, received, "receiver")
	}
	if err == nil {
		err = m.addStream()
	}
	if err == nil {
		err = m.addReturns()
	}
	m.load += signal.Sum(m.SenderDummies)
	return err
}

func (m *Model) dummyRates(d scenario.Dummies, real []float64, user string) ([]float64, error) {
	rates := d.Rates
	switch len(rates) {
	case 0:
		for _, rate := range real {
			rates = append(rates, d.Ratio*rate)
		}
	case 1:
		rates = slices.Repeat(rates, len(real))
	case len(real):
	default:
		return nil, m.fault(d.Key, "the list has %s for %s; give one for each, or one number for all", text.Counted(len(rates), "rate"), text.Counted(len(real), user))
	}
	if load := signal.Sum(rates); load > scenario.MaxLoad {
		return nil, m.fault(d.Key, "%.3g dummies in a round are past the limit of %s; send fewer", load, text.Count(scenario.MaxLoad))
	} else if load == 0 {
		return nil, nil
	}
	return rates, nil
}

// The streams that belong to no trial.
const (
	pilotTrial  = -1
	designTrial = -2
)

// Stream returns the seed of one purpose in one trial.
func (m *Model) Stream(purpose string, trial int) uint64 {
	return rng.Derive(uint64(m.Seed), purpose, trial)
}

func (m *Model) pattern(trial int) traffic.Pattern {
	if m.Recording != nil {
		return m.Recording.replay
	}
	t, seed := m.Traffic, m.Stream("traffic", trial)
	p := t.Pattern(seed, m.drawsByMessage(t.Rates))
	if t.RoundMessages > 0 {
		p = traffic.Threshold(p, t.RoundMessages, seed)
	}
	return p
}

// Source returns a trial's traffic, which does not depend on the network.
func (m *Model) Source(trial int) sim.Source {
	if m.hasClients() {
		return m.clients(trial)
	}
	source, seed := m.realSource(trial), m.Stream("traffic", trial)
	if m.SenderDummies != nil {
		source = traffic.CoveredBy(source, m.Dummies(m.SenderDummies, rng.Derive(seed, "sender dummies", 0)))
	}
	return source
}

// Load returns the mean number of messages that enter in a round, dummies included.
func (m *Model) Load() float64 { return m.load }

// Dummies returns Poisson dummies at some rates.
func (m *Model) Dummies(rates []float64, seed uint64) traffic.Pattern {
	if m.drawsByMessage(rates) {
		return traffic.Crowd(rates, seed)
	}
	return traffic.Poisson(rates, seed)
}

func (m *Model) realSource(trial int) sim.Source {
	if m.Profiles.Real {
		return m.Recording.replay
	}
	_, truth := m.everyone()
	return traffic.New(m.pattern(trial), truth, m.Stream("traffic", trial))
}
