package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
)

// watchInputs shows an observer the first rounds of a trial's X, and no output.
func (m *Model) watchInputs(config adversary.Config, trial, rounds int) *adversary.Evidence {
	observer, y := adversary.NewObserver(config), make([]int32, 256)
	m.Scored.eachInput(m.Source(trial), rounds, func(x []int32) { observer.Observe(x, y) })
	return observer.Finish()
}

// Resolution says which senders an observation tells apart.
type Resolution struct {
	Rank       int
	Confounded []int
	// Unresolved says that ZᵀZ shows less than that rank, for rounding.
	Unresolved bool
	Fragile    bool // see adversary.Evidence
}

// Resolve finds the rank of Z under a delay. Where ZᵀZ leaves that in doubt it
// asks X: a convolution can be undone, so it costs only the rounds of its least delay.
func (m *Model) Resolve(e *adversary.Evidence, d delay.PMF, trial, rounds int) Resolution {
	if !m.Plan().HasSums() {
		return Resolution{}
	}
	r := Resolution{Rank: e.Rank(), Confounded: e.Confounded(), Fragile: e.Fragile()}
	if r.Rank == m.Scored.columns() || m.lonePool != nil || !e.Fragile() && m.Scored.columns() > 256 {
		return r
	}
	least := slices.IndexFunc(d, func(p float64) bool { return p > 0 })
	x := m.watchInputs(adversary.Config{Senders: m.Scored.columns(), Delay: delay.Fixed(0), Real: m.Adversary(d).Real}, trial, rounds-least)
	if x.Rank() > r.Rank {
		return Resolution{x.Rank(), x.Confounded(), true, true}
	}
	return r
}
