package bound

import (
	"context"

	"mixsim/internal/num/parallel"
	"mixsim/internal/num/rng"
)

// Limit is what no adversary betters for one sender, in expectation.
type Limit struct {
	Named float64 // the chance of naming a top contact is at most this
	Error float64 // ‖P̂ᵢ − Pᵢ‖² is at least this
	Blind float64 // the error of a blind guess
}

// Job asks for the limits of some senders, given what was seen before some time.
type Job struct {
	Until   float64
	Senders []int32
	Sweeps  int
	Seed    uint64
	// Swept, if not nil, is told of the sweeps as they are made. It is called concurrently.
	Swept func(sweeps int)
}

const (
	// chains start at the truth. Going from there in two directions is about as good as going twice as far in one.
	chains = 2
	// mostStates is how many each of them tallies.
	mostStates = 1000
)

// Limits fails only if ctx ends.
func (w *World) Limits(ctx context.Context, job Job) ([]Limit, error) {
	v := w.viewBefore(job.Until, rng.New(job.Seed, 0))
	var tallies [chains][]*tally
	parallel.For(chains, func(k int) {
		tallies[k] = newChain(v, rng.Derive(job.Seed, "chain", k)).run(ctx, job, (job.Sweeps+k)/chains)
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var limits []Limit
	for k, t := range tallies[0] {
		for _, other := range tallies[1:] {
			t.merge(other[k])
		}
		limits = append(limits, t.limit())
	}
	return limits, nil
}

func (c *chain) run(ctx context.Context, job Job, sweeps int) (tallies []*tally) {
	for range job.Senders {
		tallies = append(tallies, newTally(c.Receivers))
	}
	states, done := min(sweeps, mostStates), 0
	for state := 1; state <= states; state++ {
		due := state * sweeps / states
		for range due - done {
			if ctx.Err() != nil {
				return nil
			}
			c.sweep()
		}
		for k, sender := range job.Senders {
			tallies[k].add(c.profiles, sender, c.random)
		}
		if job.Swept != nil {
			job.Swept(due - done)
		}
		done = due
	}
	return tallies
}
