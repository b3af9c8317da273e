package experiment

import (
	"fmt"
	"time"

	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/result"
)

// result turns the sums of one trial or more into means.
func (t *Totals) result(m *model.Model, known delay.PMF) *result.Run {
	r, trials := &result.Run{Setup: m.Setup(), Messages: t.Messages, Confounded: []string{}}, float64(t.Trials)
	measured := model.Measured(t.Delays)
	r.Delay.Measured = model.NewDistribution(measured)
	r.Delay.Seconds = inSeconds(measured, m.Traffic.Round)
	r.Delay.Timed = m.Timings(t.Times.Curve())
	if timed := r.Delay.Timed; timed != nil && timed.Measured != nil {
		r.Delay.Seconds = &timed.Measured.Seconds
	}
	r.Delay.TotalVariation.MeasuredVsAchieved = model.Distance(measured, m.Experienced)
	if m.Achieved == nil {
		r.Delay.Pilot = model.NewDistribution(known)
	}
	if r.Cover != nil {
		r.Cover.SenderDummies, r.Cover.NetworkDummies = new(t.SenderDummies), new(t.NetworkDummies)
		if m.Cover.MixRate > 0 {
			r.Cover.MixDummies = new(t.MixDummies)
		}
		if t.Messages.Sent > 0 {
			r.Cover.Overhead = float64(t.SenderDummies+t.NetworkDummies+t.MixDummies) / float64(t.Messages.Sent)
		}
	}
	if n := float64(t.EntropyTrials); n > 0 {
		r.Entropy = result.Entropy{Message: new(t.Entropy[0] / n), Approximate: m.Approximates()}
		if m.HasSums() && m.Crowd == nil {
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
	r.MSE.Theory.Asymptotic, r.MSE.Theory.ClosedForm = m.Limits(m.Achieved)
	if t.Trials > 1 {
		r.MSE.CI95, r.MSE.ByTrial = map[string]float64{}, map[string][]float64{}
		for name, a := range t.Attacks {
			r.MSE.CI95[name] = halfWidth(a.Squares, trials)
			if a.ByTrial != nil {
				r.MSE.ByTrial[name] = a.ByTrial
			}
		}
	}
	if m.HasSums() {
		r.Rank = new(t.Rank)
	}
	for _, i := range t.Confounded {
		r.Confounded = append(r.Confounded, m.Columns()[i])
	}
	t.expose(r, m)
	verdict.Judge(r)
	r.Strongest = r.Verdict.Adversary
	t.warn(r, m)
	if m.Links {
		var warnings []string
		r.Links, warnings = linkFigures(&t.Links, m)
		r.Warnings = append(r.Warnings, warnings...)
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
	warn := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }
	if r.Rank != nil && t.Rank < len(m.Columns()) {
		warn("Z has rank %d for %s, so lsda is the solution of least norm and its exact error includes the bias. These senders are silent or cannot be told apart: %s.", t.Rank, text.Counted(len(m.Columns()), "sender"), text.List(r.Confounded, 8))
	}
	r.Warnings = append(r.Warnings, m.Doubts(m.Achieved, r.MSE.Theory)...)
	if t.Fragile && !t.Unresolved {
		warn("Some senders' traffic is almost a combination of others', so rounding may have changed the later digits of lsda's figures.")
	}
	for _, name := range r.Estimators() {
		if n := t.Attacks[name].Unconverged; n > 0 {
			warn("The %s estimator did not converge in %s; a better solver might learn more.", name, text.Counted(n, "trial"))
		}
	}
	if r.Convergence[0].Exposed == nil {
		warn("This run began under a release that did not follow the senders' exposure, so the times to exposure are null. Start it anew for them.")
	}
	if !m.HasSums() {
		warn("Without ZᵀZ, the rank and the entropy among senders are null.")
	} else if m.Crowd != nil {
		warn("The crowd counts as one sender, so the entropy among senders is null.")
	}
	if t.Stuck > 0 {
		warn("The measured delay leaves out %s that never left the network.", text.Counted(t.Stuck, "message"))
	}
	if t.Waiting > t.Messages.Sent/200 {
		warn("The run ended with %s still waiting for a slot, which the measured delay leaves out. Users of a network that has run for longer wait more than it says.", text.Counted(t.Waiting, "message"))
	}
	if r.Delay.Measured == nil {
		warn("No message crossed the network, so the measured delay is null.")
	}
	if t.EntropyTrials == 0 {
		warn("No message was delivered within the observed rounds, so the entropy is null.")
	}
}
