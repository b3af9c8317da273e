package experiment

import (
	"slices"
	"time"

	"mixsim/delay"
	"mixsim/internal/net/client"
	"mixsim/internal/note"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/result"
)

// result turns the sums of one trial or more into means.
func (t *Totals) result(m *model.Model, known delay.PMF) *result.Run {
	r, trials := &result.Run{Setup: m.Setup(), Messages: t.Messages, Counts: t.counts(), Confounded: []string{}}, float64(t.Trials)
	measured := model.Measured(t.Delays)
	r.Delay.Measured = model.NewDistribution(measured)
	r.Delay.Seconds = inSeconds(measured, m.Traffic.Round)
	r.Delay.Timed = m.Net.Timings(t.Times.Curve())
	if timed := r.Delay.Timed; timed != nil && timed.Measured != nil {
		r.Delay.Seconds = &timed.Measured.Seconds
	}
	r.Delay.TotalVariation.MeasuredVsAchieved = model.Distance(measured, m.Net.Experienced)
	if m.Net.Achieved == nil {
		r.Delay.Pilot = model.NewDistribution(known)
	}
	if r.Cover != nil {
		r.Cover.SenderDummies, r.Cover.NetworkDummies = new(t.SenderDummies), new(t.NetworkDummies)
		if slices.ContainsFunc(m.Cover.MixRates, func(rate float64) bool { return rate > 0 }) {
			r.Cover.MixDummies = new(t.MixDummies)
		}
		if t.Messages.Sent > 0 {
			r.Cover.Overhead = float64(t.SenderDummies+t.NetworkDummies+t.MixDummies) / float64(t.Messages.Sent)
		}
	}
	if n := float64(t.EntropyTrials); n > 0 {
		r.Entropy = result.Entropy{Message: new(t.Entropy[0] / n), Approximate: m.Approximates()}
		if m.Plan().HasSums() && m.Scored.Crowd == nil {
			r.Entropy.Sender = new(t.Entropy[1] / n)
		}
	}
	for _, sums := range t.Curve {
		r.Convergence = append(r.Convergence, sums.mean(trials))
	}
	last := r.Convergence[len(r.Convergence)-1]
	r.MSE.Empirical = last.Empirical
	r.MSE.Theory.Exact = last.Exact
	r.MSE.Theory.LowerBound = t.Unresolved
	r.MSE.Theory.Asymptotic, r.MSE.Theory.ClosedForm = m.Limits(m.Net.Achieved)
	if t.Trials > 1 {
		r.MSE.CI95, r.MSE.ByTrial = map[string]float64{}, map[string][]float64{}
		for name, a := range t.Attacks {
			r.MSE.CI95[name] = halfWidth(a.Squares, trials)
			if a.ByTrial != nil {
				r.MSE.ByTrial[name] = a.ByTrial
			}
		}
	}
	if m.Plan().HasSums() {
		r.Rank = new(t.Rank)
	}
	for _, i := range t.Confounded {
		r.Confounded = append(r.Confounded, m.Scored.Columns()[i])
	}
	t.expose(r, m)
	verdict.Judge(r)
	r.Strongest = r.Verdict.Adversary
	t.warn(r, m)
	if m.Links {
		var notes note.List
		r.Links, notes = linkFigures(&t.Links, m)
		r.Notes.Add(notes...)
	}
	t.ownUp(r)
	return r
}

// inSeconds is nil without a measured delay or a round's length.
func inSeconds(measured delay.PMF, round time.Duration) *result.Seconds {
	if measured == nil || round == 0 {
		return nil
	}
	seconds := func(rounds float64) float64 { return rounds * float64(round) / float64(time.Second) }
	within := func(share float64) float64 { return seconds(float64(measured.Quantile(share))) }
	return &result.Seconds{Mean: seconds(measured.Mean()), P50: within(0.5), P95: within(0.95), P99: within(0.99)}
}

func (t *Totals) warn(r *result.Run, m *model.Model) {
	if r.Rank != nil && t.Rank < len(m.Scored.Columns()) {
		r.Notes.Add(note.LowRank.Of(r.Confounded...).With(float64(t.Rank), float64(len(m.Scored.Columns()))))
	}
	r.Notes.Add(m.Doubts(m.Net.Achieved, r.MSE.Theory)...)
	if t.Fragile && !t.Unresolved {
		r.Notes.Add(note.Fragile)
	}
	for _, name := range r.Estimators() {
		if n := t.Attacks[name].Unconverged; n > 0 {
			r.Notes.Add(note.EstimatorUnconverged.Of(name).With(float64(n)))
		}
	}
	if r.Convergence[0].Exposed == nil {
		r.Notes.Add(note.NoExposure)
	}
	if !m.Plan().HasSums() {
		r.Notes.Add(note.NoRank)
	} else if m.Scored.Crowd != nil {
		r.Notes.Add(note.CrowdEntropy)
	}
	if t.Stuck > 0 {
		r.Notes.Add(note.Stuck.With(float64(t.Stuck)))
	}
	const fewWaiting = 200 // one in so many
	if waiting := r.Counts[client.Waiting]; waiting > t.Messages.Sent/fewWaiting {
		r.Notes.Add(note.StillWaiting.With(float64(waiting)))
	}
	if r.Delay.Measured == nil {
		r.Notes.Add(note.NoneCrossed)
	}
	if t.EntropyTrials == 0 {
		r.Notes.Add(note.NoneDelivered)
	}
}
