package experiment

import (
	"cmp"
	"slices"

	"mixsim/adversary"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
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
	blind, trials := adversary.BlindErrors(m.Scored.Truth), float64(t.Trials)
	r.MSE.Blind = adversary.MSE(m.Scored.Rates, blind)
	r.Exposure = result.Exposure{
		TopContact:  map[string]float64{"blind": shareOfActive(m.Scored.Rates, adversary.TopContacts(nil, m.Scored.Truth))},
		MostExposed: map[string][]result.Exposed{}, SinceFirst: map[string]result.SinceFirst{}, FromPoint: map[string][][]byte{},
	}
	for _, name := range r.Estimators() {
		a := t.Attacks[name]
		for k, exposed := range a.Exposed {
			if r.Convergence[k].Exposed == nil {
				r.Convergence[k].Exposed = map[string]float64{}
			}
			r.Convergence[k].Exposed[name] = shareOfActive(m.Scored.Rates, exposed) / trials
		}
		verdict.Interpolate(r.Convergence, name)
		r.Exposure.TopContact[name] = shareOfActive(m.Scored.Rates, a.TopContacts) / trials
		var active []int
		for i, rate := range m.Scored.Rates {
			if rate > 0 {
				active = append(active, i)
			}
		}
		// The most exposed has the least left of the blind guess's error.
		left := func(i int) float64 { return a.Errors[i] / trials / max(blind[i], 1e-20) }
		slices.SortStableFunc(active, func(i, j int) int { return cmp.Compare(left(i), left(j)) })
		for _, i := range active[:min(len(active), mostExposed)] {
			exposed := result.Exposed{Sender: m.Scored.Senders[i], Rate: m.Scored.Rates[i], Error: a.Errors[i] / trials, Blind: blind[i]}
			exposed.Contact = a.contact(m, r, name, i)
			r.Exposure.MostExposed[name] = append(r.Exposure.MostExposed[name], exposed)
		}
		if a.Since != nil {
			r.Exposure.FromPoint[name] = a.firstCases()
		}
		if m.Profiles.Real && a.Exposed != nil && a.Named != nil {
			friendships := make([]friendship, len(m.Scored.Rates))
			for i := range friendships {
				friendships[i] = m.MessagesTo(i, a.topContact(m, i))
			}
			r.Exposure.SinceFirst[name] = a.sinceFirst(r, name, friendships)
		}
	}
}

// firstCases returns the streaks of enough senders and trials to tell how two runs go together.
func (a *Attack) firstCases() (first [][]byte) {
	const enough = 4096
	senders := min(enough, len(a.Errors))
	for _, since := range a.Since[:min(len(a.Since), enough/senders)] {
		first = append(first, since[:senders])
	}
	return first
}

// topContact is, of those to whom a sender writes most, the one that is named if any is.
func (a *Attack) topContact(m *model.Model, sender int) (top int) {
	most := 0.0
	m.Scored.Truth.DoRowNonZero(sender, func(_, j int, p float64) {
		if p > most || p == most && j == a.Named[sender] {
			top, most = j, p
		}
	})
	return top
}

func (a *Attack) contact(m *model.Model, r *result.Run, name string, sender int) (c result.Contact) {
	if a.Named == nil || m.Scored.Rates[sender] == 0 {
		return c
	}
	top := a.topContact(m, sender)
	c.True = m.Users.Receivers[top]
	if named := a.Named[sender]; named >= 0 {
		c.Named = m.Users.Receivers[named]
	}
	if a.Exposed != nil {
		// A streak starts right after the last miss, so in a gap that was not solved this errs toward "exposed".
		crossing := verdict.Cross(r.Convergence, 0.5, func(k int) float64 { return a.Exposed[k][sender] / float64(r.Trials) })
		if c.ExposedAfter = crossing.Whole(); c.ExposedAfter != nil {
			k := slices.IndexFunc(r.Convergence, func(p result.Point) bool { return p.Rounds >= crossing.By && p.Solved(name) })
			c.ExposedBy = new(r.Convergence[k].Rounds)
		}
	}
	if f := friendship(m.MessagesTo(sender, top)); f != nil {
		c.FirstMessage = new(int(f[0]))
		if c.ExposedAfter != nil {
			rounds, messages := f.since(*c.ExposedAfter)
			c.RoundsSinceFirst, c.MessagesSinceFirst = &rounds, &messages
		}
	}
	return c
}

// senders returns the rows of senders.csv.
func (t *Totals) senders(m *model.Model, r *result.Run, namer string) []result.Sender {
	rows, trials := make([]result.Sender, len(m.Scored.Senders)), float64(t.Trials)
	for i, blind := range adversary.BlindErrors(m.Scored.Truth) {
		rows[i] = result.Sender{Name: m.Scored.Senders[i], Rate: m.Scored.Rates[i], Blind: blind, Contact: t.Attacks[namer].contact(m, r, namer, i)}
		for _, kind := range m.Estimators {
			a := t.Attacks[kind.Name]
			rows[i].Errors = append(rows[i].Errors, a.Errors[i]/trials)
			rows[i].TopContacts = append(rows[i].TopContacts, a.TopContacts[i]/trials)
		}
	}
	return rows
}
