package sim

import (
	"context"
	"slices"

	"mixsim/internal/num/parallel"
	"mixsim/internal/num/rng"
)

// linearShards is fixed, so that the number of threads changes no count.
const linearShards = 8

// Engine runs one source through one network.
//
// Time is cut into segments, and the messages that enter during a segment go
// to one shard, in turn. Every shard plays each round in which it has a
// message. A block is linearShards segments.
type Engine struct {
	source  Source
	size    Size
	linear  bool
	shards  []*shard
	segment int // rounds
	round   int // the next to play
	blocks  [2]block
}

type block struct{ x, y []int32 }

// New returns an engine at round 0 with an empty network. The seed drives the
// nodes; the source has its own.
func New(source Source, net Network, seed uint64) *Engine {
	e := &Engine{source: source, size: source.Size()}
	width := max(e.size.Senders, e.size.Receivers)
	e.segment = max(1, min(256, 1<<16/width, int(1<<17/max(1, e.size.Load))))
	e.shards = []*shard{newShard(net, rng.Derive(seed, "shard", 0))}
	e.linear = net.Linear && !e.shards[0].restless
	for i := 1; e.linear && i < linearShards; i++ {
		e.shards = append(e.shards, newShard(net, rng.Derive(seed, "shard", i)))
	}
	return e
}

// Round returns how many rounds have been played.
func (e *Engine) Round() int { return e.round }

// Run plays on until Round is rounds. When ctx ends it stops early, after at
// least one block, and returns ctx's error; every round played has then been
// observed, and Run may be called again. After an observer's error it may not.
func (e *Engine) Run(ctx context.Context, rounds int, observers ...Observer) error {
	// The observers work on one block while the next is played.
	observed := make(chan error, 1)
	observed <- nil
	for turn := 0; e.round < rounds && (turn == 0 || ctx.Err() == nil); turn++ {
		b := &e.blocks[turn%2]
		e.play(b, rounds)
		if err := <-observed; err != nil {
			return err
		}
		go func() {
			var err error
			for i := 0; i < len(observers) && err == nil; i++ {
				err = observers[i].Observe(b.x, b.y)
			}
			observed <- err
		}()
	}
	if err := <-observed; err != nil || e.round >= rounds {
		return err
	}
	return ctx.Err()
}

// play fills b with the rounds up to the end of the block, or up to limit.
func (e *Engine) play(b *block, limit int) {
	n, m, length := e.size.Senders, e.size.Receivers, linearShards*e.segment
	first, end := e.round, min(limit, (e.round/length+1)*length)
	b.x = slices.Grow(b.x[:0], (end-first)*n)[:(end-first)*n]
	b.y = slices.Grow(b.y[:0], (end-first)*m)[:(end-first)*m]
	clear(b.y)
	e.source.Count(first, b.x)
	parallel.For(len(e.shards), func(i int) {
		s := e.shards[i]
		for start := first; start < end; {
			stop := min(end, (start/e.segment+1)*e.segment)
			own := start/e.segment%len(e.shards) == i
			for round := start; round < stop && (own || s.busy); round++ {
				row := round - first
				if own {
					e.source.Address(round, b.x[row*n:][:n], s.entry)
					s.sent += int64(len(*s.entry))
					s.deliver(round, s.step(round), b.y[row*m:][:m])
				} else {
					s.deliverLate(round, s.step(round), row*m)
				}
			}
			start = stop
		}
	})
	for _, s := range e.shards {
		for _, cell := range s.late {
			b.y[cell]++
		}
		s.late = s.late[:0]
	}
	e.round = end
}
