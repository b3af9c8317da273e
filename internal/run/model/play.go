package model

import (
	"context"

	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Watcher takes counts in either form. Sparse ones are of every sender, targets or not.
type Watcher interface {
	sim.Observer
	ObserveSparse(x, y *sparse.Counts) error
}

type unwatched struct{}

func (unwatched) Observe(_, _ []int32) error              { return nil }
func (unwatched) ObserveSparse(_, _ *sparse.Counts) error { return nil }

func play(ctx context.Context, engine Engine, sparsely bool, rounds int, w Watcher) error {
	if sparsely {
		return engine.RunSparse(ctx, rounds, w.ObserveSparse)
	}
	return engine.Run(ctx, rounds, w)
}

// eachInput visits the first rounds of a source's X, in blocks of the adversary's columns.
func (s *Scored) eachInput(source sim.Source, rounds int, visit func(x []int32)) {
	const rows = 256
	var x []int32
	var counts, gathered sparse.Counts
	for first := 0; first < rounds; first += rows {
		length := min(rows, rounds-first)
		if s.Crowd != nil {
			source.(sim.SparseSource).CountSparse(first, length, &counts)
			x = s.Crowd.Gather(&counts, &gathered).Dense(x)
		} else {
			x = append(x[:0], make([]int32, length*s.columns())...)
			source.Count(first, x)
		}
		visit(x)
	}
}
