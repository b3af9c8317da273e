package verdict

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"mixsim/internal/store/result"
)

// Extent is how long a run observed.
type Extent struct {
	Rounds int
	Round  float64 // its seconds, or 0
	// Whole says that the run cannot be judged at an earlier time. A trace's senders and
	// contacts are those of all its rounds, and the first release stored too little.
	Whole bool
}

// ExtentOf returns that of a run.
func ExtentOf(r *result.Run) Extent {
	whole := r.Trace != nil || len(r.Convergence) == 0 || r.Convergence[0].TopContact == nil
	return Extent{r.Rounds, *cmp.Or(r.RoundSeconds, new(0.0)), whole}
}

// Shared returns the longest extent that all have, and whether any has more. It counts
// rounds, unless every round has a length. It is Whole if some longer run is.
func Shared(all []Extent) (shared Extent, uneven bool) {
	if len(all) == 0 {
		return shared, false
	}
	timed := !slices.ContainsFunc(all, func(e Extent) bool { return e.Round == 0 })
	shared = all[0]
	for _, e := range all {
		if !timed {
			e.Round, shared.Round = 0, 0
		}
		if shared.inRoundsOf(e) > e.Rounds || e.inRoundsOf(shared) < shared.Rounds {
			shared = e
		}
	}
	longer := slices.DeleteFunc(slices.Clone(all), func(e Extent) bool { return shared.inRoundsOf(e) >= e.Rounds })
	shared.Whole = slices.ContainsFunc(longer, func(e Extent) bool { return e.Whole })
	return shared, len(longer) > 0
}

// inRoundsOf converts an extent to the whole rounds of another.
func (e Extent) inRoundsOf(other Extent) int {
	if e.Round == 0 || other.Round == 0 {
		return e.Rounds
	}
	return max(1, int(math.Round(float64(e.Rounds)*e.Round/other.Round)))
}

// Standing judges a run as if it had ended with this extent, by some of its estimators.
func (e Extent) Standing(r *result.Run, estimators []string) Standing {
	rounds := e.inRoundsOf(ExtentOf(r))
	if rounds >= r.Rounds {
		return StandingOf(r, Of(r, estimators))
	}
	if e.Whole {
		s := StandingOf(r, Of(r, estimators))
		s.measure.Uncut = ExtentOf(r).inRoundsOf(e)
		return s
	}
	short := cut(r, rounds)
	s := StandingOf(short, Of(short, estimators))
	s.cut = true
	return s
}

// cut returns the figures that a verdict reads, as they were after fewer rounds.
func cut(r *result.Run, rounds int) *result.Run {
	k := pointFrom(r.Convergence, rounds)
	last := r.Convergence[k]
	if last.Rounds > rounds {
		last = between(r, k, rounds)
	}
	last = widened(last, r, k)
	last.Exposed = last.TopContact // as at the end of any run
	short := *r
	short.Rounds = rounds
	short.Convergence = append(slices.Clone(r.Convergence[:k]), last)
	short.MSE = result.MSE{Empirical: last.Empirical, CI95: last.CI95, Blind: r.MSE.Blind}
	if k == 0 && rounds < r.Convergence[0].Rounds {
		short.MSE.Blind = 0 // which leaves the error unknown, as it is before the first point
	}
	short.Exposure = result.Exposure{TopContact: last.TopContact, FromPoint: r.Exposure.FromPoint}
	return &short
}

// widened returns a point at or just before point k, with margins that allow for the interpolation there.
func widened(p result.Point, r *result.Run, k int) result.Point {
	curve := r.Convergence
	around := curve[k : k+1]
	if k > 0 && p.Rounds < curve[k].Rounds {
		around = curve[k-1 : k+1]
	}
	halves, errorHalves := p.TopContactCI95, p.CI95
	p.TopContactCI95, p.CI95, p.Interpolated = maps.Clone(halves), maps.Clone(errorHalves), nil
	for _, near := range around {
		for _, name := range near.Interpolated {
			g := GapAround(curve, name, pointFrom(curve, near.Rounds))
			half := math.Hypot(max(halves[name], Margin(Cases(r), p.TopContact[name])), g.slack(namedShare(curve, name), Cases(r)))
			put(&p.TopContactCI95, name, max(p.TopContactCI95[name], half))
			if half, ok := errorHalves[name]; ok {
				half = math.Hypot(half, g.slack(func(k int) float64 { return curve[k].Empirical[name] }, math.Inf(1)))
				p.CI95[name] = max(p.CI95[name], half)
			}
		}
	}
	return p
}

// between returns a point in the gap before point k. Where that gap is wide, its
// margins take in both ends.
func between(r *result.Run, k, rounds int) result.Point {
	next := r.Convergence[k]
	before, part := result.Point{}, float64(rounds)/float64(next.Rounds)
	if k > 0 {
		before = r.Convergence[k-1]
		part = math.Log(float64(rounds)/float64(before.Rounds)) / math.Log(float64(next.Rounds)/float64(before.Rounds))
	}
	wide := !near(before.Rounds, next.Rounds)
	p := result.Point{
		Rounds: rounds, Empirical: map[string]float64{}, CI95: map[string]float64{},
		TopContact: map[string]float64{}, TopContactCI95: map[string]float64{},
	}
	for name, to := range next.TopContact {
		from := before.TopContact[name]
		p.TopContact[name] = from + part*(to-from)
		p.TopContactCI95[name] = max(before.TopContactCI95[name], next.TopContactCI95[name])
		if wide {
			p.TopContactCI95[name] = max(p.TopContactCI95[name], Margin(Cases(r), 0.5)) + math.Abs(to-from)
		}
	}
	for name, to := range next.Empirical {
		from, known := before.Empirical[name]
		if !known { // and so it has no interval
			p.Empirical[name] = to
			continue
		}
		p.Empirical[name] = betweenErrors(from, to, part)
		if half, ok := next.CI95[name]; ok && wide {
			p.CI95[name] = max(half, before.CI95[name]) + math.Abs(to-from)
		} else if ok {
			p.CI95[name] = max(half, before.CI95[name])
		}
	}
	return p
}
