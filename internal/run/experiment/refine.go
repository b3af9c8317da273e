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
	"time"

	"mixsim/internal/run/verdict"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/result"
)

// refine returns the result of the finished trials. While the verdict rests on an interpolated point,
// or the points are too far apart to place the time to exposure within a fifth, it plays the trials again
// up to there and solves more. Totals stays as it is, since more trials or rounds move that time.
func (e *Experiment) refine(ctx context.Context) (*result.Run, error) {
	e.refined = &e.Totals
	for pass := 1; ; pass++ {
		r := e.refined.result(e.Model, e.known)
		wanted := e.wantedPoints(r)
		if len(wanted) == 0 {
			return r, nil
		}
		added, err := e.replay(ctx, pass, wanted)
		if err != nil {
			return nil, err
		}
		e.refined = e.refined.withPoints(added)
	}
}

// wantedPoints says where to look next.
func (e *Experiment) wantedPoints(r *result.Run) verdict.Wanted {
	const mostPoints = math.MaxUint8 - 2*perGap
	if !e.refined.followsEachTrial() {
		return nil
	}
	wanted := verdict.WantedBy(r)
	if len(r.Convergence) > mostPoints {
		return wanted
	}
	for _, c := range verdict.Deciding(r) {
		rounds := nearest(c.Rounds, e.Model.Plan().PointsBetween(c.After, c.By, e.loneFriendship(r)))
		for _, kind := range e.Model.Estimators {
			if !kind.Iterative || e.Model.EveryPoint || kind.Name == c.Estimator {
				wanted.Add(kind.Name, rounds...)
			}
		}
	}
	return wanted
}

// perGap is the most new points that a gap gets in one pass.
const perGap = 3

// nearest picks the new points for a crossing from those that are free in its gap.
func nearest(crossing float64, free []int) (rounds []int) {
	if len(free) > 2*perGap+1 { // too wide a gap to guess in, so it is quartered
		for k := range perGap {
			rounds = append(rounds, free[(k+1)*len(free)/(perGap+1)])
		}
		return rounds
	}
	away := func(round int) float64 { return math.Abs(math.Log(float64(round) / crossing)) }
	slices.SortStableFunc(free, func(a, b int) int { return cmp.Compare(away(a), away(b)) })
	return free[:min(len(free), perGap)]
}

// loneFriendship returns that of a run's only target, if its recipients are real.
func (e *Experiment) loneFriendship(r *result.Run) friendship {
	a := e.refined.Attacks[r.Verdict.Quickest]
	if a == nil || len(r.Rates) > 1 {
		return nil
	}
	return e.Model.MessagesTo(0, a.topContact(e.Model, 0))
}

// replay plays every trial again, and solves only what is wanted. It keeps
// checkpoints of its own, so the run's last one can still be taken further.
func (e *Experiment) replay(ctx context.Context, pass int, wanted verdict.Wanted) (*Totals, error) {
	fresh := Experiment{Model: e.Model.LookingAt(wanted), Every: e.Every, known: e.known, gauge: e.gauge, replays: true}
	if e.Checkpoints != nil {
		fresh.Checkpoints = &checkpoint.Store{Dir: filepath.Join(e.Checkpoints.Dir, fmt.Sprint(checkpoint.Replay, pass))}
	}
	again := fresh
	if e.Checkpoints != nil {
		if _, restart, err := again.Resume(ctx); err != nil || restart != "" { // it served a run with other rounds or trials
			again = fresh
		}
	}
	e.gauge.replay(&again)
	// A pass that took long is saved, or an interruption of the next would lose it.
	worthSaving := time.Now().Add(e.Every / 10)
	err := again.playTrials(ctx)
	if err == nil && again.Checkpoints != nil && time.Now().After(worthSaving) {
		err = again.Save()
	}
	return &again.Totals, err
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
	merged.Curve = slices.Clone(t.Curve)
	for _, p := range added.Curve {
		if k, found := slices.BinarySearchFunc(merged.Curve, p.Rounds, func(p point, rounds int) int { return p.Rounds - rounds }); found {
			merged.Curve[k] = merged.Curve[k].with(p)
		} else {
			merged.Curve = slices.Insert(merged.Curve, k, p)
		}
	}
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
