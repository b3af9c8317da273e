package experiment

import (
	"cmp"
	"slices"

	"mixsim/adversary"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

const mostExposed = 10

// streaks has, for each sender, the point of the curve from which an estimator
// has always named the top contact. Where it has just failed to, that is the next.
type streaks []int

func (s streaks) update(point int, topContacts []float64) {
	for i, chance := range topContacts {
		if chance < 1 {
			s[i] = point + 1
		}
	}
}

// shareOfActive is the mean score of the senders who send at all.
func shareOfActive(rates, scores []float64) float64 {
	sum, active := 0.0, 0.0
	for i, score := range scores {
		if rates[i] > 0 {
			sum += score
			active++
		}
	}
	return sum / active
}

// expose says who is at risk, and from when.
func (t *Totals) expose(r *result.Run, m *model.Model) {
	blind, trials := adversary.BlindErrors(m.Truth), float64(t.Trials)
	r.MSE.Blind = adversary.MSE(m.Rates, blind)
	r.Exposure = result.Exposure{
		TopContact: map[string]float64{"blind": shareOfActive(m.Rates, adversary.TopContacts(nil, m.Truth))}, MostExposed: map[string][]result.Exposed{},
	}
	for name, a := range t.Attacks {
		r.Exposure.TopContact[name] = shareOfActive(m.Rates, a.TopContacts) / trials
		var active []int
		for i, rate := range m.Rates {
			if rate > 0 {
				active = append(active, i)
			}
		}
		// The most exposed has the least left of the blind guess's error.
		left := func(i int) float64 { return a.Errors[i] / trials / max(blind[i], 1e-20) }
		slices.SortStableFunc(active, func(i, j int) int { return cmp.Compare(left(i), left(j)) })
		for _, i := range active[:min(len(active), mostExposed)] {
			exposed := result.Exposed{Sender: m.Senders[i], Rate: m.Rates[i], Error: a.Errors[i] / trials, Blind: blind[i], Contact: t.contact(m, a, i)}
			r.Exposure.MostExposed[name] = append(r.Exposure.MostExposed[name], exposed)
		}
		for k, exposed := range a.Exposed {
			if r.Convergence[k].Exposed == nil {
				r.Convergence[k].Exposed = map[string]float64{}
			}
			r.Convergence[k].Exposed[name] = shareOfActive(m.Rates, exposed) / trials
		}
	}
}

func (t *Totals) contact(m *model.Model, a *Attack, sender int) (c result.Contact) {
	if a.Named == nil || m.Rates[sender] == 0 {
		return c
	}
	named, top, most := a.Named[sender], 0, 0.0
	m.Truth.DoRowNonZero(sender, func(_, j int, p float64) {
		if p > most || p == most && j == named {
			top, most = j, p
		}
	})
	c.True = m.Receivers[top]
	if named >= 0 {
		c.Named = m.Receivers[named]
	}
	if k := slices.IndexFunc(a.Exposed, func(trials []float64) bool { return 2*trials[sender] >= float64(t.Trials) }); k >= 0 {
		c.ExposedAfter = new(t.Curve[k].Rounds)
	}
	return c
}

// senders returns the rows of senders.csv.
func (t *Totals) senders(m *model.Model, namer string) []result.Sender {
	rows, trials := make([]result.Sender, len(m.Senders)), float64(t.Trials)
	for i, blind := range adversary.BlindErrors(m.Truth) {
		rows[i] = result.Sender{Name: m.Senders[i], Rate: m.Rates[i], Blind: blind, Contact: t.contact(m, t.Attacks[namer], i)}
		for _, kind := range m.Estimators {
			a := t.Attacks[kind.Name]
			rows[i].Errors = append(rows[i].Errors, a.Errors[i]/trials)
			rows[i].TopContacts = append(rows[i].TopContacts, a.TopContacts[i]/trials)
		}
	}
	return rows
}
