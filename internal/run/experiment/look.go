package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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
	keep     func(estimator string, p mat.Matrix) error // or nil
	outcomes []outcome                                  // by estimator
	exact    *float64
}

type outcome struct {
	adversary.Score
	converged bool
	broken    bool // so the Score is a blind guess's
}

// examine runs every estimator on some evidence, and adds the points to the curve.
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
			tasks = append(tasks, func() error { return l.attack(kind, m, &l.outcomes[k]) })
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
		t.record(l)
	}
	return nil
}

// attack tells an estimate that is only unproven from one that failed.
func (l *look) attack(kind *attack.Kind, m *model.Model, into *outcome) error {
	estimator := kind.Estimator
	if !l.last && kind.Glance != nil {
		estimator = kind.Glance
	}
	p, err := l.evidence.Estimate(estimator)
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

func (t *trial) record(l *look) {
	m := t.e.Model
	p := point{Rounds: l.rounds, Empirical: figures{}, TopContact: figures{}, Squares: figures{}, TopSquares: figures{}}
	p.Exact = (*storable)(l.exact)
	for k, kind := range m.Estimators {
		o := l.outcomes[k]
		p.Empirical[kind.Name] = adversary.MSE(m.Scored.Rates, o.Errors)
		p.TopContact[kind.Name] = shareOfActive(m.Scored.Rates, o.TopContacts)
		p.Squares[kind.Name], p.TopSquares[kind.Name] = 0, 0
		if since := t.Since[kind.Name]; since != nil {
			since.update(len(t.Curve), o.TopContacts)
		}
		if !o.converged && !slices.Contains(t.Unconverged, kind.Name) {
			t.Unconverged = append(t.Unconverged, kind.Name)
		}
		if o.broken && !slices.Contains(t.Broken, kind.Name) {
			t.Broken = append(t.Broken, kind.Name)
		}
	}
	t.Curve = append(t.Curve, p)
}
