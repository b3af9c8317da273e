package advise

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/note"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/result"
)

// Best is the kind that stands for all the others, attacked.
const Best = "best"

// tieBreaker was the best or tied with it on every traffic tried, and needs no
// knowledge of the traffic.
const tieBreaker = "long-term-spread"

// usualTrials tells a gap of about a tenth in the error from chance.
const usualTrials = 6

// Contest is the kinds of delay that suit a problem, ready to run under one seed.
type Contest struct {
	Solutions []*Solution // the tie-breaker first
	skipped   note.List
}

// Contest solves each kind that a mean settles.
func (p Problem) Contest() (*Contest, error) {
	if p.File.Tree.Get("trials").Kind == setting.Missing {
		p.File.Tree = p.File.Tree.With("trials", setting.OfInt(usualTrials))
	}
	given, c := p.File.Tree.Get("objective"), new(Contest)
	others := slices.DeleteFunc(scenario.BudgetDelays(), func(kind string) bool { return kind == tieBreaker })
	for _, kind := range append([]string{tieBreaker}, others...) {
		// As an override, the kind sets aside the keys that only other kinds take.
		word := setting.OfText(kind)
		word.Overrides = true
		coloring := given.Get("coloring")
		coloring.Overrides = false
		s, err := p.solve(setting.Value{}.With("kind", word).With("mean", given.Get("mean")).With("coloring", coloring), model.Build)
		unsuited, isFault := errors.AsType[*fault.Fault](err)
		switch {
		case err == nil:
			c.Solutions = append(c.Solutions, s)
		case isFault && kind != tieBreaker:
			c.skipped.Add(note.NotTried.Of(kind, unsuited.Text))
		default:
			return nil, err
		}
	}
	return c, nil
}

// Attack runs each solution. Progress is an experiment.Batch's.
func (c *Contest) Attack(ctx context.Context, progress func(ended int, share float64)) ([]*result.Run, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	runs := make([]*result.Run, len(c.Solutions))
	batch := experiment.Batch{
		Progress: progress,
		Build:    func(i int) (*model.Model, error) { return c.Solutions[i].Model, nil },
		Do: func(i int, e *experiment.Experiment) (err error) {
			runs[i], err = e.Run(ctx)
			return err
		},
		Ended: func(_ int, err error) {
			if err != nil {
				cancel(err)
			}
		},
	}
	for _, s := range c.Solutions {
		trials, replays := s.Seconds()
		batch.Seconds = append(batch.Seconds, trials+replays)
	}
	if batch.Run(ctx) != nil {
		return nil, context.Cause(ctx)
	}
	return runs, nil
}

// Recommend takes the run of each solution, and returns the winner with its design.
func (c *Contest) Recommend(runs []*result.Run) (*Solution, *result.Design) {
	var standings []verdict.Standing
	for _, r := range runs {
		standings = append(standings, verdict.StandingOf(r, r.Verdict))
	}
	order, leaders := verdict.Rank(standings)
	if slices.Contains(leaders, 0) {
		order = append([]int{0}, slices.DeleteFunc(order, func(i int) bool { return i == 0 })...)
	}
	winner := runs[order[0]]
	d := c.Solutions[order[0]].Design()
	d.Trials = winner.Trials
	d.Notes.Add(c.skipped...)
	for _, i := range order {
		r := runs[i]
		candidate := newCandidate(c.Solutions[i].Kind, r)
		candidate.Tied = r != winner && !standings[order[0]].Leads(standings[i])
		if share := winner.Verdict.ErrorShare; share != nil && *share > 1e-9 {
			candidate.Relative = new(*r.Verdict.ErrorShare / *share)
		}
		d.Candidates = append(d.Candidates, candidate)
	}
	return c.Solutions[order[0]], d
}

func newCandidate(kind string, r *result.Run) result.Candidate {
	c := result.Candidate{Kind: kind, Verdict: r.Verdict, Measured: r.Delay.Achieved == nil}
	delay := r.Delay.Measured
	if !c.Measured {
		delay = &r.Delay.Achieved.Distribution
	}
	if delay != nil {
		c.Mean = delay.Mean
		c.P99 = delay.P99
	}
	if timed := r.Delay.Timed; timed != nil {
		if timing := cmp.Or(timed.Achieved, timed.Measured); timing != nil {
			c.Seconds = &timing.Seconds
		}
	}
	return c
}
