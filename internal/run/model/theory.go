package model

import (
	"context"
	"fmt"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// forecastWork bounds rounds × senders² for an exact error without a run, which
// then takes a second or two.
const forecastWork = 5e10

// HasExact reports whether the formula for the exact error holds. With senders'
// dummies it needs each message to be real independently of the others.
func (m *Model) HasExact() bool {
	return m.Graph.Linear() && (m.SenderDummies == nil || m.Traffic.Poisson && m.Traffic.RoundMessages == 0)
}

// Limits returns the asymptotic and the closed-form error under a delay, or
// nils where they do not apply.
func (m *Model) Limits(d delay.PMF) (asymptotic, closedForm *float64) {
	if d == nil || m.noLimits() != "" {
		return nil, nil
	}
	return new(adversary.Asymptotic(d, m.Rates, m.Sharpness, m.Rounds)), new(adversary.ClosedForm(d, m.Rates, m.Sharpness, m.Rounds))
}

func (m *Model) noLimits() string {
	switch {
	case m.SenderDummies != nil || m.NetworkDummies != nil:
		return "cover traffic"
	case m.Traffic.RoundMessages > 0:
		return "threshold rounds"
	case m.Recording == nil && !m.Traffic.Poisson:
		return m.Traffic.Kind + " senders"
	}
	return ""
}

// TheoryWarnings says where the formulas' assumptions fail.
func (m *Model) TheoryWarnings() []string {
	var warnings []string
	add := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	n := len(m.Senders)
	switch reason := m.noLimits(); {
	case m.Achieved == nil:
		add("A pool's delay depends on the traffic, so the achieved delay, the distances from it and the theory are null. The adversary uses a delay measured in a pilot run.")
	case !m.HasExact():
		add("No formula holds for senders' dummies unless the senders are Poisson in timed rounds, so the exact, asymptotic and closed-form errors are null.")
	case reason != "":
		add("The asymptotic and closed-form errors do not hold with %s and are null; the exact error holds.", reason)
	case m.Recording != nil:
		add("Real traffic is not Poisson, which the asymptotic and closed-form errors assume; rely on the exact error.")
	case m.Rounds < 20*n:
		add("The observation is short (%s for %s), so the asymptotic and closed-form errors are too low; rely on the exact error.", text.Counted(m.Rounds, "round"), text.Counted(n, "sender"))
	}
	if m.Profiles.Real && m.HasExact() {
		add("The theory assumes that each message draws its recipient independently. Real recipients do not, so the empirical error can differ from the exact one.")
	}
	if m.Rounds <= n+1 {
		add("With %s for %s there is no stop band, so its energy is null.", text.Counted(m.Rounds, "round"), text.Counted(n, "sender"))
	}
	return warnings
}

// Forecast returns the exact error under a delay for the first trial's X, or
// nil where that has no formula or would take long.
func (m *Model) Forecast(d delay.PMF) *float64 {
	n := len(m.Senders)
	if d == nil || !m.HasExact() || !m.CanForecast() {
		return nil
	}
	config := m.Adversary(d)
	config.Receivers = 0
	config.Estimators = nil
	if config.Dummies != nil {
		config.Dummies = []float64{signal.Sum(config.Dummies)}
		config.Receivers = 1
	}
	const rows = 256
	observer, source, x, y := adversary.NewObserver(config), m.Source(0), make([]int32, rows*n), make([]int32, rows)
	for first := 0; first < m.Rounds; first += rows {
		block := x[:min(rows, m.Rounds-first)*n]
		source.Count(first, block)
		observer.Observe(block, y)
	}
	return new(observer.Finish().Exact(m.Rates, m.Truth))
}

// CanForecast reports whether Forecast is quick.
func (m *Model) CanForecast() bool {
	n := float64(len(m.Senders))
	return (float64(m.Rounds)+3*n)*max(n, 100)*max(n, 100) <= forecastWork && m.Memory < 1e9
}

// KnownDelay returns the delay that the adversary assumes: the achieved one, or
// for a network with a pool one that it measures on traffic of its own.
func (m *Model) KnownDelay(ctx context.Context) (delay.PMF, error) {
	if m.Achieved != nil {
		return m.Achieved, nil
	}
	// Long enough for the pools to settle and, within reason, for a million messages.
	rounds := int(max(min(1e6/m.Load(), 1e8/float64(len(m.Senders)+len(m.Receivers)), 1e6), 200*(1+m.rough.Mean())))
	if m.Recording != nil {
		rounds = m.Rounds
	}
	engine := sim.New(m.Source(-1), m.Network, m.Stream("network", -1))
	if err := engine.Run(ctx, rounds); err != nil {
		return nil, err
	}
	delays := engine.Finish().Delays
	if d := Measured(delays[:min(len(delays), delay.MaxRounds+1)]); d != nil {
		return d, nil
	}
	return nil, m.fault("topology", "no message left the network in a pilot run of %s; let the pools keep fewer, or send more", text.Counted(rounds, "round"))
}

// Measured turns a histogram of delays into a distribution, or nil if it is empty.
func Measured(counts []int64) delay.PMF {
	d := make(delay.PMF, len(counts))
	for k, count := range counts {
		d[k] = float64(count)
	}
	if signal.Sum(d) == 0 {
		return nil
	}
	return delay.PMF(signal.Normalize(d)).Trim(0)
}
