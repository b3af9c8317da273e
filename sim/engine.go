package sim

import (
	"context"
	"slices"

	"mixsim/internal/num/parallel"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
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
	tally   sparse.Tally
}

// block has its counts in one form or the other.
type block struct {
	x, y             []int32
	sparseX, sparseY sparse.Counts
}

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
	return e.run(ctx, rounds, e.play, func(b *block) (err error) {
		for i := 0; i < len(observers) && err == nil; i++ {
			err = observers[i].Observe(b.x, b.y)
		}
		return err
	})
}

// run lets one block be observed while the next is played.
func (e *Engine) run(ctx context.Context, rounds int, play func(b *block, limit int), observe func(*block) error) error {
	observed := make(chan error, 1)
	observed <- nil
	for turn := 0; e.round < rounds && (turn == 0 || ctx.Err() == nil); turn++ {
		b := &e.blocks[turn%2]
		play(b, rounds)
		if err := <-observed; err != nil {
			return err
		}
		go func() { observed <- observe(b) }()
	}
	if err := <-observed; err != nil || e.round >= rounds {
		return err
	}
	return ctx.Err()
}

// eachRound has every shard visit the rounds from e.round to end in which
// messages enter it, which it owns, or are inside it.
func (e *Engine) eachRound(end int, visit func(s *shard, round int, own bool)) {
	parallel.For(len(e.shards), func(i int) {
		s := e.shards[i]
		for start := e.round; start < end; {
			stop := min(end, (start/e.segment+1)*e.segment)
			own := start/e.segment%len(e.shards) == i
			for round := start; round < stop && (own || s.busy); round++ {
				visit(s, round, own)
			}
			start = stop
		}
	})
}

// play fills b with the rounds up to the end of the block, or up to limit.
func (e *Engine) play(b *block, limit int) {
	n, m, length := e.size.Senders, e.size.Receivers, linearShards*e.segment
	first, end := e.round, min(limit, (e.round/length+1)*length)
	b.x = slices.Grow(b.x[:0], (end-first)*n)[:(end-first)*n]
	b.y = slices.Grow(b.y[:0], (end-first)*m)[:(end-first)*m]
	clear(b.y)
	e.source.Count(first, b.x)
	e.eachRound(end, func(s *shard, round int, own bool) {
		row := round - first
		if !own {
			s.deliverLate(round, s.step(round), row*m)
			return
		}
		e.source.Address(round, b.x[row*n:][:n], s.entry)
		s.sent += int64(len(*s.entry))
		s.deliver(round, s.step(round), b.y[row*m:][:m])
	})
	for _, s := range e.shards {
		for _, cell := range s.late {
			b.y[cell]++
		}
		s.late = s.late[:0]
	}
	e.round = end
}
