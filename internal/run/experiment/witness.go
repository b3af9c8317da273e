package experiment

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/semaphore"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/config/attack"
	"mixsim/internal/num/parallel"
)

// witness has the estimators that are Replayed attack a trial that has played its last round. It
// returns their outcomes by name and milestone, and changes nothing, so it may be interrupted.
func (t *trial) witness(ctx context.Context, keep keeper) (map[string][]outcome, error) {
	outcomes := map[string][]outcome{}
	for _, kind := range t.e.Model.Estimators {
		if !kind.Replayed {
			continue
		}
		var err error
		if outcomes[kind.Name], err = t.witnessBy(ctx, kind, keep); err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}

func (t *trial) witnessBy(ctx context.Context, kind *attack.Kind, keep keeper) ([]outcome, error) {
	m := t.e.Model
	horizon := min(m.Rounds, cmp.Or(m.Horizons[kind.Name], m.Rounds))
	estimate, err := m.Witness(ctx, kind, t.index, horizon, t.e.known)
	if err != nil {
		return nil, err
	}
	// The first milestone from the horizon on stands for all the later ones.
	last := slices.IndexFunc(t.milestones, func(rounds int) bool { return rounds >= horizon })
	outcomes, failures := make([]outcome, len(t.milestones)), make([]error, last+1)
	room := semaphore.NewWeighted(attack.AtOnce * int64(horizon)) // an estimate's memory follows its rounds
	parallel.For(last+1, func(i int) {
		k := last - i // the longest first
		l := look{rounds: min(horizon, t.milestones[k])}
		if k == last {
			l.keep = keep
		}
		if failures[k] = cmp.Or(ctx.Err(), room.Acquire(ctx, int64(l.rounds))); failures[k] == nil {
			defer room.Release(int64(l.rounds))
			failures[k] = l.score(kind, m, func() (mat.Matrix, error) { return estimate(l.rounds) }, &outcomes[k])
		}
	})
	for k := last; k < len(outcomes); k++ {
		outcomes[k] = outcomes[last]
	}
	return outcomes, cmp.Or(failures...)
}
