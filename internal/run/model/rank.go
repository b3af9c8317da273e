package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
)

// watchInputs shows an observer the first rounds of a trial's X, and no output.
func (m *Model) watchInputs(config adversary.Config, trial, rounds int) *adversary.Evidence {
	const rows = 256
	observer, source := adversary.NewObserver(config), m.Source(trial)
	x, y := make([]int32, rows*config.Senders), make([]int32, rows)
	for first := 0; first < rounds; first += rows {
		block := x[:min(rows, rounds-first)*config.Senders]
		source.Count(first, block)
		observer.Observe(block, y)
	}
	return observer.Finish()
}

// Resolution says which senders an observation tells apart.
type Resolution struct {
	Rank       int
	Confounded []int
	// Unresolved says that ZᵀZ shows less than that rank, for rounding.
	Unresolved bool
}

// Resolve finds the rank of Z under a delay. Where ZᵀZ leaves that in doubt it
// asks X: a convolution can be undone, so it costs only the rounds of its least delay.
func (m *Model) Resolve(e *adversary.Evidence, d delay.PMF, trial, rounds int) Resolution {
	r := Resolution{Rank: e.Rank(), Confounded: e.Confounded()}
	if r.Rank == len(m.Senders) || m.lonePool() != nil || !e.Fragile() && len(m.Senders) > 256 {
		return r
	}
	least := slices.IndexFunc(d, func(p float64) bool { return p > 0 })
	x := m.watchInputs(adversary.Config{Senders: len(m.Senders), Delay: delay.Fixed(0), Real: m.Adversary(d).Real}, trial, rounds-least)
	if x.Rank() > r.Rank {
		return Resolution{x.Rank(), x.Confounded(), true}
	}
	return r
}
