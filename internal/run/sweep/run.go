package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"go.uber.org/zap"

	"mixsim/internal/disk"
	"mixsim/internal/machine"
	"mixsim/internal/num/parallel"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// Runner does points in this process.
type Runner struct {
	Dir   string
	Every time.Duration // between a point's checkpoints
	Log   *zap.Logger
	// Word writes the warnings of a point's result before it is stored.
	Word func(document any)
	// Progress, if not nil, is told how many of the points have ended, and the share of their work that is done.
	Progress func(ended int, share float64)

	cache   model.Cache
	seconds map[string]float64 // the work of each validated point, by name
}

// Validate builds every point, which finds the faults that its keys do not show.
// Points that will run elsewhere need not fit in the memory here.
func (r *Runner) Validate(ctx context.Context, points []Point, elsewhere bool) error {
	build := model.Build
	if elsewhere {
		build = model.Draft
		points = slices.DeleteFunc(slices.Clone(points), tooLargeToDraft)
	}
	failures, seconds := make([]error, len(points)), make([]float64, len(points))
	parallel.For(len(points), func(i int) {
		if ctx.Err() == nil {
			var m *model.Model
			if m, failures[i] = build(points[i].Scenario, &r.cache); failures[i] == nil {
				trials, replays := m.Seconds()
				seconds[i] = trials + replays
			}
		}
	})
	var faults faultList
	r.seconds = map[string]float64{}
	for i, err := range failures {
		r.seconds[points[i].name()] = seconds[i]
		faults.add(points[i], err)
	}
	return errors.Join(ctx.Err(), faults.join())
}

// tooLargeToDraft is true where even drawing the profiles, on every thread at
// once, could fill this machine. The point's task then finds its faults.
func tooLargeToDraft(p Point) bool {
	s := p.Scenario
	bytes := 4 * float64(s.Traffic.Senders) * float64(s.Profiles.Friends)
	return !s.Profiles.Shared && bytes*float64(runtime.GOMAXPROCS(0)) > machine.Memory()/2
}

// Run does the points as a batch. One that fails leaves its reason in the folder, and the others go on.
func (r *Runner) Run(ctx context.Context, points []Point) (failed int, err error) {
	done := store(r.Dir).done()
	err = experiment.Batch{
		Seconds: r.weights(points), Progress: r.Progress,
		Build: func(i int) (*model.Model, error) { return model.Build(points[i].Scenario, &r.cache) },
		Do:    func(i int, e *experiment.Experiment) error { return r.do(ctx, points[i], e, done[points[i].ID]) },
		Ended: func(i int, err error) {
			if err != nil {
				failed++
				r.fail(points[i], err)
			}
		},
	}.Run(ctx)
	return failed, err
}

// weights returns the work of each point, or 1 for a point that was not validated.
func (r *Runner) weights(points []Point) (seconds []float64) {
	for _, p := range points {
		seconds = append(seconds, cmp.Or(r.seconds[p.name()], 1))
	}
	return seconds
}

func (r *Runner) fail(p Point, err error) {
	r.Log.Error("a point failed", zap.String("point", p.Label), zap.Error(err))
	disk.WriteText(store(r.Dir).failure(p.name()), err.Error()) // without it the point counts as not done
}

// do runs one point, from its checkpoint or else from its result with fewer trials.
func (r *Runner) do(ctx context.Context, p Point, e *experiment.Experiment, doneTrials []int) error {
	s, m := store(r.Dir), e.Model
	e.Checkpoints, e.Every = &checkpoint.Store{Dir: s.work(p.name())}, r.Every
	found, _, err := e.Resume(ctx)
	if err != nil && !errors.Is(err, checkpoint.ErrDamaged) {
		return err
	}
	var makers releases
	if e.Done() > 0 {
		makers = s.workReleases(p.name())
	}
	for _, trials := range doneTrials {
		if !found && trials < m.Trials && trials > e.Totals.Trials {
			if earlier, err := outdir.Read[saved](s.result(fmt.Sprintf("%s-%d", p.ID, trials))); err == nil && earlier.Totals.Fits(m) {
				e.Totals = earlier.Totals
				makers = earlier.releases()
			}
		}
	}
	makers = makers.with(result.Version)
	if err := s.noteWorkReleases(p.name(), makers); err != nil {
		return err
	}
	r.Log.Debug("starting a point", zap.String("point", p.Label), zap.Int64("rounds_done", e.Done()))
	run, err := e.Run(ctx)
	if err != nil {
		return err
	}
	r.Word(run)
	if err := (&saved{result.Format, run, e.Totals, makers}).write(s.result(p.name())); err != nil {
		return err
	}
	return errors.Join(os.RemoveAll(s.work(p.name())), os.RemoveAll(s.failure(p.name())))
}
