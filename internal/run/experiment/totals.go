package experiment

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/adversary"
	"mixsim/internal/core/law"
	"mixsim/internal/net/client"
	"mixsim/internal/net/links"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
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
	Curve          []point            `json:"curve"`
	Entropy        [2]float64         `json:"entropy"`
	EntropyTrials  int                `json:"entropy_trials"`
	Rank           int                `json:"rank"` // the least
	Confounded     []int              `json:"confounded"`
	Fragile        bool               `json:"fragile"`
	Unresolved     bool               `json:"unresolved,omitempty"` // in some trial; see model.Resolution
	Mended         string             `json:"mended,omitempty"`
	MixDummies     int64              `json:"mix_dummies,omitempty"`
	Waiting        int64              `json:"waiting,omitempty"` // for a slot, in trials that were stored without Counts
	Counts         map[string]int64   `json:"counts,omitempty"`
	Times          law.Histogram      `json:"times,omitzero"` // under the continuous clock
	Links          links.Sums         `json:"links,omitzero"`
}

// Attack sums the scores of one estimator.
type Attack struct {
	Sum         float64   `json:"sum"`
	Squares     float64   `json:"squares"` // about the mean
	Errors      []float64 `json:"errors"`  // by sender
	TopContacts []float64 `json:"top_contacts"`
	Unconverged int       `json:"unconverged"`
	Broken      int       `json:"broken,omitempty"`
	// The first release stored neither of these.
	Named   []int       `json:"named,omitempty"`   // by sender, in the first trial
	Exposed [][]float64 `json:"exposed,omitempty"` // by point and sender: in how many trials
	// These are by trial, and nil if some trial was stored without them.
	Since   [][]byte  `json:"since,omitempty"`    // the streaks
	ByTrial []float64 `json:"by_trial,omitempty"` // the errors of the first pairedTrials
}

// pairedTrials are enough to tell how the errors of two runs go together.
const pairedTrials = 100

// addAttack expects Trials to count this trial already. In a replay the last outcome may be nil.
func (t *Totals) addAttack(name string, trial *trialState, last *outcome) {
	senders := len(trial.Since[name])
	score := adversary.Score{Errors: make([]float64, senders), TopContacts: make([]float64, senders)}
	if last != nil {
		score = last.Score
	}
	if t.Attacks == nil {
		t.Attacks = map[string]*Attack{}
	}
	a, mse := t.Attacks[name], trial.Curve[len(trial.Curve)-1].Empirical[name]
	if a == nil {
		a = &Attack{Errors: score.Errors, TopContacts: score.TopContacts, Named: score.Named}
		t.Attacks[name] = a
	} else {
		a.Squares += welford(a.Sum, mse, float64(t.Trials))
		floats.Add(a.Errors, score.Errors)
		floats.Add(a.TopContacts, score.TopContacts)
	}
	a.Sum += mse
	if slices.Contains(trial.Unconverged, name) {
		a.Unconverged++
	}
	if earlier := t.Trials - 1; len(a.ByTrial) == earlier && earlier < pairedTrials {
		a.ByTrial = append(a.ByTrial, mse)
	}
	if slices.Contains(trial.Broken, name) {
		a.Broken++
	}
	if trial.Since[name] == nil {
		a.Exposed, a.Since = nil, nil
		return
	}
	since := make([]byte, len(score.Errors))
	for i, point := range trial.Since[name] {
		since[i] = byte(point)
	}
	a.addStreaks(since, len(trial.Curve), t.Trials-1)
}

// addStreaks takes those of the trial with the given index, on a curve of so many points.
func (a *Attack) addStreaks(since []byte, points, trial int) {
	for trial == 0 && len(a.Exposed) < points {
		a.Exposed = append(a.Exposed, make([]float64, len(since)))
	}
	for k, exposed := range a.Exposed {
		for i, from := range since {
			if int(from) <= k {
				exposed[i]++
			}
		}
	}
	if len(a.Since) == trial {
		a.Since = append(a.Since, since)
	}
}

// fits reports whether stored sums have the shape of the model's.
func (a *Attack) fits(m *model.Model, points int) bool {
	n := len(m.Scored.Senders)
	return a != nil && len(a.Errors) == n && len(a.TopContacts) == n &&
		(a.Named == nil || len(a.Named) == n && slices.Max(a.Named) < len(m.Users.Receivers)) &&
		(a.Exposed == nil || len(a.Exposed) == points) &&
		!slices.ContainsFunc(a.Exposed, func(trials []float64) bool { return len(trials) != n }) &&
		!slices.ContainsFunc(a.Since, func(since []byte) bool { return len(since) != n || int(slices.Max(since)) > points })
}

func (t *Totals) addEvidence(e *adversary.Evidence, r model.Resolution) {
	if message, sender, ok := e.Entropy(); ok {
		t.Entropy[0] += message
		t.Entropy[1] += sender
		t.EntropyTrials++
	}
	if t.Trials == 1 || r.Rank < t.Rank {
		t.Rank, t.Confounded = r.Rank, r.Confounded
	}
	t.Unresolved = t.Unresolved || r.Unresolved
	t.Fragile = t.Fragile || r.Fragile
}

func (t *Totals) addCurve(curve []point) {
	if t.Trials == 1 {
		t.Curve = curve
		return
	}
	for i, point := range curve {
		t.Curve[i].add(point, float64(t.Trials))
	}
}

func (t *Totals) addTally(tally model.Outcome, networkDummies int64) {
	t.Messages.Sent += tally.Sent
	t.Messages.Delivered += tally.Delivered
	t.Messages.InFlight += tally.InFlight
	t.SenderDummies += tally.Dummies
	t.NetworkDummies += networkDummies
	t.Stuck += tally.Stuck
	t.Delays = signal.AddCounts(t.Delays, tally.Delays)
	t.MixDummies += tally.MixDummies
	for name, count := range tally.Counts {
		if t.Counts == nil {
			t.Counts = map[string]int64{}
		}
		t.Counts[name] += count
	}
	t.Links.Add(tally.Links)
	if tally.Times != nil {
		t.Times.Add(*tally.Times)
	}
}

// counts includes those of the trials that were stored without Counts.
func (t *Totals) counts() map[string]int64 {
	if t.Waiting == 0 {
		return t.Counts
	}
	counts := map[string]int64{}
	maps.Copy(counts, t.Counts)
	counts[client.Waiting] += t.Waiting
	return counts
}

// Fits reports whether stored totals have the shape of the model's.
func (t *Totals) Fits(m *model.Model) bool {
	if t.Trials == 0 {
		return len(t.Attacks) == 0 && len(t.Curve) == 0 && len(t.Confounded) == 0
	}
	n := len(m.Scored.Columns())
	fits := t.Mended == m.Mended() && t.Trials > 0 && t.Trials <= m.Trials && len(t.Attacks) == len(m.Estimators) &&
		len(t.Curve) == len(m.Plan().Milestones()) && curveFits(t.Curve, m)
	for _, kind := range m.Estimators {
		fits = fits && t.Attacks[kind.Name].fits(m, len(t.Curve))
	}
	for _, i := range t.Confounded {
		fits = fits && i >= 0 && i < n
	}
	return fits
}
