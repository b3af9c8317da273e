// Package experiment runs the trials of a model, saves and resumes them, and
// sums them up. Stopping and resuming changes no bit of the result.
package experiment

import (
	"cmp"
	"context"
	"errors"
	"time"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/note"
	"mixsim/internal/run/model"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/result"
)

// Experiment is a run of a model. Every field but Model is optional.
type Experiment struct {
	// Model is replaced where a resumed run began with other default estimators.
	Model *model.Model
	// Totals holds the finished trials. A caller may start it with earlier ones.
	Totals Totals
	// Progress is told of each step, by one goroutine at a time.
	Progress func(Progress)

	// Checkpoints gets the state each Every, and when the run is interrupted.
	Checkpoints *checkpoint.Store
	Every       time.Duration
	// Extensible saves the final state too, so that a later run can go further.
	Extensible bool

	// Observations and Estimate get what belongs to the first trial. Estimate may
	// be called concurrently.
	Observations *Observations
	Estimate     func(estimator string, p mat.Matrix) error

	known   delay.PMF
	current *trial
	gauge   *gauge
	due     time.Time // of the next checkpoint
	refined *Totals   // with the points that replays have added
	replays bool      // this experiment only adds points to another's curve
}

// prepare finds the adversary's delay, which for a pool takes a pilot run.
func (e *Experiment) prepare(ctx context.Context) (err error) {
	if e.known == nil {
		e.known, err = e.Model.KnownDelay(ctx)
	}
	return err
}

// Run does the trials that are left. If ctx ends it saves a checkpoint and
// returns ctx's error; SoFar may then be called.
func (e *Experiment) Run(ctx context.Context) (*result.Run, error) {
	if err := e.prepare(ctx); err != nil {
		return nil, err
	}
	e.gauge = e.newGauge()
	if err := e.playTrials(ctx); err != nil {
		return nil, err
	}
	r, err := e.refine(ctx)
	if err == nil && e.Model.Proof != nil {
		if r.Verdict.Bound, err = e.prove(ctx); err != nil {
			r = nil
		}
	}
	if err == nil {
		err = e.forgetReplays()
	}
	if err != nil && errors.Is(err, ctx.Err()) && e.Checkpoints != nil && !e.Extensible {
		return nil, cmp.Or(e.Save(), err)
	}
	return r, err
}

func (e *Experiment) playTrials(ctx context.Context) error {
	m := e.Model
	e.due = time.Now().Add(e.Every)
	for e.Totals.Trials < m.Trials {
		if e.current == nil {
			e.current = newTrial(e, e.Totals.Trials)
		}
		if err := e.play(ctx); err != nil {
			return err
		}
		// A lone trial is saved before its network drains, so more rounds can follow.
		if e.Extensible && m.Trials == 1 {
			if err := e.Save(); err != nil {
				return err
			}
		}
		if err := e.current.conclude(ctx, &e.Totals, e.Estimate); err != nil {
			return cmp.Or(e.pause(ctx), err)
		}
		e.current = nil
		if e.Totals.Trials < m.Trials {
			if err := e.pause(ctx); err != nil {
				return err
			}
		}
	}
	if e.Extensible && m.Trials > 1 {
		return e.Save()
	}
	return nil
}

// play takes the current trial to its last round.
func (e *Experiment) play(ctx context.Context) error {
	for {
		slice, cancel := ctx, context.CancelFunc(func() {})
		if e.Checkpoints != nil {
			slice, cancel = context.WithDeadline(ctx, e.due)
		}
		err := e.current.engine.Play(slice, e.Model.Rounds, e.current)
		stopped := err != nil && errors.Is(err, slice.Err())
		cancel()
		if !stopped {
			return err
		}
		if err := e.pause(ctx); err != nil {
			return err
		}
	}
}

// pause saves a checkpoint if one is due or ctx has ended.
func (e *Experiment) pause(ctx context.Context) error {
	ended := ctx.Err()
	if e.Checkpoints != nil && (ended != nil || !time.Now().Before(e.due)) {
		if err := e.Save(); err != nil {
			return err
		}
		e.due = time.Now().Add(e.Every)
	}
	return ended
}

// SoFar returns the result of an interrupted run: that of its finished trials,
// or else of the rounds of the first. It is nil before any round. The
// experiment cannot go on afterwards.
func (e *Experiment) SoFar() (*result.Run, error) {
	part := *e.Model
	if e.Totals.Trials == 0 {
		// The user has asked to stop, so the estimators that would only now begin are left out.
		part = *part.Unreplayed()
		if e.current == nil || e.current.engine.Round() == 0 || len(part.Estimators) == 0 {
			return nil, nil
		}
		part.Rounds = e.current.engine.Round()
		e.Model = &part
		if err := e.current.conclude(context.Background(), &e.Totals, nil); err != nil {
			return nil, err
		}
	}
	part.Trials = e.Totals.Trials
	r := e.Totals.result(&part, e.known)
	r.Interrupted = true
	r.Notes = append(note.List{note.Interrupted}, r.Notes...)
	return r, nil
}
