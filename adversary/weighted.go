package adversary

import (
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// weightedSums weigh each round by the inverse of its noise, which grows with
// the messages that are expected to leave in it.
type weightedSums struct {
	gram   kernel.Matrix // ZᵀWZ, lower triangle
	cross  crossSum      // ZᵀWY
	looped kernel.Matrix // ZᵀWB, with Loops
	load   float64       // the sum of Z
}

func (s weightedSums) clone() weightedSums {
	return weightedSums{s.gram.Clone(), s.cross.clone(), s.looped.Clone(), s.load}
}

func (o *Observer) foldWeighted(s *sums, z kernel.Matrix) {
	// In a round that is all but empty the noise is far from normal, so its weight is capped.
	const floor = 0.05
	w, dummies := &s.weighted, signal.Sum(o.Dummies)
	for r := range z.Rows {
		load := max(0, o.leaving(o.lag+r))
		w.load += load
		o.weights[r] = 0
		if load > 0 {
			o.weights[r] = 1 / max(load+dummies, floor*w.load/float64(s.rounds+r+1))
		}
	}
	kernel.AddLower(w.gram, z, z, o.weights)
	o.addCross(w.cross, z, o.weights)
}
