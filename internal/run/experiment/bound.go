package experiment

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"mixsim/internal/num/bound"
	"mixsim/internal/num/rng"
	"mixsim/internal/run/model"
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
	bySender, byTrial := make([]float64, len(rates)), make([]float64, len(limits))
	floor, blind, heaviest := 0.0, 0.0, slices.Max(rates)
	for trial, own := range limits {
		for i, l := range own {
			bySender[i] += l.Named / float64(len(limits))
			byTrial[trial] += l.Named / float64(len(rates))
			weight := math.Pow(rates[i]/heaviest, 2)
			floor += weight * l.Error
			blind += weight * l.Blind
		}
	}
	l := result.Limit{TopContact: min(1, stat.Mean(byTrial, nil)), ErrorShare: min(1, floor/blind)}
	// The trials share their profiles, so more of them do not shrink the senders' part of the margin.
	for _, means := range [][]float64{bySender, byTrial} {
		if n := float64(len(means)); n > 1 {
			l.TopContactMargin = math.Hypot(l.TopContactMargin, halfWidth((n-1)*stat.Variance(means, nil), n))
		}
	}
	// Few cases can agree by chance, and one sender shows nothing of how profiles differ.
	cases := float64(len(rates) * len(limits))
	if len(rates) == 1 && !alike {
		cases = 1
	}
	l.TopContactMargin = min(1-l.TopContact, max(l.TopContactMargin, 1/cases))
	return l
}
