package experiment

import (
	"context"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

	"mixsim/internal/machine"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
)

// Batch does experiments side by side, as many at a time as there are threads and memory for.
type Batch struct {
	// Seconds has the work of each, which weighs its progress.
	Seconds []float64
	// Build makes the model of one, and Do gets an experiment of that to run.
	Build func(i int) (*model.Model, error)
	Do    func(i int, e *Experiment) error
	// Ended is told of each that ends, unless the context did. The calls come one at a time.
	Ended func(i int, err error)
	// Progress, if not nil, is told how many have ended, and the share of all the work that is done.
	Progress func(ended int, share float64)
}

// Run returns only the context's error.
func (b Batch) Run(ctx context.Context) error {
	room := int64(machine.Memory())
	memory, threads := semaphore.NewWeighted(room), semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))
	var running sync.WaitGroup
	var mutex sync.Mutex
	ended, done, all := 0, 0.0, signal.Sum(b.Seconds)
	for i, seconds := range b.Seconds {
		if threads.Acquire(ctx, 1) != nil {
			break
		}
		running.Go(func() {
			defer threads.Release(1)
			counted := 0.0
			reach := func(share float64) {
				done += seconds * (share - counted)
				counted = share
				if b.Progress != nil {
					b.Progress(ended, done/all)
				}
			}
			m, err := b.Build(i)
			if err == nil {
				need := min(room, int64(m.Memory))
				if err = memory.Acquire(ctx, need); err == nil {
					err = b.Do(i, &Experiment{Model: m, Progress: func(p Progress) {
						mutex.Lock()
						defer mutex.Unlock()
						reach(p.Share)
					}})
					memory.Release(need)
				}
			}
			mutex.Lock()
			defer mutex.Unlock()
			if err == nil || !errors.Is(err, ctx.Err()) {
				b.Ended(i, err)
				ended++
				reach(1)
			}
		})
	}
	running.Wait()
	return ctx.Err()
}
