// Package design finds the delay that protects best within a budget for the
// mean delay, and fits cascades to a delay.
//
// The problems are those of Oya, Pérez-González and Troncoso, "Filter design
// for delay-based anonymous communications" (ICASSP 2017), as docs/theory.md
// states them. Every solver is deterministic.
package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/num/signal"
)

const (
	// MaxMean bounds the budget, because a solver's time grows with its cube.
	MaxMean = 1000
	// Below thinBudget no solver could tell one delay from another.
	thinBudget = 1e-9
)

// Design is a solver's answer. It is always a distribution within the budget.
type Design struct {
	Delay delay.PMF
	// Converged is false if a better delay may exist nearby.
	Converged bool
}

func checkBudget(mean float64, coloring []float64) error {
	if !(mean >= 0 && mean <= MaxMean) {
		return fmt.Errorf("the mean is %g; use a budget from 0 to %d rounds", mean, MaxMean)
	}
	if energy := floats.Dot(coloring, coloring); coloring != nil && !(energy > 1e-100 && energy < 1e100) {
		return errors.New("the coloring is not a filter; give finite taps that are not all 0")
	}
	return nil
}

// Spread minimises γ1, against a long observation of senders with many contacts.
// The coloring, if not nil, is the filter that shapes the senders' traffic.
func Spread(mean float64, coloring []float64) (Design, error) {
	if err := checkBudget(mean, coloring); err != nil {
		return Design{}, err
	}
	if coloring == nil {
		return Design{settle(ramp(mean), mean), true}, nil
	}
	return minimiseToeplitz(resized(signal.Autocorrelation(coloring), delay.MaxRounds), mean), nil
}

// ramp is the line with sum 1 and the given mean over the most lags on which it
// is not negative.
func ramp(mean float64) delay.PMF {
	last := math.Ceil(3 * mean)
	if last == 0 {
		return delay.Fixed(0)
	}
	n := last + 1
	d := make(delay.PMF, int(n))
	for k := range d {
		d[k] = max(0, 1/n+(mean-last/2)*(float64(k)-last/2)*12/(n*(n*n-1)))
	}
	return d
}

// Sharp maximises (γ1 − γ2)/γ1², against a long observation of senders with one
// contact. The coloring is as for Spread.
func Sharp(mean float64, coloring []float64) (Design, error) {
	spread, err := Spread(mean, coloring)
	if err != nil {
		return Design{}, err
	}
	if coloring == nil {
		coloring = []float64{1}
	}
	objective := func(d, slope []float64) float64 { return sharpLoss(d, coloring, slope) }
	return bestOf(objective, mean, delay.MaxRounds, 1e-7, spread.Delay, geometric(mean)), nil
}

// sharpLoss returns −(γ1 − γ2)/γ1² of d∗g and sets slope to its gradient.
func sharpLoss(d, g, slope []float64) float64 {
	h := signal.Convolve(d, g)
	a := signal.Autocorrelation(h)
	g1, g2 := a[0], 2*floats.Dot(a, a)-a[0]*a[0]
	bothSigns := slices.Concat(a[1:], a)
	slices.Reverse(bothSigns[:len(a)-1])
	byH := make([]float64, len(h))
	for k := range h {
		// ∂γ1 = 2h and ∂γ2 = 4·(a∗h).
		byH[k] = 2*h[k]*(g1-2*g2)/(g1*g1*g1) + 4*floats.Dot(bothSigns[len(h)-1-k:][:len(h)], h)/(g1*g1)
	}
	for k := range d {
		slope[k] = floats.Dot(byH[k:k+len(g)], g)
	}
	return (g2 - g1) / (g1 * g1)
}

// ShortTerm minimises the stop-band energy, against an observation of not many
// more rounds than there are senders. It is a low-pass filter.
func ShortTerm(mean float64, senders, rounds int) (Design, error) {
	if err := checkBudget(mean, nil); err != nil {
		return Design{}, err
	}
	if senders < 1 || rounds <= senders+1 {
		return Design{}, fmt.Errorf("a short-term design damps the frequencies that are left when each sender has taken one, and %d rounds for %d senders leave no such stop band; observe at least %d rounds, or use another kind", rounds, senders, senders+2)
	}
	// To the DFT a lag near rounds is a small negative one. A solver would use it
	// to cancel ripples, with messages that wait out the whole observation.
	q := signal.StopBand(senders, rounds, min(rounds, max(rounds/2, int(6*mean)+12), delay.MaxRounds))
	// A large budget has many filters whose energy is 0 to within rounding. This
	// trace of γ1 picks the most spread of them.
	q[0] += 1e-12 * float64(rounds)
	return minimiseToeplitz(q, mean), nil
}

// bestOf descends from each start and keeps the lowest loss. It adds lags, up
// to most, until the answer leaves the last fifth of them unused.
func bestOf(loss lossFunc, mean float64, most int, tolerance float64, starts ...delay.PMF) Design {
	if mean < thinBudget {
		return Design{settle(ramp(mean), mean), true}
	}
	for lags, tries := int(7*mean)+12, 1; ; lags, tries = 2*lags, tries+1 {
		var points [][]float64
		for _, start := range starts {
			points = append(points, resized(start, min(lags, most)))
		}
		x, converged := descendFromAll(loss, feasible{nodes: 1, lags: min(lags, most), budget: mean}, tolerance, points)
		d := settle(x, mean)
		if free := lags >= most || len(d.Trim(1e-9)) <= lags-lags/5; free || tries == 4 {
			return Design{d, converged && free}
		}
		starts = []delay.PMF{d}
	}
}

// geometric is a start for the solvers; the budget is within MaxMean.
func geometric(mean float64) delay.PMF {
	d, _ := delay.Geometric(1 / (1 + mean))
	return d
}

// resized copies v, cut or filled with zeros to length n.
func resized(v []float64, n int) []float64 {
	out := make([]float64, n)
	copy(out, v)
	return out
}

// settle takes the rounding out of a solver's answer. The mean ends a hair below
// the budget, so that a sum of several never rounds to above it.
func settle(d delay.PMF, budget float64) delay.PMF {
	d = signal.Normalize(d.Trim(1e-14))
	if mean, limit := d.Mean(), budget*(1-2e-14); mean > limit {
		floats.Scale(limit/mean, d)
		d[0] += 1 - limit/mean
	}
	return d.Trim(0)
}
