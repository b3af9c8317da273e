package matching

import "math"

// fading is a slot whose content is a factor times what it holds, so that scaling it costs nothing.
type fading struct {
	slot   int32
	factor float64
}

func (f *fading) scale(c *circuit, a float64) {
	const least = 1e-4 // beyond which the slot would grow too large for float32
	if f.factor *= a; f.factor < least {
		c.emit(scale, f.slot, f.slot, f.factor)
		f.factor = 1
	}
}

// window holds arrivals by the bin of their time, and weighs them by their age.
type window struct {
	Bins
	cohorts []cohort // oldest first
	// past is the weighted sum of the cohorts before pastBin, and pastPackets that of their sizes.
	past        int32
	pastBin     int64
	pastPackets float64
}

type cohort struct {
	bin     int64
	slot    int32
	packets float64
}

func newWindow(c *circuit, b Bins) *window { return &window{Bins: b, past: c.take(), pastBin: -1} }

// forget drops the cohorts that have left by some bin.
func (w *window) forget(c *circuit, bin int64) {
	for len(w.cohorts) > 0 && bin-w.cohorts[0].bin >= int64(w.First+len(w.P)) {
		c.release(w.cohorts[0].slot)
		w.cohorts = w.cohorts[1:]
	}
}

func (w *window) arrive(c *circuit, time float64, terms ...term) {
	bin := w.bin(time)
	w.forget(c, bin)
	fresh := len(w.cohorts) == 0 || w.cohorts[len(w.cohorts)-1].bin != bin
	if fresh {
		w.cohorts = append(w.cohorts, cohort{bin: bin, slot: c.take()})
	}
	last := &w.cohorts[len(w.cohorts)-1]
	last.packets++
	c.put(last.slot, fresh, 1, terms...)
}

// leave appends the terms of what leaves at some time, and returns the weighted number of packets in them.
func (w *window) leave(c *circuit, time float64, terms []term) (_ []term, packets float64) {
	bin := w.bin(time)
	if bin != w.pastBin {
		w.forget(c, bin)
		w.pastBin, w.pastPackets = bin, 0
		for _, old := range w.cohorts {
			if weight := w.at(bin - old.bin); weight > 0 && old.bin < bin {
				c.put(w.past, w.pastPackets == 0, weight, term{at: old.slot, a: 1})
				w.pastPackets += weight * old.packets
			}
		}
	}
	packets = w.pastPackets
	if packets > 0 {
		terms = append(terms, term{at: w.past, a: 1})
	}
	if last := len(w.cohorts) - 1; last >= 0 && w.cohorts[last].bin == bin && w.at(0) > 0 {
		terms = append(terms, term{at: w.cohorts[last].slot, a: w.at(0)})
		packets += w.at(0) * w.cohorts[last].packets
	}
	return terms, packets
}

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

// trimmed drops the ends of a delay that hold next to nothing.
func (d Delay) trimmed() Delay {
	const head, tail = 1e-5, 5e-4
	for cut := d.P[0]; cut < head && len(d.P) > 1; cut += d.P[0] {
		d.P, d.Start = d.P[1:], d.Start+d.Step
	}
	for cut := d.P[len(d.P)-1]; cut < tail && len(d.P) > 1; cut += d.P[len(d.P)-1] {
		d.P = d.P[:len(d.P)-1]
	}
	return d
}

// bins chooses bins that are short beside the delay's spread, or the width of its peaks if that is less.
func (d Delay) bins() Bins {
	const perSpread = 3
	var mean, square, collision float64
	for k, p := range d.P {
		mean += p * float64(k)
		square += p * float64(k) * float64(k)
		collision += p * p
	}
	spread := min(math.Sqrt(max(0, square-mean*mean)), 0.5/collision)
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
