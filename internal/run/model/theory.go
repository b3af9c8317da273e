package model

import (
	"context"
	"fmt"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/sim"
)

// forecastWork bounds rounds × senders² for an exact error without a run, which
// then takes a second or two.
const forecastWork = 5e10

// HasExact reports whether the formula for the exact error holds, and can be computed.
func (m *Model) HasExact() bool { return m.Graph.Linear() && m.noExact() == "" }

func (m *Model) noExact() string {
	switch {
	case !m.HasSums():
		return "No estimator needs ZᵀZ, which is too large to keep for the theory alone"
	case m.slots != nil:
		return "No formula holds for a stream, whose slots are not real independently of each other"
	case m.home != nil && slices.Contains(m.Rates, 0):
		return "No formula holds for the loops of a silent sender"
	case m.home != nil && m.someColumnIsAllDummies():
		return "No formula holds for the loops of a crowd or a sender that is silent, or all but silent"
	case m.tracesMoments():
		return "No formula holds for a trace in continuous time, whose messages do not fall on independent moments of their rounds"
	case m.SenderDummies != nil && (!m.Traffic.Poisson || m.Traffic.RoundMessages > 0): // each must be real independently of the others
		return "No formula holds for senders' dummies unless the senders are Poisson in timed rounds"
	case m.Crowd != nil && !m.Traffic.Poisson: // its profile would change with who is active
		return "No formula holds for targets unless the crowd is Poisson"
	}
	return ""
}

// Limits returns the asymptotic and the closed-form error under a delay, or
// nils where they do not apply.
func (m *Model) Limits(d delay.PMF) (asymptotic, closedForm *float64) {
	if d == nil || m.noLimits() != "" || m.tracesMoments() || !m.HasSums() {
		return nil, nil
	}
	return new(adversary.Asymptotic(d, m.Rates, m.Sharpness, m.Rounds)), new(adversary.ClosedForm(d, m.Rates, m.Sharpness, m.Rounds))
}

func (m *Model) noLimits() string {
	switch {
	case m.SenderDummies != nil || m.NetworkDummies != nil:
		return "cover traffic"
	case m.Crowd != nil:
		return "targets"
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
	n := m.columns()
	switch reason := m.noLimits(); {
	case m.Approximates():
		add("A pool's delay depends on the traffic, so the achieved delay, the distances from it and the theory are null. The adversary uses a fixed delay, measured in a pilot run. So the entropy is approximate, and an adversary who follows each pool may learn more.")
	case m.Achieved == nil:
		add("A pool's delay depends on the traffic, so the achieved delay, the distances from it and the theory are null. The adversary knows what share of a lone pool leaves in each round.")
	case !m.HasExact():
		add("%s, so the exact, asymptotic and closed-form errors are null.", m.noExact())
	case m.Profiles.Real:
		add("The theory assumes that each message draws its recipient independently. Real recipients do not, so even the exact error can be several times off; rely on the simulated one.")
	case reason != "":
		add("The asymptotic and closed-form errors do not hold with %s and are null; the exact error holds.", reason)
	case m.Recording != nil:
		add("Real traffic is not Poisson, which the asymptotic and closed-form errors assume; rely on the exact error.")
	}
	if m.Rounds <= n+1 && m.HasSums() {
		add("With %s for %s there is no stop band, so its energy is null.", text.Counted(m.Rounds, "round"), text.Counted(n, "sender"))
	}
	return warnings
}

// Doubts says what is wrong with the formulas' figures for one delay.
func (m *Model) Doubts(d delay.PMF, t result.Theory) []string {
	const tolerated = 1.1
	rounding := 1e-9 * adversary.MSE(m.Rates, m.Sharpness)
	var doubts []string
	if t.LowerBound {
		doubts = append(doubts, "The delay smooths the traffic so much that rounding hides a part of Z. The errors of lsda, exact and simulated, are only lower bounds.")
	}
	switch {
	case t.Asymptotic == nil || m.Recording != nil: // TheoryWarnings has the reason
	case t.Exact == nil && !m.longEnough(d):
		doubts = append(doubts, "The observation is short for these senders and this delay, so the asymptotic and closed-form errors may be far too low.")
	case t.Exact == nil || max(*t.Exact, *t.Asymptotic) < rounding: // both are 0
	case *t.Asymptotic < rounding && *t.Exact > tolerated**t.Asymptotic:
		doubts = append(doubts, "The asymptotic error is about 0, but it needs a longer observation; rely on the exact error.")
	case *t.Exact > tolerated**t.Asymptotic || *t.Asymptotic > tolerated**t.Exact:
		doubts = append(doubts, fmt.Sprintf("The exact error is %s times the asymptotic one, which like the closed form needs a longer observation; rely on the exact error.", text.Rough(*t.Exact / *t.Asymptotic)))
	}
	return doubts
}

// longEnough reports whether the asymptotic error is surely within a few per
// cent of the exact one. A delay leaves a share γ1²/γ2 of the rounds independent.
func (m *Model) longEnough(d delay.PMF) bool {
	g1, g2, _ := d.Gammas()
	rounds := float64(m.Rounds)
	return m.Recording == nil && rounds*g1*g1/g2 >= 50*float64(len(m.Senders)) &&
		!slices.ContainsFunc(m.Rates, func(rate float64) bool { return rate > 0 && rate*rounds < 50 })
}

// Expect returns the errors of lsda under a delay. The exact one is for the
// first trial's X, and nil where it has no formula or would take long.
func (m *Model) Expect(d delay.PMF) *result.Theory {
	t := new(result.Theory)
	t.Asymptotic, t.ClosedForm = m.Limits(d)
	if !m.HasExact() || !m.CanForecast() {
		return t
	}
	config := m.Adversary(d)
	config.Estimators = nil
	config.Sparse = false
	config.Receivers = 0
	if config.Dummies != nil {
		config.Dummies = []float64{signal.Sum(config.Dummies)}
		config.Receivers = 1
	}
	for k := range config.Loops {
		config.Loops[k].Receiver = 0
		config.Receivers = 1
	}
	e := m.watchInputs(config, 0, m.Rounds)
	t.Exact = m.Exact(e)
	t.LowerBound = m.Resolve(e, d, 0, m.Rounds).Unresolved
	return t
}

// CanForecast reports whether the exact error is quick to find without a run.
func (m *Model) CanForecast() bool {
	n := float64(m.columns())
	return (float64(m.Rounds)+3*n)*max(n, 100)*max(n, 100) <= forecastWork && (m.Crowd == nil || m.Load()*float64(m.Rounds) <= 1e8) && m.Memory < 1e9
}

// KnownDelay returns the delay that the adversary assumes: the achieved one, or
// for a network with a pool one that it measures on traffic of its own.
func (m *Model) KnownDelay(ctx context.Context) (delay.PMF, error) {
	if m.Achieved != nil {
		return m.Achieved, nil
	}
	// Long enough for the pools to settle and, within reason, for a million messages.
	rounds := int(max(min(1e6/m.Load(), 1e8/float64(m.columns()+len(m.Receivers)), 1e6), 200*(1+m.rough.Mean())))
	if m.Recording != nil {
		rounds = m.Rounds
	}
	engine := sim.New(m.Source(pilotTrial), m.mixDummies().Wrap(m.Network), m.Stream("network", pilotTrial))
	if err := m.Play(ctx, engine, rounds, unwatched{}); err != nil {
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
