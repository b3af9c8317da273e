package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

const mostExposed = 10

// result turns the sums of one trial or more into means.
func (t *Totals) result(m *model.Model, known delay.PMF) *result.Run {
	r, trials := &result.Run{Setup: m.Setup(), Messages: t.Messages, Rank: t.Rank, Confounded: []string{}}, float64(t.Trials)
	measured := model.Measured(t.Delays)
	r.Delay.Measured = model.NewDistribution(measured)
	r.Delay.TotalVariation.MeasuredVsAchieved = model.Distance(measured, m.Achieved)
	if m.Achieved == nil {
		r.Delay.Pilot = model.NewDistribution(known)
	}
	if r.Cover != nil {
		r.Cover.SenderDummies, r.Cover.NetworkDummies = new(t.SenderDummies), new(t.NetworkDummies)
		if t.Messages.Sent > 0 {
			r.Cover.Overhead = float64(t.SenderDummies+t.NetworkDummies) / float64(t.Messages.Sent)
		}
	}
	if n := float64(t.EntropyTrials); n > 0 {
		r.Entropy = result.Entropy{Message: new(t.Entropy[0] / n), Sender: new(t.Entropy[1] / n)}
	}
	for _, sums := range t.Curve {
		point := result.Point{Rounds: sums.Rounds, Empirical: map[string]float64{}}
		for name, sum := range sums.Empirical {
			point.Empirical[name] = sum / trials
		}
		if sums.Exact != nil {
			point.Exact = new(*sums.Exact / trials)
		}
		r.Convergence = append(r.Convergence, point)
		r.MSE.Empirical = point.Empirical
		r.MSE.Theory.Exact = point.Exact
	}
	r.MSE.Theory.Asymptotic, r.MSE.Theory.ClosedForm = m.Limits(m.Achieved)
	r.Strongest = slices.MinFunc(r.Estimators(), func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	if t.Trials > 1 {
		r.MSE.CI95 = map[string]float64{}
		student := distuv.StudentsT{Sigma: 1, Nu: trials - 1}.Quantile(0.975)
		for name, a := range t.Attacks {
			r.MSE.CI95[name] = student * math.Sqrt(a.Squares/(trials-1)/trials)
		}
	}
	for _, i := range t.Confounded {
		r.Confounded = append(r.Confounded, m.Senders[i])
	}
	t.expose(r, m)
	t.warn(r, m)
	return r
}

func (t *Totals) expose(r *result.Run, m *model.Model) {
	blind, trials := adversary.BlindErrors(m.Truth), float64(t.Trials)
	r.MSE.Blind = adversary.MSE(m.Rates, blind)
	share := func(scores []float64) float64 {
		sum, active := 0.0, 0.0
		for i, score := range scores {
			if m.Rates[i] > 0 {
				sum += score
				active++
			}
		}
		return sum / active
	}
	r.Exposure = result.Exposure{
		TopContact: map[string]float64{"blind": share(adversary.TopContacts(nil, m.Truth))}, MostExposed: map[string][]result.Exposed{},
	}
	for name, a := range t.Attacks {
		var senders []result.Exposed
		for i, rate := range m.Rates {
			if rate > 0 {
				senders = append(senders, result.Exposed{Sender: m.Senders[i], Rate: rate, Error: a.Errors[i] / trials, Blind: blind[i]})
			}
		}
		// The most exposed has the least left of the blind guess's error.
		slices.SortStableFunc(senders, func(a, b result.Exposed) int {
			return cmp.Compare(a.Error/max(a.Blind, 1e-20), b.Error/max(b.Blind, 1e-20))
		})
		r.Exposure.TopContact[name] = share(a.TopContacts) / trials
		r.Exposure.MostExposed[name] = senders[:min(len(senders), mostExposed)]
	}
}

// senders returns the rows of senders.csv.
func (t *Totals) senders(m *model.Model) []result.Sender {
	rows, trials := make([]result.Sender, len(m.Senders)), float64(t.Trials)
	for i, blind := range adversary.BlindErrors(m.Truth) {
		rows[i] = result.Sender{Name: m.Senders[i], Rate: m.Rates[i], Blind: blind}
		for _, kind := range m.Estimators {
			a := t.Attacks[kind.Name]
			rows[i].Errors = append(rows[i].Errors, a.Errors[i]/trials)
			rows[i].TopContacts = append(rows[i].TopContacts, a.TopContacts[i]/trials)
		}
	}
	return rows
}

func (t *Totals) warn(r *result.Run, m *model.Model) {
	warn := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }
	if t.Rank < len(m.Senders) {
		warn("Z has rank %d for %s, so lsda is the solution of least norm and its exact error includes the bias. These senders are silent or cannot be told apart: %s.", t.Rank, text.Counted(len(m.Senders), "sender"), text.List(r.Confounded, 8))
	}
	if t.Fragile {
		warn("Some senders' traffic is almost a combination of others', so rounding may have changed the later digits of lsda's figures.")
	}
	for _, name := range r.Estimators() {
		if n := t.Attacks[name].Unconverged; n > 0 {
			warn("The %s estimator did not converge in %s; a better solver might learn more.", name, text.Counted(n, "trial"))
		}
	}
	if t.Stuck > 0 {
		warn("The measured delay leaves out %s that never left the network.", text.Counted(t.Stuck, "message"))
	}
	if r.Delay.Measured == nil {
		warn("No message crossed the network, so the measured delay is null.")
	}
	if t.EntropyTrials == 0 {
		warn("No message was delivered within the observed rounds, so the entropy is null.")
	}
}
