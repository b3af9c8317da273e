package sim

import (
	"context"
	"errors"

	"mixsim/internal/num/sparse"
)

// RunSparse is Run for a SparseSource. The counts are the same, but come without
// their zeros, so the cost follows the messages. Observe must not keep them.
func (e *Engine) RunSparse(ctx context.Context, rounds int, observe func(x, y *SparseCounts) error) error {
	if _, ok := e.source.(SparseSource); !ok {
		return errors.New("sim: this source cannot count sparsely")
	}
	return e.run(ctx, rounds, e.playSparse, func(b *block) error { return observe(&b.sparseX, &b.sparseY) })
}

func (e *Engine) playSparse(b *block, limit int) {
	const messages, mostRounds = 1 << 17, 1 << 16 // of a block
	source, first := e.source.(SparseSource), e.round
	end := min(limit, first+int(max(linearShards, min(messages/e.size.Load, mostRounds))))
	source.CountSparse(first, end-first, &b.sparseX)
	e.eachRound(end, func(s *shard, round int, own bool) {
		row := round - first
		if x := b.sparseX.Row(row); own && len(x) > 0 {
			source.AddressSparse(round, x, s.entry)
			s.sent += int64(len(*s.entry))
		} else if !s.busy && !s.restless {
			return
		}
		for _, m := range s.step(round) {
			if s.measure(round, m) {
				s.hits = append(s.hits, sparse.Hit{Row: int32(row), Column: Receiver(m.To)})
			}
		}
	})
	var hits [][]sparse.Hit
	for _, s := range e.shards {
		hits = append(hits, s.hits)
		s.hits = s.hits[:0]
	}
	e.tally.Count(&b.sparseY, e.size.Receivers, end-first, hits...)
	e.round = end
}
