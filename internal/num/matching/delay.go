package matching

import "math"

// Delay gives the lag Start + k·Step the probability P[k]. In continuous time each stands for the step around it.
type Delay struct {
	Start, Step float64
	P           []float64
	Whole       bool // times and lags are whole rounds
}

// Bins is a delay between bins of time.
type Bins struct {
	Length float64
	First  int // the lag of P[0]
	P      []float64
}

func (b *Bins) bin(time float64) int64 { return int64(time / b.Length) }

func (b *Bins) at(lag int64) float64 {
	if k := lag - int64(b.First); k >= 0 && k < int64(len(b.P)) {
		return b.P[k]
	}
	return 0
}

// resolvable merges steps that are so short that adding one to a time might not change it.
func (d Delay) resolvable() Delay {
	const instant = 1e-6 // rounds
	if d.Step >= instant {
		return d
	}
	step := func(k int) int { return int(float64(k)*d.Step/instant + 0.5) }
	merged := Delay{Start: d.Start, Step: instant, P: make([]float64, step(len(d.P))+1)}
	for k, p := range d.P {
		merged.P[step(k)] += p
	}
	return merged
}

// trimmed drops the ends of a delay that hold next to nothing.
func (d Delay) trimmed() Delay {
	const head, tail = 1e-5, 5e-4
	d = d.resolvable()
	for cut := d.P[0]; cut < head && len(d.P) > 1; cut += d.P[0] {
		d.P, d.Start = d.P[1:], d.Start+d.Step
	}
	for cut := d.P[len(d.P)-1]; cut < tail && len(d.P) > 1; cut += d.P[len(d.P)-1] {
		d.P = d.P[:len(d.P)-1]
	}
	return d
}

// deviation is the standard one, in steps.
func (d Delay) deviation() float64 {
	var mean, square float64
	for k, p := range d.P {
		mean += p * float64(k)
		square += p * float64(k) * float64(k)
	}
	return math.Sqrt(max(0, square-mean*mean))
}

// bins chooses bins that are short beside the delay's spread, or the width of its peaks if that is less.
func (d Delay) bins() Bins {
	const perSpread = 3
	var collision float64
	for _, p := range d.P {
		collision += p * p
	}
	spread := min(d.deviation(), 0.5/collision)
	b := Bins{Length: d.Step * max(1, math.Floor(spread/perSpread))}
	b.First = int(d.Start / b.Length)
	b.P = make([]float64, int((d.Start+d.Step*float64(len(d.P)))/b.Length)+2-b.First)
	for k, p := range d.P {
		lag, late := math.Modf((d.Start + d.Step*float64(k)) / b.Length)
		b.P[int(lag)-b.First] += p * (1 - late)
		b.P[int(lag)-b.First+1] += p * late
	}
	for k, p := range b.P {
		if p < negligibleChance {
			b.P[k] = 0
		}
	}
	return b
}

// negligibleChance is rounding, at a lag that is impossible.
const negligibleChance = 1e-11
