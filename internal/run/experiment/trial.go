package experiment

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
	"mixsim/sim"
	"mixsim/traffic"
)

// trial is one simulation with its adversary. It is the engine's only observer.
type trial struct {
	trialState
	e          *Experiment
	index      int
	engine     *sim.Engine
	observer   *adversary.Observer
	milestones []int
	dummies    traffic.Pattern // the network's, or nil
	covered    []int32         // y with those
}

// trialState is what a checkpoint needs beside the engine's and the observer's.
type trialState struct {
	Curve          []result.Point `json:"curve"`
	NetworkDummies int64          `json:"network_dummies"`
}

func newTrial(e *Experiment, index int) *trial {
	m := e.Model
	t := &trial{
		e: e, index: index, milestones: m.Milestones(),
		engine: sim.New(m.Source(index), m.Network, m.Stream("network", index)), observer: adversary.NewObserver(m.Adversary(e.known)),
	}
	if m.NetworkDummies != nil {
		t.dummies = traffic.Poisson(m.NetworkDummies, m.Stream("network dummies", index))
	}
	return t
}

// Observe adds the network's dummies, and looks at the error at each milestone.
func (t *trial) Observe(x, y []int32) error {
	if t.dummies != nil {
		t.covered = slices.Grow(t.covered[:0], len(y))[:len(y)]
		t.dummies.Count(t.observer.Rounds(), t.covered)
		for i, count := range t.covered {
			t.NetworkDummies += int64(count)
			t.covered[i] += y[i]
		}
		y = t.covered
	}
	if t.index == 0 && t.e.Observations != nil {
		if err := t.e.Observations.add(x, y); err != nil {
			return err
		}
	}
	for n, m := t.observer.Senders, t.observer.Receivers; len(x) > 0; {
		// A milestone is passed only when more rounds come, for the run may end at it.
		if t.observer.Rounds() == t.milestones[len(t.Curve)] {
			point, err := t.look()
			if err != nil {
				return err
			}
			t.Curve = append(t.Curve, point)
		}
		rows := min(len(x)/n, t.milestones[len(t.Curve)]-t.observer.Rounds())
		t.observer.Observe(x[:rows*n], y[:rows*m])
		x, y = x[rows*n:], y[rows*m:]
	}
	if t.e.Progress != nil {
		t.e.Progress(int64(t.index)*int64(t.e.Model.Rounds) + int64(t.observer.Rounds()))
	}
	return nil
}

func (t *trial) look() (result.Point, error) {
	m, evidence := t.e.Model, t.observer.Evidence()
	point := t.point(t.observer.Rounds(), evidence)
	for _, kind := range m.Estimators {
		if kind.Slow {
			continue
		}
		estimate, _, err := estimate(kind, evidence)
		if err != nil {
			return point, err
		}
		point.Empirical[kind.Name] = adversary.MSE(m.Rates, adversary.ScoreOf(estimate, m.Truth).Errors)
	}
	return point, nil
}

// estimate tells an estimate that is only unproven from one that failed.
func estimate(kind *attack.Kind, evidence *adversary.Evidence) (p mat.Matrix, converged bool, err error) {
	p, err = evidence.Estimate(kind.Estimator)
	if err != nil && !errors.Is(err, adversary.ErrNotConverged) {
		return nil, false, fmt.Errorf("the %s estimator failed: %w", kind.Name, err)
	}
	return p, err == nil, nil
}

func (t *trial) point(rounds int, evidence *adversary.Evidence) result.Point {
	point := result.Point{Rounds: rounds, Empirical: map[string]float64{}}
	if m := t.e.Model; m.HasExact() {
		point.Exact = new(evidence.Exact(m.Rates, m.Truth))
	}
	return point
}

// conclude ends the trial and adds it to the totals.
func (t *trial) conclude(totals *Totals, keep func(string, mat.Matrix) error) error {
	if t.index == 0 && t.e.Observations != nil {
		if err := t.e.Observations.sync(); err != nil {
			return err
		}
	}
	m, evidence := t.e.Model, t.observer.Finish()
	last := t.point(t.engine.Round(), evidence)
	totals.Trials++
	for _, kind := range m.Estimators {
		estimate, converged, err := estimate(kind, evidence)
		if err != nil {
			return err
		}
		score := adversary.ScoreOf(estimate, m.Truth)
		last.Empirical[kind.Name] = adversary.MSE(m.Rates, score.Errors)
		totals.addAttack(kind.Name, last.Empirical[kind.Name], score.Errors, score.TopContacts, !converged)
		if t.index == 0 && keep != nil {
			if err := keep(kind.Name, estimate); err != nil {
				return err
			}
		}
	}
	totals.addEvidence(evidence, append(t.Curve, last))
	totals.addTally(t.engine.Finish(), t.NetworkDummies)
	return nil
}
