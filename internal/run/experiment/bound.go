package experiment

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/bound"
	"mixsim/internal/num/rng"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/result"
)

// prove bounds every adversary. It plays the trials again, so it needs nothing of a checkpoint and changes no other figure.
func (e *Experiment) prove(ctx context.Context) (*result.Bound, error) {
	m, proof := e.Model, e.Model.Proof
	e.gauge.prove(proof.AllSeconds())
	curve, err := e.boundAt(ctx, append([]int{proof.Rounds}, proof.Starts()...))
	b := &result.Bound{Rounds: proof.Rounds, Trials: proof.Trials, Sweeps: proof.Sweeps(proof.Rounds), Curve: curve}
	for err == nil {
		slices.SortFunc(b.Curve, func(p, q result.BoundPoint) int { return p.Rounds - q.Rounds })
		// The best adversary only gains with time, so a bound holds for every shorter start too.
		last := -1
		for k, p := range b.Curve {
			if p.TopContact+p.TopContactMargin < 0.5 {
				last, b.HalfExposedRounds = k, p.Rounds
			}
		}
		next := 0
		if last >= 0 && last+1 < len(b.Curve) && len(b.Curve) <= len(proof.Starts())+model.ProofSplits {
			next = int(math.Sqrt(float64(b.HalfExposedRounds) * float64(b.Curve[last+1].Rounds)))
		}
		if next <= b.HalfExposedRounds {
			break
		}
		curve, err = e.boundAt(ctx, []int{next})
		b.Curve = append(b.Curve, curve...)
	}
	if err != nil {
		return nil, err
	}
	if round := m.Traffic.Round.Seconds(); round > 0 {
		b.HalfExposedSeconds = new(round * float64(b.HalfExposedRounds))
	}
	b.Limit = b.Curve[len(b.Curve)-1].Limit
	if proof.Rounds < m.Rounds {
		b.Limit = result.Limit{TopContact: 1}
	}
	return b, nil
}

// boundAt bounds some starts of the trials.
func (e *Experiment) boundAt(ctx context.Context, starts []int) (curve []result.BoundPoint, err error) {
	m, proof := e.Model, e.Model.Proof
	senders, rates := m.ActiveScored()
	limits := make([][][]bound.Limit, len(starts)) // by start, trial and sender
	for trial := range proof.Trials {
		world, err := proof.World(ctx, trial, slices.Max(starts))
		if err != nil {
			return nil, err
		}
		for k, rounds := range starts {
			job := bound.Job{Until: float64(rounds), Senders: senders, Sweeps: proof.Sweeps(rounds)}
			job.Seed = rng.Derive(m.Stream("bound", trial), "start", rounds)
			perSweep := proof.Seconds(rounds) / float64(proof.Trials*job.Sweeps)
			job.Swept = func(sweeps int) { e.gauge.add(perSweep*float64(sweeps), 0) }
			own, err := world.Limits(ctx, job)
			if err != nil {
				return nil, err
			}
			limits[k] = append(limits[k], own)
		}
	}
	for k, rounds := range starts {
		curve = append(curve, result.BoundPoint{Rounds: rounds, Limit: summarize(limits[k], rates, m.Profiles.Prior.Weights != nil)})
	}
	return curve, nil
}

// summarize takes the limits by trial and sender. Alike says that all profiles have the same weights.
func summarize(limits [][]bound.Limit, rates []float64, alike bool) result.Limit {
	heaviest := slices.Max(rates)
	var l result.Limit
	l.TopContact, l.TopContactMargin = ratio(limits, alike, func(_ int, l bound.Limit) (float64, float64) { return l.Named, 1 })
	l.ErrorShare, l.ErrorShareMargin = ratio(limits, alike, func(sender int, l bound.Limit) (float64, float64) {
		weight := math.Pow(rates[sender]/heaviest, 2)
		return weight * l.Error, weight * l.Blind
	})
	l.TopContactMargin = min(l.TopContactMargin, 1-l.TopContact)
	l.ErrorShareMargin = min(l.ErrorShareMargin, l.ErrorShare)
	return l
}

// ratio returns the sum of some parts over that of their wholes, with its margin.
func ratio(limits [][]bound.Limit, alike bool, of func(sender int, l bound.Limit) (part, whole float64)) (share, margin float64) {
	each := func(visit func(trial, sender int, part, whole float64)) {
		for trial, own := range limits {
			for sender, l := range own {
				part, whole := of(sender, l)
				visit(trial, sender, part, whole)
			}
		}
	}
	var parts, wholes, squares float64
	each(func(_, _ int, part, whole float64) {
		parts, wholes, squares = parts+part, wholes+whole, squares+whole*whole
	})
	share = parts / wholes
	bySender, byTrial := make([]float64, len(limits[0])), make([]float64, len(limits))
	each(func(trial, sender int, part, whole float64) {
		bySender[sender] += (part - share*whole) / wholes
		byTrial[trial] += (part - share*whole) / wholes
	})
	// The trials share their profiles, so more of them do not remove the senders' part of the margin.
	// That part holds most of the chance, so few trials need no Student's factor beside it.
	senders, trials := float64(len(bySender)), float64(len(byTrial))
	switch {
	case senders > 1:
		margin = halfWidth(senders*senders*floats.Dot(bySender, bySender), senders)
		margin = math.Hypot(margin, verdict.Z95*math.Sqrt(floats.Dot(byTrial, byTrial)*trials/max(1, trials-1)))
	case trials > 1 && alike:
		margin = halfWidth(trials*trials*floats.Dot(byTrial, byTrial), trials)
	default: // one sender shows nothing of how profiles differ
		margin = 1
	}
	return min(1, share), max(margin, squares/(wholes*wholes)) // few cases can agree by chance
}
