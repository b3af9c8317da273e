package experiment

import (
	"gonum.org/v1/gonum/floats"

	"mixsim/adversary"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
	"mixsim/sim"
)

// Totals sums finished trials, in their order. Checkpoints and sweeps store it.
type Totals struct {
	Trials         int                `json:"trials"`
	Messages       result.Messages    `json:"messages"`
	SenderDummies  int64              `json:"sender_dummies"`
	NetworkDummies int64              `json:"network_dummies"`
	Stuck          int64              `json:"stuck"`
	Delays         []int64            `json:"delays"`
	Attacks        map[string]*Attack `json:"attacks"`
	Curve          []result.Point     `json:"curve"`
	Entropy        [2]float64         `json:"entropy"`
	EntropyTrials  int                `json:"entropy_trials"`
	Rank           int                `json:"rank"` // the least
	Confounded     []int              `json:"confounded"`
	Fragile        bool               `json:"fragile"`
}

// Attack sums the scores of one estimator.
type Attack struct {
	Sum         float64   `json:"sum"`
	Squares     float64   `json:"squares"` // about the mean
	Errors      []float64 `json:"errors"`  // by sender
	TopContacts []float64 `json:"top_contacts"`
	Unconverged int       `json:"unconverged"`
}

// addAttack expects Trials to count this trial already.
func (t *Totals) addAttack(name string, mse float64, errors, topContacts []float64, unconverged bool) {
	if t.Attacks == nil {
		t.Attacks = map[string]*Attack{}
	}
	a, n := t.Attacks[name], float64(t.Trials)
	if a == nil {
		a = &Attack{Errors: errors, TopContacts: topContacts}
		t.Attacks[name] = a
	} else {
		step := mse - a.Sum/(n-1) // Welford's update
		a.Squares += step * step * (n - 1) / n
		floats.Add(a.Errors, errors)
		floats.Add(a.TopContacts, topContacts)
	}
	a.Sum += mse
	if unconverged {
		a.Unconverged++
	}
}

func (t *Totals) addEvidence(e *adversary.Evidence, curve []result.Point) {
	if message, sender, ok := e.Entropy(); ok {
		t.Entropy[0] += message
		t.Entropy[1] += sender
		t.EntropyTrials++
	}
	if t.Trials == 1 || e.Rank() < t.Rank {
		t.Rank, t.Confounded = e.Rank(), e.Confounded()
	}
	t.Fragile = t.Fragile || e.Fragile()
	if t.Trials == 1 {
		t.Curve = curve
		return
	}
	for i, point := range curve {
		for name, mse := range point.Empirical {
			t.Curve[i].Empirical[name] += mse
		}
		if point.Exact != nil {
			*t.Curve[i].Exact += *point.Exact
		}
	}
}

func (t *Totals) addTally(tally sim.Tally, networkDummies int64) {
	t.Messages.Sent += tally.Sent
	t.Messages.Delivered += tally.Delivered
	t.Messages.InFlight += tally.InFlight
	t.SenderDummies += tally.Dummies
	t.NetworkDummies += networkDummies
	t.Stuck += tally.Stuck
	t.Delays = signal.AddCounts(t.Delays, tally.Delays)
}

// Fits reports whether stored totals have the shape of the model's.
func (t *Totals) Fits(m *model.Model) bool {
	if t.Trials == 0 {
		return len(t.Attacks) == 0 && len(t.Curve) == 0 && len(t.Confounded) == 0
	}
	n := len(m.Senders)
	fits := t.Trials > 0 && t.Trials <= m.Trials && len(t.Attacks) == len(m.Estimators) &&
		len(t.Curve) == len(m.Milestones()) && curveFits(t.Curve, m)
	for _, kind := range m.Estimators {
		a := t.Attacks[kind.Name]
		fits = fits && a != nil && len(a.Errors) == n && len(a.TopContacts) == n
	}
	for _, i := range t.Confounded {
		fits = fits && i >= 0 && i < n
	}
	return fits
}

func curveFits(curve []result.Point, m *model.Model) bool {
	milestones := m.Milestones()
	for i, point := range curve {
		if i >= len(milestones) || point.Rounds != milestones[i] || point.Empirical == nil || (point.Exact != nil) != m.HasExact() {
			return false
		}
	}
	return true
}
