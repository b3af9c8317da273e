package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/num/parallel"
	"mixsim/internal/run/model"
)

// look is what the estimators make of the evidence at one milestone.
type look struct {
	rounds   int
	last     bool
	evidence *adversary.Evidence
	keep     keeper              // or nil
	outcomes map[string]*outcome // of the estimators that are solved here
	exact    *float64
}

// keeper takes the first trial's last estimate.
type keeper = func(estimator string, p mat.Matrix) error

type outcome struct {
	adversary.Score
	converged bool
	broken    bool // so the Score is a blind guess's
}

// examine runs the estimators that follow the counts on some evidence, and adds the points to the curve.
func (t *trial) examine(looks []*look) error {
	err := t.perform(t.tasks(looks), t.light)
	if err == nil {
		t.enter(looks)
	}
	return err
}

// task is the work of one estimate.
type task struct {
	seconds float64 // roughly
	do      func() error
}

// perform does tasks one by one, or together with the longest first.
func (t *trial) perform(tasks []task, together bool) error {
	failures := make([]error, len(tasks))
	do := func(i int) {
		failures[i] = tasks[i].do()
		t.e.gauge.add(tasks[i].seconds, 0)
	}
	if together {
		slices.SortStableFunc(tasks, func(a, b task) int { return cmp.Compare(b.seconds, a.seconds) })
		parallel.For(len(tasks), do)
	} else {
		for i := range tasks {
			do(i)
		}
	}
	return cmp.Or(failures...)
}

// tasks returns the work on the next looks, which changes only those.
func (t *trial) tasks(looks []*look) (tasks []task) {
	m := t.e.Model
	for i, l := range looks {
		l.outcomes = map[string]*outcome{}
		tasks = append(tasks, task{m.Plan().LookSeconds(), func() error {
			l.exact = m.Exact(l.evidence)
			return nil
		}})
		for _, kind := range m.Estimators {
			if kind.Replayed || !l.last && !t.solves[kind][len(t.Curve)+i] {
				continue
			}
			seconds := m.Plan().SolveSeconds(kind, l.rounds)
			if t.final[kind.Name] != nil {
				seconds = 0
			}
			estimate, into := t.estimate(l, kind), new(outcome)
			l.outcomes[kind.Name] = into
			tasks = append(tasks, task{seconds, func() error { return l.score(kind, m, estimate, into) }})
		}
	}
	return tasks
}

// enter adds the points of examined looks to the curve.
func (t *trial) enter(looks []*look) {
	for _, l := range looks {
		t.Curve = append(t.Curve, point{Rounds: l.rounds, Exact: (*storable)(l.exact)})
		t.record(len(t.Curve)-1, l.outcomes)
	}
}

// estimate returns the work of one estimator at a look. Past its horizon that is done only once.
func (t *trial) estimate(l *look, kind *attack.Kind) func() (mat.Matrix, error) {
	horizon := t.e.Model.Horizons[kind.Name]
	estimator, evidence := kind.Within(horizon), l.evidence
	if !l.last && kind.Glance != nil {
		estimator = kind.Glance
	}
	work := func() (mat.Matrix, error) { return evidence.Estimate(estimator) }
	if horizon == 0 || l.rounds < horizon {
		return work
	}
	if t.final[kind.Name] == nil {
		t.final[kind.Name] = sync.OnceValues(work)
	}
	return t.final[kind.Name]
}

// score tells an estimate that is only unproven from one that failed.
func (l *look) score(kind *attack.Kind, m *model.Model, estimate func() (mat.Matrix, error), into *outcome) error {
	p, err := estimate()
	if err != nil && !errors.Is(err, adversary.ErrNotConverged) {
		return fmt.Errorf("the %s estimator failed after %d rounds: %w", kind.Name, l.rounds, err)
	}
	*into = outcome{Score: adversary.ScoreOf(p, m.Scored.Truth), converged: err == nil}
	if !summable(adversary.MSE(m.Scored.Rates, into.Errors)) {
		p = blindGuess(m.Scored.Truth)
		into.Score = adversary.ScoreOf(p, m.Scored.Truth)
		into.broken = true
	}
	if l.keep != nil {
		return l.keep(kind.Name, p)
	}
	return nil
}

// record enters the estimators' outcomes at a point of the curve. Each one's points must come in order.
func (t *trial) record(point int, outcomes map[string]*outcome) {
	rates, p := t.e.Model.Scored.Rates, &t.Curve[point]
	*p = p.with(noFigures) // a checkpoint leaves out the maps that are empty
	for _, name := range slices.Sorted(maps.Keys(outcomes)) {
		o := outcomes[name]
		p.Empirical[name] = adversary.MSE(rates, o.Errors)
		p.TopContact[name] = shareOfActive(rates, o.TopContacts)
		p.Squares[name], p.TopSquares[name] = 0, 0
		if since := t.Since[name]; since != nil {
			since.update(point, o.TopContacts)
		}
		if !o.converged && !slices.Contains(t.Unconverged, name) {
			t.Unconverged = append(t.Unconverged, name)
		}
		if o.broken && !slices.Contains(t.Broken, name) {
			t.Broken = append(t.Broken, name)
		}
	}
}
