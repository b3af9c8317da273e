package experiment

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/num/sparse"
	"mixsim/internal/run/model"
)

// trial is one simulation with its adversary. It is the engine's only observer.
type trial struct {
	trialState
	e          *Experiment
	index      int
	engine     *model.Simulation
	observer   *adversary.Observer
	milestones []int
	solves     map[*attack.Kind][]bool               // by milestone
	final      map[string]func() (mat.Matrix, error) // the estimates of those whose horizon has passed
	light      bool
	work       model.Work
	gathered   sparse.Counts // X by column
	waiting    []*look       // passed, and not yet examined
}

// trialState is what a checkpoint needs beside the engine's and the observer's.
type trialState struct {
	Curve          []point `json:"curve"`
	NetworkDummies int64   `json:"network_dummies"`
	// Since is by estimator. A trial that the first release began has none.
	Since       map[string]streaks `json:"since,omitempty"`
	Unconverged []string           `json:"unconverged,omitempty"` // at any point
	Broken      []string           `json:"broken,omitempty"`      // likewise; see summable
}

func (s *trialState) fits(m *model.Model) bool {
	for _, since := range s.Since {
		if len(since) != len(m.Scored.Senders) || slices.Min(since) < 0 || slices.Max(since) > len(s.Curve) {
			return false
		}
	}
	return curveFits(s.Curve, m)
}

func newTrial(e *Experiment, index int) *trial {
	m := e.Model
	t := &trial{
		e: e, index: index, milestones: m.Plan().Milestones(), light: m.Plan().Light(), work: m.Plan().Work(),
		engine: m.Simulate(index, e.known), observer: adversary.NewObserver(m.Adversary(e.known)),
	}
	t.final = map[string]func() (mat.Matrix, error){}
	t.Since = map[string]streaks{}
	t.solves = map[*attack.Kind][]bool{}
	for _, kind := range m.Estimators {
		t.solves[kind] = m.Plan().Solves(kind)
		t.Since[kind.Name] = make(streaks, len(m.Scored.Senders))
	}
	return t
}

// Observe passes the counts through the exit stages, and looks at the error at each milestone.
func (t *trial) Observe(x, y []int32) error {
	y, dummies := t.engine.Deliver(t.observer.Rounds(), y)
	t.NetworkDummies += dummies
	if t.index == 0 && t.e.Observations != nil {
		if err := t.e.Observations.add(x, y); err != nil {
			return err
		}
	}
	n, m := t.observer.Senders, t.observer.Receivers
	return t.show(len(x)/n, func(lo, hi int) { t.observer.Observe(x[lo*n:hi*n], y[lo*m:hi*m]) })
}

// ObserveSparse is Observe for counts without their zeros.
func (t *trial) ObserveSparse(x, y *sparse.Counts) error {
	x = t.e.Model.Scored.Crowd.Gather(x, &t.gathered)
	y, dummies := t.engine.DeliverSparse(t.observer.Rounds(), y)
	t.NetworkDummies += dummies
	if t.index == 0 && t.e.Observations != nil {
		if err := t.e.Observations.addSparse(x, y); err != nil {
			return err
		}
	}
	y = t.engine.Even(y)
	return t.show(x.Rows(), func(lo, hi int) { t.observer.ObserveSparse(x.Slice(lo, hi), y.Slice(lo, hi)) })
}

// show has the observer take some rounds, in parts that end at the milestones.
func (t *trial) show(rounds int, part func(lo, hi int)) error {
	for lo := 0; lo < rounds; {
		room, err := t.pass()
		if err != nil {
			return err
		}
		hi := min(rounds, lo+room)
		part(lo, hi)
		lo = hi
	}
	t.e.gauge.add(float64(rounds)*t.work.Round, rounds)
	return nil
}

// pass takes the evidence if the observer is at a milestone, and returns the
// rounds to the next. It is called only when more rounds come, for the run may
// end at that milestone.
func (t *trial) pass() (room int, err error) {
	const mostWaiting = 8
	next := func() int { return t.milestones[len(t.Curve)+len(t.waiting)] }
	if rounds := t.observer.Rounds(); rounds == next() {
		t.waiting = append(t.waiting, &look{rounds: rounds, evidence: t.observer.Evidence()})
		if len(t.waiting) == mostWaiting || !t.light {
			err = t.catchUp()
		}
	}
	return next() - t.observer.Rounds(), err
}

// catchUp brings the curve up to the observer.
func (t *trial) catchUp() error {
	looks := t.waiting
	t.waiting = nil
	return t.examine(looks)
}

// conclude ends the trial and adds it to the totals.
// If ctx ends first, the trial is as it was.
func (t *trial) conclude(ctx context.Context, totals *Totals, keep keeper) error {
	if t.index > 0 {
		keep = nil
	} else if t.e.Observations != nil {
		if err := t.e.Observations.sync(); err != nil {
			return err
		}
	}
	tasks, witnessed := t.witness(ctx, keep)
	last := &look{last: !t.e.replays, rounds: t.engine.Round(), keep: keep}
	looks := append(slices.Clip(t.waiting), last)
	if t.light {
		last.evidence = t.observer.Evidence()
		tasks = append(tasks, t.tasks(looks)...)
	}
	if err := t.perform(tasks, true); err != nil {
		return err
	}
	if !t.light { // there is no room for a copy of the evidence, so from here there is no way back
		last.evidence = t.observer.Finish()
		if err := t.perform(t.tasks(looks), false); err != nil {
			return err
		}
	}
	t.enter(looks)
	for point := range t.Curve {
		t.record(point, witnessed[point])
	}
	totals.Trials++
	for _, kind := range t.e.Model.Estimators {
		totals.addAttack(kind.Name, &t.trialState, cmp.Or(last.outcomes[kind.Name], witnessed[len(t.Curve)-1][kind.Name]))
	}
	totals.Mended = t.e.Model.Mended()
	totals.addCurve(t.Curve)
	if t.e.replays {
		return nil
	}
	totals.addEvidence(last.evidence, t.e.Model.Resolve(last.evidence, t.e.known, t.index, last.rounds))
	totals.addTally(t.engine.Conclude(), t.NetworkDummies)
	return nil
}
