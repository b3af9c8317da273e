package experiment

import (
	"cmp"
	"errors"
	"fmt"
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
	keep     keeper    // or nil
	outcomes []outcome // by estimator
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
	m := t.e.Model
	var tasks []func() error
	for _, l := range looks {
		l.outcomes = make([]outcome, len(m.Estimators))
		tasks = append(tasks, func() error {
			l.exact = m.Exact(l.evidence)
			return nil
		})
		for k, kind := range m.Estimators {
			if !kind.Replayed {
				estimate := t.estimate(l, kind)
				tasks = append(tasks, func() error { return l.score(kind, m, estimate, &l.outcomes[k]) })
			}
		}
	}
	failures := make([]error, len(tasks))
	if t.light { // the latest take longest, so they start first
		parallel.For(len(tasks), func(i int) { failures[i] = tasks[len(tasks)-1-i]() })
	} else {
		for i, task := range tasks {
			failures[i] = task()
		}
	}
	if err := cmp.Or(failures...); err != nil {
		return err
	}
	for _, l := range looks {
		p := point{Rounds: l.rounds, Exact: (*storable)(l.exact)}
		p.Empirical, p.TopContact, p.Squares, p.TopSquares = figures{}, figures{}, figures{}, figures{}
		t.Curve = append(t.Curve, p)
		for k, kind := range m.Estimators {
			if !kind.Replayed {
				t.record(len(t.Curve)-1, kind.Name, l.outcomes[k])
			}
		}
	}
	return nil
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

// record enters an estimator's outcome at a point of the curve. Its points must come in order.
func (t *trial) record(point int, name string, o outcome) {
	rates, p := t.e.Model.Scored.Rates, &t.Curve[point]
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
