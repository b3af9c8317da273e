package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/semaphore"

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
	// Progress, if not nil, is told of each point that ends.
	Progress func()

	cache model.Cache
}

// Validate builds every point, which finds the faults that its keys do not show.
// Points that will run elsewhere need not fit in the memory here.
func (r *Runner) Validate(ctx context.Context, points []Point, elsewhere bool) error {
	build := model.Build
	if elsewhere {
		build = model.Draft
		points = slices.DeleteFunc(slices.Clone(points), tooLargeToDraft)
	}
	failures := make([]error, len(points))
	parallel.For(len(points), func(i int) {
		if ctx.Err() == nil {
			_, failures[i] = build(points[i].Scenario, &r.cache)
		}
	})
	var faults faultList
	for i, err := range failures {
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

// Run does as many points at a time as there are threads and memory for. A point
// that fails leaves its reason in the folder, and the others go on.
func (r *Runner) Run(ctx context.Context, points []Point) (failed int, err error) {
	// The ballast is never touched, so it takes no memory. It counts as heap, which spares
	// short trials a garbage collection for every megabyte.
	ballast := make([]byte, 64<<20)
	defer runtime.KeepAlive(ballast)
	s, room := store(r.Dir), int64(machine.Memory())
	done, memory, threads := s.done(), semaphore.NewWeighted(room), semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))
	var running sync.WaitGroup
	var mutex sync.Mutex
	for _, p := range points {
		if threads.Acquire(ctx, 1) != nil {
			break
		}
		running.Go(func() {
			defer threads.Release(1)
			m, err := model.Build(p.Scenario, &r.cache)
			if err == nil {
				need := min(room, int64(m.Memory))
				if err = memory.Acquire(ctx, need); err == nil {
					err = r.do(ctx, p, m, done[p.ID])
					memory.Release(need)
				}
			}
			mutex.Lock()
			defer mutex.Unlock()
			if err != nil && errors.Is(err, ctx.Err()) {
				return
			} else if err != nil {
				failed++
				r.fail(p, err)
			}
			if r.Progress != nil {
				r.Progress()
			}
		})
	}
	running.Wait()
	return failed, ctx.Err()
}

func (r *Runner) fail(p Point, err error) {
	r.Log.Error("a point failed", zap.String("point", p.Label), zap.Error(err))
	disk.WriteText(store(r.Dir).failure(p.name()), err.Error()) // without it the point counts as not done
}

// do runs one point, from its checkpoint or else from its result with fewer trials.
func (r *Runner) do(ctx context.Context, p Point, m *model.Model, doneTrials []int) error {
	s := store(r.Dir)
	e := &experiment.Experiment{Model: m, Checkpoints: &checkpoint.Store{Dir: s.work(p.name())}, Every: r.Every}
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
