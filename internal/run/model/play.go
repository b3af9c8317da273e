package model

import (
	"context"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/num/signal"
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

// Play runs an engine with its counts in the form that suits the model.
func (m *Model) Play(ctx context.Context, engine Engine, rounds int, w Watcher) error {
	if m.travelsSparsely() {
		return engine.RunSparse(ctx, rounds, w.ObserveSparse)
	}
	return engine.Run(ctx, rounds, w)
}

// eachInput visits the first rounds of a source's X, in blocks of the adversary's columns.
func (m *Model) eachInput(source sim.Source, rounds int, visit func(x []int32)) {
	const rows = 256
	var x []int32
	var counts, gathered sparse.Counts
	for first := 0; first < rounds; first += rows {
		length := min(rows, rounds-first)
		if m.Crowd != nil {
			source.(sim.SparseSource).CountSparse(first, length, &counts)
			x = m.Crowd.Gather(&counts, &gathered).Dense(x)
		} else {
			x = append(x[:0], make([]int32, length*m.columns())...)
			source.Count(first, x)
		}
		visit(x)
	}
}

// The first release ran no more senders or receivers than these.
const firstSenders, firstReceivers = 100_000, 1_000_000

// drawsByMessage reports whether synthetic counts at these rates are drawn
// message by message. That gives other counts than drawing for each user, so it
// serves only scenarios that the first release could not run.
func (m *Model) drawsByMessage(rates []float64) bool {
	senders, _ := m.everyone()
	beyond := m.Crowd != nil || len(senders) > firstSenders || len(m.Receivers) > firstReceivers
	return beyond && len(rates) >= 1000 && signal.Sum(rates) < float64(len(rates))/4
}

// travelsSparsely reports whether counts travel without their zeros, which changes none of them.
func (m *Model) travelsSparsely() bool {
	return m.Crowd != nil || m.keepsSparsely() || m.Recording != nil && m.Load() < 0.01
}

// keepsSparsely reports whether the adversary holds its counts without their zeros.
func (m *Model) keepsSparsely() bool {
	beyond := m.Crowd != nil || len(m.Receivers) > firstReceivers
	return !m.HasSums() || beyond && m.Load() < float64(len(m.Receivers))/16
}

// HasSums reports whether the adversary keeps ZᵀZ and ZᵀY, which give the
// rank, the exact error and the entropy by sender even if no estimator needs them.
func (m *Model) HasSums() bool {
	n := float64(m.columns())
	return n*(n+float64(len(m.Receivers))) <= 2e6 || slices.ContainsFunc(m.Estimators, (*attack.Kind).Dense)
}

// Huge reports whether files list what is not 0, since whole matrices would be too large.
func (m *Model) Huge() bool {
	return m.keepsSparsely() && (len(m.Receivers) > 10_000 || len(m.Senders)*len(m.Receivers) > 5e6)
}
