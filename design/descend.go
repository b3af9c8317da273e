package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/parallel"
)

// lossFunc returns the loss at x and sets slope to its gradient. It may be
// called concurrently.
type lossFunc func(x, slope []float64) float64

type descent struct {
	x         []float64
	loss      float64
	converged bool
}

// descendFromAll returns the best end of the descents from several starts. Of
// ends that are equal to within rounding, it prefers one that converged.
func descendFromAll(loss lossFunc, set feasible, tolerance float64, starts [][]float64) (x []float64, converged bool) {
	ends := make([]descent, len(starts))
	parallel.For(len(starts), func(i int) { ends[i] = descend(loss, set, tolerance, starts[i]) })
	best := ends[0]
	for _, end := range ends[1:] {
		margin := 1e-9 * math.Abs(best.loss)
		if end.loss < best.loss-margin || (end.converged && !best.converged && end.loss < best.loss+margin) {
			best = end
		}
	}
	return best.x, best.converged
}

// descend is the spectral projected gradient method (Birgin, Martínez and
// Raydan, 2000). It has converged when a gradient step, scaled by the loss,
// moves no probability by more than the tolerance, or when a thousand steps
// gain less than 0.1% of the loss plus 1e-6.
func descend(loss lossFunc, set feasible, tolerance float64, x []float64) descent {
	const patience, window, memory = 20_000, 1000, 10
	n := len(x)
	slope, nextSlope, next, move := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	aim := func(rate float64) {
		floats.AddScaledTo(move, x, -rate, slope)
		set.project(move)
		floats.Sub(move, x)
	}
	set.project(x)
	value := loss(x, slope)
	best, recent, earlier := descent{x: slices.Clone(x), loss: value}, slices.Repeat([]float64{value}, memory), value
	rate := 0.0
	for step := 1; step <= patience; step++ {
		// No step tilts by more than 100, so that projecting it loses few digits.
		steepest := 100 / max(floats.Norm(slope, math.Inf(1)), 1e-300)
		aim(min(steepest, 1/max(math.Abs(value), 1e-3)))
		if floats.Norm(move, math.Inf(1)) <= tolerance && value <= best.loss+1e-12*math.Abs(best.loss) {
			best.converged = true
			break
		}
		if step == 1 {
			rate = 1e-4 * steepest
		}
		aim(min(rate, steepest))
		gain, share := floats.Dot(slope, move), 1.0
		for ; share > 1e-12; share /= 3 {
			floats.AddScaledTo(next, x, share, move)
			value = loss(next, nextSlope)
			if value <= floats.Max(recent)+1e-4*share*gain {
				break
			}
		}
		if share <= 1e-12 {
			break
		}
		// Barzilai and Borwein's estimate of the inverse curvature.
		floats.SubTo(slope, nextSlope, slope)
		curve := floats.Dot(move, slope)
		rate = steepest
		if curve > 0 {
			rate = share * floats.Dot(move, move) / curve
		}
		x, next, slope, nextSlope = next, x, nextSlope, slope
		recent[step%memory] = value
		if value < best.loss {
			best.loss = value
			copy(best.x, x)
		}
		if step%window == 0 {
			best.converged = earlier-best.loss < 1e-3*math.Abs(best.loss)+1e-6
			if best.converged {
				break
			}
			earlier = best.loss
		}
	}
	return best
}
