package verdict

import (
	"math"
	"slices"

	"mixsim/internal/store/result"
)

// Wanted has, by estimator, the rounds at which it should be solved.
type Wanted map[string][]int

// Add keeps the rounds in order, and each once.
func (w Wanted) Add(name string, rounds ...int) {
	if len(rounds) > 0 {
		w[name] = slices.Compact(slices.Sorted(slices.Values(append(w[name], rounds...))))
	}
}

// wants collects the interpolated points on which a run's figures rest.
type wants struct {
	*result.Run
	Wanted
}

// WantedBy returns the interpolated points of a run that should be solved next. Their figures may move the others.
func WantedBy(r *result.Run) Wanted {
	w := wants{r, Wanted{}}
	if r.Convergence[0].Exposed == nil {
		return w.Wanted
	}
	w.time(r.Estimators())
	if r.Verdict.Edges != nil {
		w.time(atEdges(r.Estimators()))
	}
	w.senders()
	return w.Wanted
}

// point reports whether the point was interpolated.
func (w wants) point(name string, k int) bool {
	if k < 0 || w.Convergence[k].Solved(name) {
		return false
	}
	w.Add(name, w.Convergence[k].Rounds)
	return true
}

// time places the time to exposure between neighbouring points, and the ends of its range in narrow gaps.
func (w wants) time(estimators []string) {
	o := onsetOf(w.Run, estimators)
	if o.half.within() {
		by := pointFrom(w.Convergence, o.half.By)
		before, after := w.point(o.half.Estimator, by-1), w.point(o.half.Estimator, by)
		if !before && !after && by > 0 {
			w.rivals(estimators, by-1)
		}
		// Among few senders, one miss that is skipped can move the time tenfold.
		for k := by; Cases(w.Run) < fewestCases*float64(w.Trials) && k < len(w.Convergence); k++ {
			w.point(o.half.Estimator, k)
		}
	}
	w.narrow(o.least, rootTwoApart)
	w.narrow(o.most, twiceApart)
}

// narrow wants a point beside a crossing that lies in too wide a gap: the later one, if that is not solved.
func (w wants) narrow(c Onset, ratio float64) {
	by := pointFrom(w.Convergence, c.By)
	for k := by; c.within() && k >= max(0, by-1); k-- {
		g := GapAround(w.Convergence, c.Estimator, k)
		if apart(w.Convergence[g.Before].Rounds, w.Convergence[g.After].Rounds, ratio) && w.point(c.Estimator, k) {
			return
		}
	}
}

// rivals wants the estimators that may have exposed half at a point, but for the interpolation.
func (w wants) rivals(estimators []string, k int) {
	for _, name := range estimators {
		share, g := exposedShare(w.Convergence, name), GapAround(w.Convergence, name, k)
		most := share(k) + g.slack(share, Cases(w.Run))
		if Cases(w.Run) < fewestCases { // whose share moves in steps, anywhere in the gap
			most = share(g.After)
		}
		if most >= 0.5 {
			w.point(name, k)
		}
	}
}

// senders splits the gaps in which senders are exposed, for their own times.
func (w wants) senders() {
	w.split(w.Verdict.Namer, twiceApart)
	if s := w.Verdict.SinceFirst; s == nil || s.Rounds == nil {
		return
	}
	// The median since the first message rests on all those times, of the estimators that are nearly the earliest.
	const nearly = 0.93
	areas, largest := map[string]float64{}, 0.0
	for _, p := range w.Convergence {
		for name, share := range p.Exposed {
			areas[name] += share
			largest = max(largest, areas[name])
		}
	}
	for name, area := range areas {
		if area >= nearly*largest {
			w.split(name, rootTwoApart)
		}
	}
}

// split wants the middle of an estimator's wide gaps, if more than a few senders are exposed in them.
// For the namer one is enough in the first quarter of the run, where the most exposed are and points are cheap.
func (w wants) split(name string, ratio float64) {
	const few, early = 0.03, 4
	curve, exposed := w.Convergence, exposedShare(w.Convergence, name)
	for k := 0; k < len(curve); k++ {
		g := GapAround(curve, name, k)
		after, by := curve[g.Before].Rounds, curve[g.After].Rounds
		rise := exposed(g.After) - exposed(g.Before)
		if apart(after, by, ratio) && (rise > few || rise > 0 && ratio == twiceApart && early*by <= w.Rounds) {
			middle := pointFrom(curve, int(math.Sqrt(float64(after)*float64(by))))
			w.point(name, min(max(middle, g.Before+1), g.After-1))
		}
		k = g.After
	}
}
