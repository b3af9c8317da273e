package experiment

import (
	"cmp"
	"context"
	"maps"
	"sync"

	"golang.org/x/sync/semaphore"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/config/attack"
	"mixsim/internal/run/model"
)

// witness plays the start of an ended trial again for the estimators that are Replayed. It returns their work,
// and by milestone the outcomes that this will fill in. It changes nothing, so it may be interrupted.
func (t *trial) witness(ctx context.Context, keep keeper) (tasks []task, outcomes []map[string]*outcome) {
	m := t.e.Model
	for range t.milestones {
		outcomes = append(outcomes, map[string]*outcome{})
	}
	const whole = 1000 // the memory of an estimate at its horizon
	room := semaphore.NewWeighted(attack.AtOnce * whole)
	for _, kind := range m.Estimators {
		if !kind.Replayed {
			continue
		}
		horizon := m.Horizon(kind)
		var looks []*look
		for k, solved := range t.solves[kind] {
			if !solved {
				continue
			}
			// One estimate stands for all the milestones from the horizon on.
			if rounds := min(horizon, t.milestones[k]); len(looks) == 0 || looks[len(looks)-1].rounds < rounds {
				looks = append(looks, &look{rounds: rounds, outcomes: map[string]*outcome{kind.Name: {}}})
			}
			maps.Copy(outcomes[k], looks[len(looks)-1].outcomes)
		}
		if len(looks) == 0 {
			continue
		}
		last := looks[len(looks)-1]
		last.keep = keep
		replay := sync.OnceValues(func() (model.Witness, error) {
			defer t.e.gauge.add(m.Plan().WitnessSeconds(kind, last.rounds), 0)
			return m.Witness(ctx, kind, t.index, last.rounds, t.e.known)
		})
		for _, l := range looks {
			tasks = append(tasks, task{m.Plan().SolveSeconds(kind, l.rounds), func() error {
				estimate, err := replay()
				memory := whole * int64(l.rounds) / int64(last.rounds)
				if err := cmp.Or(err, ctx.Err(), room.Acquire(ctx, memory)); err != nil {
					return err
				}
				defer room.Release(memory)
				return l.score(kind, m, func() (mat.Matrix, error) { return estimate(l.rounds) }, l.outcomes[kind.Name])
			}})
		}
	}
	return tasks, outcomes
}
