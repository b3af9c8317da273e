// Package law describes delays in continuous time. Its unit is the round.
package law

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"mixsim/internal/num/rng"
)

// Law is a uniform, a gamma or a binned distribution; a gamma one starts at least. The zero value is no delay.
type Law struct {
	least, most  float64
	shape, scale float64 // 0 but for a gamma one
	bins         *bins   // behind a pointer, so that laws can be compared
}

// Uniform is a fixed delay if its ends are equal.
func Uniform(least, most float64) Law { return Law{least: least, most: most} }

// Gamma is the exponential delay at shape 1.
func Gamma(mean, shape float64) Law {
	if mean == 0 {
		return Law{}
	}
	return Law{most: math.Inf(1), shape: shape, scale: mean / shape}
}

// Cut returns a gamma delay given that it is at most so long.
func (l Law) Cut(most float64) Law {
	l.most = min(l.most, most)
	return l
}

// Later returns a gamma or a uniform delay with some time added.
func (l Law) Later(by float64) Law {
	l.least += by
	l.most += by
	return l
}

// Least returns the shortest delay.
func (l Law) Least() float64 { return l.least }

// Fixed reports whether every delay is the same.
func (l Law) Fixed() bool { return l.least == l.most }

// Memoryless reports whether the time waited says nothing of the time left.
func (l Law) Memoryless() bool { return l.shape == 1 && l.least == 0 && math.IsInf(l.most, 1) }

// Mean returns the mean delay.
func (l Law) Mean() float64 { return l.excess(0) }

// upper is the tail of the uncut gamma delay with this scale and some shape.
func (l Law) upper(shape, x float64) float64 {
	x = (x - l.least) / l.scale
	switch {
	case math.IsInf(x, 1):
		return 0
	case shape == 1:
		return math.Exp(-x)
	case shape == 2:
		return (1 + x) * math.Exp(-x)
	}
	return mathext.GammaIncRegComp(shape, x)
}

// Beyond returns the chance of a delay above x.
func (l Law) Beyond(x float64) float64 {
	switch {
	case x >= l.most:
		return 0
	case x <= l.least:
		return 1
	case l.bins != nil:
		return l.bins.beyond(x)
	case l.shape == 0:
		return (l.most - x) / (l.most - l.least)
	}
	cut := l.upper(l.shape, l.most)
	return (l.upper(l.shape, x) - cut) / (1 - cut)
}

// excess returns E[max(0, T − x)], for x ≥ 0.
func (l Law) excess(x float64) float64 {
	switch {
	case x >= l.most:
		return 0
	case l.bins != nil:
		return l.bins.excess(x)
	case l.shape > 0 && x < l.least:
		return l.excess(l.least) + l.least - x
	case l.shape > 0:
		moment := l.shape * l.scale * (l.upper(l.shape+1, x) - l.upper(l.shape+1, l.most))
		return moment/(1-l.upper(l.shape, l.most)) - (x-l.least)*l.Beyond(x)
	case x <= l.least:
		return (l.least+l.most)/2 - x
	}
	return (l.most - x) * l.Beyond(x) / 2
}

// Lattice moves each delay to the two nearest multiples of step, in shares that keep the mean.
func (l Law) Lattice(step float64) Lattice {
	p := make([]float64, int(Reach(l, 1e-15)/step)+2)
	before, here := 1.0, l.Mean()
	for k := range p {
		next := l.excess(float64(k+1) * step)
		after := min(before, max(0, (here-next)/step))
		if float64(k+1)*step <= l.least {
			after = 1
		}
		p[k] = before - after
		before, here = after, next
	}
	return Lattice{step, p}
}

// Draw returns one delay.
func (l *Law) Draw(r *rand.Rand) float64 {
	if l.bins != nil {
		return l.bins.reach(r.Float64())
	}
	if l.shape == 0 {
		return l.least + (l.most-l.least)*r.Float64()
	}
	for {
		var t float64
		if l.shape == 1 {
			t = l.scale * r.ExpFloat64()
		} else {
			t = l.scale * rng.Gamma(l.shape, r)
		}
		if t += l.least; t <= l.most {
			return t
		}
	}
}
