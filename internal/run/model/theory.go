package model

import (
	"context"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/core/part"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/sim"
)

// forecastWork bounds rounds × senders² for an exact error without a run, which
// then takes a second or two.
const forecastWork = 5e10

// HasExact reports whether the formula for the exact error holds, and can be computed.
func (m *Model) HasExact() bool { return m.Parts.Hold(part.Exact) }

// Limits returns the asymptotic and the closed-form error under a delay, or
// nils where they do not apply.
func (m *Model) Limits(d delay.PMF) (asymptotic, closedForm *float64) {
	if d == nil || !m.Parts.Hold(part.Limits) {
		return nil, nil
	}
	rates, sharpness := m.Scored.Rates, m.Scored.Sharpness
	return new(adversary.Asymptotic(d, rates, sharpness, m.Rounds)), new(adversary.ClosedForm(d, rates, sharpness, m.Rounds))
}

// theoryNotes says where the formulas' assumptions fail.
func (m *Model) theoryNotes() note.List {
	n, notes := m.Scored.columns(), m.Parts.Doubt()
	if m.Rounds <= n+1 && m.Plan().HasSums() {
		notes.Add(note.NoStopBand.With(float64(m.Rounds), float64(n)))
	}
	return notes
}

// Doubts says what is wrong with the formulas' figures for one delay.
func (m *Model) Doubts(d delay.PMF, t result.Theory) (doubts note.List) {
	const tolerated = 1.1
	rounding := 1e-9 * adversary.MSE(m.Scored.Rates, m.Scored.Sharpness)
	if t.LowerBound {
		doubts.Add(note.LowerBound)
	}
	switch {
	case t.Asymptotic == nil || m.Users.Recording != nil: // theoryNotes has the reason
	case t.Exact == nil && !m.longEnough(d):
		doubts.Add(note.ShortObservation)
	case t.Exact == nil || max(*t.Exact, *t.Asymptotic) < rounding: // both are 0
	case *t.Asymptotic < rounding && *t.Exact > tolerated**t.Asymptotic:
		doubts.Add(note.AsymptoticZero)
	case *t.Exact > tolerated**t.Asymptotic || *t.Asymptotic > tolerated**t.Exact:
		doubts.Add(note.AsymptoticOff.With(*t.Exact / *t.Asymptotic))
	}
	return doubts
}

// longEnough reports whether the asymptotic error is surely within a few per
// cent of the exact one. A delay leaves a share γ1²/γ2 of the rounds independent.
func (m *Model) longEnough(d delay.PMF) bool {
	g1, g2, _ := d.Gammas()
	rounds := float64(m.Rounds)
	return m.Users.Recording == nil && rounds*g1*g1/g2 >= 50*float64(len(m.Scored.Senders)) &&
		!slices.ContainsFunc(m.Scored.Rates, func(rate float64) bool { return rate > 0 && rate*rounds < 50 })
}

// Expect returns the errors of lsda under a delay. The exact one is for the
// first trial's X, and nil where it has no formula or would take long.
func (m *Model) Expect(d delay.PMF) *result.Theory {
	t := new(result.Theory)
	t.Asymptotic, t.ClosedForm = m.Limits(d)
	if !m.HasExact() || !m.canForecast() {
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

// canForecast reports whether the exact error is quick to find without a run.
func (m *Model) canForecast() bool {
	n := float64(m.Scored.columns())
	work := (float64(m.Rounds) + 3*n) * max(n, 100) * max(n, 100)
	quickToDraw := m.Scored.Crowd == nil || m.Load()*float64(m.Rounds) <= 1e8
	return work <= forecastWork && quickToDraw && m.Memory < 1e9
}

// KnownDelay returns the delay that the adversary assumes: the achieved one, or
// for a network with a pool one that it measures on traffic of its own.
func (m *Model) KnownDelay(ctx context.Context) (delay.PMF, error) {
	if m.Net.Achieved != nil {
		return m.Net.Achieved, nil
	}
	// Long enough for the pools to settle and, within reason, for a million messages.
	rounds := int(max(min(1e6/m.Load(), 1e8/float64(m.Scored.columns()+len(m.Users.Receivers)), 1e6), 200*(1+m.Net.rough.Mean())))
	if m.Users.Recording != nil {
		rounds = m.Rounds
	}
	engine := sim.New(m.Source(pilotTrial), m.Net.mixDummies().Wrap(m.Net.Wired), m.Stream("network", pilotTrial))
	if err := play(ctx, engine, m.Plan().travelsSparsely(), rounds, unwatched{}); err != nil {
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
