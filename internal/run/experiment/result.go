package experiment

import (
	"math"
	"slices"
	"time"

	"mixsim/delay"
	"mixsim/internal/core/law"
	"mixsim/internal/net/client"
	"mixsim/internal/net/inbox"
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
	beyond := t.allowForLongWaits(r)
	r.Delay.Seconds = t.inSeconds(r.Delay.Measured, m.Traffic.Round, beyond)
	r.Delay.Timed = m.Net.Timings(t.Times.Curve())
	if timed := r.Delay.Timed; timed != nil && timed.Measured != nil {
		r.Delay.Seconds = &timed.Measured.Seconds
	}
	if !beyond {
		r.Delay.TotalVariation.MeasuredVsAchieved = model.Distance(measured, m.Net.Experienced)
	}
	if r.Presence != nil {
		r.Presence = m.Online(t.Trials)
	}
	if m.Net.Achieved == nil {
		r.Delay.Pilot = model.NewDistribution(known)
	}
	if r.Cover != nil {
		r.Cover.SenderDummies, r.Cover.NetworkDummies = new(t.SenderDummies), new(t.NetworkDummies)
		if m.Cover != nil && slices.ContainsFunc(m.Cover.MixRates, func(rate float64) bool { return rate > 0 }) {
			r.Cover.MixDummies = new(t.MixDummies)
		}
		if t.Messages.Sent > 0 {
			added := t.SenderDummies + t.NetworkDummies + t.MixDummies + t.Counts[inbox.Padding]
			r.Cover.Overhead = float64(added) / float64(t.Messages.Sent*int64(m.Traffic.Packets))
		}
	}
	if n := float64(t.EntropyTrials); n > 0 && m.HasEntropy() {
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

// allowForLongWaits reports whether some delays are too long for the measured PMF. It then takes the moments from all.
func (t *Totals) allowForLongWaits(r *result.Run) bool {
	var all, listed int64
	for _, count := range t.Times.Counts {
		all += count
	}
	for _, count := range t.Delays {
		listed += count
	}
	if all <= listed {
		return false
	}
	curve := t.Times.Curve()
	d := &result.Distribution{PMF: make(delay.PMF, max(1, len(t.Delays))), Mean: curve.Mean(), Variance: t.Times.Variance()}
	d.P95, d.P99 = int(law.Reach(curve, 0.05)), int(law.Reach(curve, 0.01))
	for k, count := range t.Delays {
		d.PMF[k] = float64(count) / float64(all)
	}
	r.Delay.Measured = d
	r.Notes.Add(note.LongWaits.With(float64(all-listed)/float64(all), delay.MaxRounds))
	return true
}

// inSeconds is nil without a measured delay or a round's length.
func (t *Totals) inSeconds(measured *result.Distribution, round time.Duration, beyond bool) *result.Seconds {
	if measured == nil || round == 0 {
		return nil
	}
	seconds := func(rounds float64) float64 { return rounds * float64(round) / float64(time.Second) }
	median := float64(measured.PMF.Quantile(0.5))
	if beyond {
		median = math.Floor(law.Reach(t.Times.Curve(), 0.5))
	}
	return &result.Seconds{Mean: seconds(measured.Mean), P50: seconds(median), P95: seconds(float64(measured.P95)), P99: seconds(float64(measured.P99))}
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
	if unsent := r.Counts[client.Unsent]; unsent > t.Messages.Sent/fewWaiting {
		r.Notes.Add(note.StillUnsent.With(float64(unsent)))
	}
	if unfetched := r.Counts[inbox.Unfetched]; unfetched > t.Messages.Sent/fewWaiting {
		r.Notes.Add(note.NeverFetched.With(float64(unfetched)))
	}
	if r.Delay.Measured == nil {
		r.Notes.Add(note.NoneCrossed)
	}
	const few = 0.1
	if sent, delivered := float64(t.Messages.Sent), float64(t.Messages.Delivered); delivered <= few*sent {
		r.Notes.Add(note.FewDelivered.With(delivered, sent))
	}
	if t.EntropyTrials == 0 && m.HasEntropy() {
		r.Notes.Add(note.NoneDelivered)
	}
}
