package verdict

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat"

	"mixsim/internal/store/result"
)

// interval is a figure with its range of doubt. Either end may be infinite, and what is unknown is NaN.
type interval struct{ value, least, most float64 }

// gaps is how one run differs from another: in the share named, the logarithm of the
// time to exposure, and the error share. The three intervals hold together with 95%.
type gaps struct{ named, logTime, errorShare interval }

// paired reports whether two runs met the same chances, as far as their stored cases can show.
func (s *Standing) paired(other *Standing) bool {
	return s.seed == other.seed && s.senders == other.senders && s.named.n > 0 && other.named.n > 0
}

// subtract gives the gaps of s from another run, whose times count seconds if timed.
func (s *Standing) subtract(other *Standing, timed bool) gaps {
	// The correlations of the two runs' means. Trials that only one run has add none.
	var named, time, errors float64
	if s.paired(other) {
		overlap := math.Sqrt(float64(min(s.trials, other.trials)) / float64(max(s.trials, other.trials)))
		named = overlap * s.named.correlation(other.named)
		time = overlap * s.early.correlation(other.early)
		if n := min(len(s.errors), len(other.errors)); n > 1 {
			errors = overlap * stat.Correlation(s.errors[:n], other.errors[:n], nil)
		}
		if math.IsNaN(errors) { // one error never varies
			errors = 0
		}
	}
	return gaps{
		difference(s.namedShare(), other.namedShare(), named),
		difference(s.logTime(timed), other.logTime(timed), time),
		difference(s.errorShare(), other.errorShare(), errors),
	}
}

// difference is a − b, by the method of variance estimates recovery (Zou and Donner, 2008).
// For Student's intervals of equally many trials, that is the paired Student interval.
func difference(a, b interval, correlation float64) interval {
	// Where a figure or a margin is unbounded, only the plain ends say anything.
	d := interval{a.value - b.value, a.least - b.most, a.most - b.least}
	reach := func(x, y float64) float64 { return math.Sqrt(max(0, x*x+y*y-2*correlation*x*y)) }
	if down, up := a.value-a.least, b.most-b.value; result.Finite(down + up) {
		d.least = d.value - reach(down, up)
	}
	if up, down := a.most-a.value, b.value-b.least; result.Finite(up + down) {
		d.most = d.value + reach(up, down)
	}
	return d
}

func (s *Standing) namedShare() interval {
	share, half := s.verdict.TopContact, jointFactor*s.verdict.TopContactMargin
	return interval{share, share - half, share + half}
}

func (s *Standing) logTime(timed bool) interval {
	log := func(rounds *int) float64 {
		switch {
		case rounds == nil:
			return math.Inf(1)
		case timed:
			return math.Log(float64(*rounds) * s.round)
		}
		return math.Log(float64(*rounds))
	}
	t := interval{log(s.verdict.HalfExposedRounds), log(&s.verdict.HalfExposedLeast), log(s.verdict.HalfExposedMost)}
	if result.Finite(t.value) {
		t.least = t.value - jointFactor*(t.value-t.least)
		t.most = t.value + jointFactor*(t.most-t.value)
	}
	return t
}

func (s *Standing) errorShare() interval {
	share := *cmp.Or(s.verdict.ErrorShare, new(math.NaN()))
	return interval{share, share - s.errorHalf, share + s.errorHalf}
}

// side is 1 or -1 if the interval lies wholly above or below 0, and else 0.
func (i interval) side() int {
	const rounding = 1e-9 // by which the errors of exact estimates differ
	switch {
	case i.least > rounding:
		return 1
	case i.most < -rounding:
		return -1
	}
	return 0
}

// lead is 1 if s is clearly better protected than another run, -1 if it is clearly worse,
// and else 0. The first figure that tells them apart decides.
func (s *Standing) lead(other *Standing, timed bool) int {
	g := s.subtract(other, timed)
	lead := cmp.Or(-g.named.side(), g.logTime.side(), g.errorShare.side())
	switch {
	case lead == 0 || s.identical(other):
		return 0
	case lead > 0 && s.flattered(other) != nil, lead < 0 && other.flattered(s) != nil:
		return 0
	}
	return lead
}

// flattered lists the ways of measuring that could alone put s ahead of another run.
func (s *Standing) flattered(other *Standing) []string {
	return append(s.measure.Unlike(other.measure), s.verdict.Flatters()...)
}

// Leads reports whether a run is clearly better protected than another with rounds of the same length.
func (s Standing) Leads(other Standing) bool { return s.lead(&other, false) > 0 }

// against describes s beside the first of a ranking.
func (s *Standing) against(first *Standing, timed bool) *result.Difference {
	g := s.subtract(first, timed)
	same := func(v float64) float64 { return v }
	d := &result.Difference{
		TopContact: g.named.stored(same), TimeRatio: g.logTime.stored(math.Exp), ErrorShare: g.errorShare.stored(same),
		Paired: s.paired(first), Identical: s.identical(first), Unlike: first.flattered(s),
	}
	if d.Identical {
		none, one := result.Interval{Value: new(0.0), Least: new(0.0), Most: new(0.0)}, new(1.0)
		d.TopContact, d.ErrorShare, d.TimeRatio = none, none, result.Interval{Value: one, Least: one, Most: one}
	}
	return d
}

func (i interval) stored(scale func(float64) float64) result.Interval {
	bounded := func(v float64) *float64 {
		if !result.Finite(v) {
			return nil
		}
		return new(scale(v))
	}
	return result.Interval{Value: bounded(i.value), Least: bounded(i.least), Most: bounded(i.most)}
}
