package law

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/num/signal"
)

// Curve is a delay in any form: a Law, a Lattice or a Histogram.
type Curve interface {
	Mean() float64
	// Beyond returns the chance of a delay above x.
	Beyond(x float64) float64
}

// Reach returns the least delay that only a share tail exceeds.
func Reach(c Curve, tail float64) float64 {
	lo, hi := 0.0, max(0, c.Mean()) // rounding can leave a mean of 0 below it
	for hi > 0 && hi < 1e12 && c.Beyond(hi) > tail {
		hi *= 2
	}
	for range 60 {
		if middle := (lo + hi) / 2; c.Beyond(middle) > tail {
			lo = middle
		} else {
			hi = middle
		}
	}
	return hi
}

// Lattice gives the delay k·Step the probability P[k].
type Lattice struct {
	Step float64
	P    []float64
}

// Mean is Curve's.
func (l Lattice) Mean() float64 { return delay.PMF(l.P).Mean() * l.Step }

// Spread says how much the delay varies. That is its standard deviation, unless it
// gathers in peaks: a choice between two fixed delays hides as little as one does.
func (l Lattice) Spread() float64 {
	// 1/Σp² is the steps that the peaks fill. For the exponential delay that is two
	// deviations, and for a fixed one the two steps around it.
	filled := 1 / floats.Dot(l.P, l.P)
	const fixed = 2.5
	if filled < fixed {
		return 0
	}
	return l.Step * min(math.Sqrt(max(0, delay.PMF(l.P).Variance())), filled/2)
}

// Beyond spreads each point over the step around it.
func (l Lattice) Beyond(x float64) float64 {
	at := x/l.Step + 0.5
	if at >= float64(len(l.P)) {
		return 0
	}
	k := int(at)
	return l.P[k]*(float64(k+1)-at) + signal.Sum(l.P[k+1:])
}

// Longest returns the longest of so many independent delays.
func (l Lattice) Longest(of int) Lattice {
	longest := Lattice{l.Step, make([]float64, len(l.P))}
	tail, after := 0.0, 0.0 // of one delay, and of the longest
	for k, p := range slices.Backward(l.P) {
		tail = min(1, tail+p)
		from := -math.Expm1(float64(of) * math.Log1p(-tail))
		longest.P[k], after = from-after, from
	}
	return longest
}

// Rounds returns d_k = E[max(0, 1 − |T − k|)]: the chance that a packet which is
// sent at a uniform moment of its round leaves k rounds later.
func (l Lattice) Rounds() delay.PMF {
	d := make(delay.PMF, int(float64(len(l.P))*l.Step)+2)
	for i, p := range l.P {
		k, late := math.Modf(float64(i) * l.Step)
		d[int(k)] += p * (1 - late)
		d[int(k)+1] += p * late
	}
	for k, p := range d {
		if p < 1e-13 { // rounding, at a lag that is impossible
			d[k] = 0
		}
	}
	return delay.PMF(signal.Normalize(d)).Trim(5e-13)
}

// A bin of a Histogram is the leading bits of a delay, so it spans at most 0.1%.
const (
	binShift = 52 - 10
	firstBin = (1023 - 48) << 10
	// Bins is their number. The first also has all shorter delays.
	Bins = 80 << 10
)

// Bin returns the bin of a delay.
func Bin(t float64) int { return min(max(int(math.Float64bits(t)>>binShift)-firstBin, 0), Bins-1) }

func edge(bin int) float64 { return math.Float64frombits(uint64(bin+firstBin) << binShift) }

// Histogram holds measured delays.
type Histogram struct {
	Sum    float64       `json:"sum"`
	Counts map[int]int64 `json:"counts"` // by Bin
}

// Add takes the delays of another.
func (h *Histogram) Add(other Histogram) {
	if h.Counts == nil {
		h.Counts = map[int]int64{}
	}
	h.Sum += other.Sum
	for bin, count := range other.Counts {
		h.Counts[bin] += count
	}
}

// Variance takes each delay for the middle of its bin. There must be one.
func (h Histogram) Variance() float64 {
	mean, squares, n := h.Curve().Mean(), 0.0, 0.0
	for _, bin := range slices.Sorted(maps.Keys(h.Counts)) {
		off, count := (edge(bin)+edge(bin+1))/2-mean, float64(h.Counts[bin])
		squares += count * off * off
		n += count
	}
	return squares / n
}

// Curve is nil without any delay.
func (h Histogram) Curve() Curve {
	if len(h.Counts) == 0 {
		return nil
	}
	c := counted{sum: h.Sum, bins: slices.Sorted(maps.Keys(h.Counts))}
	c.from = make([]float64, len(c.bins)+1)
	for i, bin := range slices.Backward(c.bins) {
		c.from[i] = c.from[i+1] + float64(h.Counts[bin])
	}
	return c
}

type counted struct {
	sum  float64
	bins []int
	from []float64 // the delays in that bin and the later ones
}

func (c counted) Mean() float64 { return c.sum / c.from[0] }

func (c counted) Beyond(x float64) float64 {
	bin := Bin(x)
	i, found := slices.BinarySearch(c.bins, bin)
	beyond := c.from[i]
	if found {
		beyond -= (c.from[i] - c.from[i+1]) * max(0, x-edge(bin)) / (edge(bin+1) - edge(bin))
	}
	return beyond / c.from[0]
}
