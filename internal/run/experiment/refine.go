package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"mixsim/internal/run/verdict"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/result"
)

// refine returns the result of the finished trials. Where the curve's points are too far
// apart to place the time to exposure within a fifth, it plays the trials again up to
// there and adds points. Totals stays as it is, since more trials or rounds move that time.
func (e *Experiment) refine(ctx context.Context) (*result.Run, error) {
	e.refined = &e.Totals
	for pass := 1; ; pass++ {
		r := e.refined.result(e.Model, e.known)
		rounds := e.wantedPoints(r)
		if len(rounds) == 0 {
			return r, e.forgetReplays()
		}
		added, err := e.replay(ctx, pass, rounds)
		if err != nil {
			return nil, err
		}
		e.refined = e.refined.withPoints(added)
	}
}

// wantedPoints lists the rounds at which to look next, in order.
func (e *Experiment) wantedPoints(r *result.Run) (rounds []int) {
	const (
		perGap     = 3 // each point costs every estimate anew
		mostPoints = math.MaxUint8 - 2*perGap
	)
	if !e.refined.followsEachTrial() || len(r.Convergence) > mostPoints {
		return nil
	}
	for _, c := range verdict.Deciding(r) {
		free := e.Model.Plan().PointsBetween(c.After, c.By, e.loneFriendship(r))
		if len(free) > 2*perGap+1 { // too wide a gap to guess in, so it is quartered
			for k := range perGap {
				rounds = append(rounds, free[(k+1)*len(free)/(perGap+1)])
			}
			continue
		}
		away := func(round int) float64 { return math.Abs(math.Log(float64(round) / c.Rounds)) }
		slices.SortStableFunc(free, func(a, b int) int { return cmp.Compare(away(a), away(b)) })
		rounds = append(rounds, free[:min(len(free), perGap)]...)
	}
	slices.Sort(rounds)
	return slices.Compact(rounds)
}

// loneFriendship returns that of a run's only target, if its recipients are real.
func (e *Experiment) loneFriendship(r *result.Run) friendship {
	a := e.refined.Attacks[r.Verdict.Quickest]
	if a == nil || len(r.Rates) > 1 {
		return nil
	}
	return e.Model.MessagesTo(0, a.topContact(e.Model, 0))
}

// replay plays every trial again, and looks only after the given rounds. It keeps
// checkpoints of its own, so the run's last one can still be taken further.
func (e *Experiment) replay(ctx context.Context, pass int, rounds []int) (*Totals, error) {
	fresh := Experiment{Model: e.Model.LookingAt(rounds), Every: e.Every, known: e.known, replays: true}
	if e.Checkpoints != nil {
		fresh.Checkpoints = &checkpoint.Store{Dir: filepath.Join(e.Checkpoints.Dir, fmt.Sprint(checkpoint.Replay, pass))}
	}
	again := fresh
	if e.Checkpoints != nil {
		if _, restart, err := again.Resume(ctx); err != nil || restart != "" { // it served a run with other rounds or trials
			again = fresh
		}
	}
	if e.Replaying != nil {
		again.Progress = e.Replaying(again.Done(), int64(again.Model.Rounds)*int64(again.Model.Trials))
	}
	return &again.Totals, again.playTrials(ctx)
}

func (e *Experiment) forgetReplays() (err error) {
	if e.Checkpoints == nil {
		return nil
	}
	for _, dir := range e.Checkpoints.Replays() {
		err = errors.Join(err, os.RemoveAll(dir))
	}
	return err
}

// followsEachTrial is false if some trial was stored by a release that kept only sums.
func (t *Totals) followsEachTrial() bool {
	for _, a := range t.Attacks {
		if len(a.Since) != t.Trials {
			return false
		}
	}
	return true
}

// withPoints returns the totals with the points of a replay among their own.
func (t *Totals) withPoints(added *Totals) *Totals {
	merged := *t
	merged.Curve = slices.SortedFunc(slices.Values(slices.Concat(t.Curve, added.Curve)), func(a, b point) int { return a.Rounds - b.Rounds })
	// A streak starts after the last point of either curve at which the contact was missed.
	startsIn := func(curve []point) []byte {
		starts := []byte{0}
		for _, missed := range curve {
			starts = append(starts, byte(1+slices.IndexFunc(merged.Curve, func(p point) bool { return p.Rounds == missed.Rounds })))
		}
		return starts
	}
	own, other := startsIn(t.Curve), startsIn(added.Curve)
	merged.Attacks = map[string]*Attack{}
	for name, a := range t.Attacks {
		b := *a
		b.Since, b.Exposed = nil, nil
		b.Unconverged = max(a.Unconverged, added.Attacks[name].Unconverged)
		b.Broken = max(a.Broken, added.Attacks[name].Broken)
		for trial, since := range a.Since {
			since = slices.Clone(since)
			for i, from := range added.Attacks[name].Since[trial] {
				since[i] = max(own[since[i]], other[from])
			}
			b.addStreaks(since, len(merged.Curve), trial)
		}
		merged.Attacks[name] = &b
	}
	return &merged
}
