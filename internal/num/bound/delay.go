package bound

import (
	"math"
	"slices"
)

// Delay is the density of a wait, by ticks. A wait to which it gives no weight is revealed.
type Delay struct {
	tick       float64
	density    []float64
	beyond     []float64 // the chance of at least so many ticks
	first, end int64     // the ticks that have weight lie from first up to end
	usual      int64     // how many of them hold nine tenths of it
}

// NewDelay takes the chances of the multiples of a step. Unless the times are whole rounds,
// those stand for a density, and so the waits around which that is not smooth are revealed.
func NewDelay(step float64, chances []float64, whole bool) *Delay {
	const rareWait, rounding = 1e-4, 1e-13
	d := &Delay{tick: step, density: make([]float64, len(chances)), beyond: make([]float64, len(chances)+1)}
	for k, p := range slices.Backward(chances) {
		if p < rounding {
			p = 0
		}
		d.beyond[k] = d.beyond[k+1] + p
		if d.beyond[k] > rareWait && (whole || smooth(chances, k)) {
			d.density[k] = p / step
		}
	}
	d.first, d.end = d.between(0)
	first, end := d.between(0.05)
	d.usual = end - first
	return d
}

// smooth reports whether a time that is rounded by a tick changes the density by little.
func smooth(chances []float64, k int) bool {
	const reach, tolerance = 2, 0.05
	if k < reach || k+reach >= len(chances) {
		return false
	}
	around := chances[k-reach : k+reach+1]
	return slices.Max(around)-slices.Min(around) <= tolerance*chances[k]
}

// between returns the ticks that have weight, less a share at either end.
func (d *Delay) between(share float64) (first, end int64) {
	end = int64(len(d.density))
	for first < end && (d.density[first] == 0 || share > 0 && 1-d.beyond[first+1] < share) {
		first++
	}
	for end > first && (d.density[end-1] == 0 || d.beyond[end-1] < share) {
		end--
	}
	return first, end
}

// memoryless stands for a mix in which all are equally likely to leave. Any mean gives every matching
// of its packets the same weight, but one near the truth keeps the chain's moves short.
func memoryless(mean float64, whole bool) *Delay {
	const ticksInMean, means = 64, 28
	step, stays := mean/ticksInMean, math.Exp(-1.0/ticksInMean)
	if whole {
		step, stays = 1, mean/(1+mean)
	}
	var chances []float64
	for left := 1.0; left > math.Exp(-means); left *= stays {
		chances = append(chances, left*(1-stays))
	}
	return NewDelay(step, chances, true)
}

func (d *Delay) ticks(time float64) int64 { return int64(time / d.tick) }

func (d *Delay) weight(in, out float64) float64 {
	if lag := d.ticks(out) - d.ticks(in); lag < int64(len(d.density)) {
		return d.density[lag]
	}
	return 0
}

// inside returns the chance that an arrival has not left before some time.
func (d *Delay) inside(in, until float64) float64 {
	return d.beyond[min(d.ticks(until)-d.ticks(in), int64(len(d.density)))]
}

// Window returns the rounds between the short waits and the long ones.
func (d *Delay) Window() float64 { return d.tick * float64(d.usual) }
