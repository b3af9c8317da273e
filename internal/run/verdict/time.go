package verdict

import (
	"math"
	"slices"

	"mixsim/internal/store/result"
)

// Crossing is where a curve first reaches a share: in the gap after one point,
// or after round 0, up to the next. Its rounds are infinite if it never does.
type Crossing struct {
	After, By int
	Rounds    float64
}

var never = Crossing{Rounds: math.Inf(1)}

// Cross follows a share along the points of a curve. Between two points it goes
// by the logarithm of the time, as the points do.
func Cross(curve []result.Point, share float64, at func(point int) float64) Crossing {
	const rounding = 1e-12
	after, before := 0, 0.0
	for k, p := range curve {
		here := at(k)
		if here < share-rounding {
			after, before = p.Rounds, here
			continue
		}
		part := 0.0
		if share > before {
			part = min(1, (share-before)/(here-before))
		}
		rounds := part * float64(p.Rounds)
		if after > 0 {
			rounds = float64(after) * math.Pow(float64(p.Rounds)/float64(after), part)
		}
		return Crossing{after, p.Rounds, rounds}
	}
	return never
}

// Whole rounds the time down, toward "exposed", but not onto the point that fell
// short. It is nil for never.
func (c Crossing) Whole() *int {
	if c == never {
		return nil
	}
	const rounding = 1e-6
	return new(max(c.After+1, int(c.Rounds+rounding)))
}

// near reports whether two points are within a fifth of each other, but for rounding.
func near(earlier, later int) bool { return later-earlier <= 1+earlier/5 }

// Onset is the crossing of the estimator that is quickest at it.
type Onset struct {
	Crossing
	Estimator string
}

// within reports whether it lies inside the curve.
func (o Onset) within() bool { return o.Crossing != never && o.Rounds > 0 }

// surelyExposed allows for the misses at later points that were not solved. Those can be as many as the ones seen.
func surelyExposed(curve []result.Point, name string) func(int) float64 {
	return func(k int) float64 {
		exposed := curve[k].Exposed[name]
		if slices.ContainsFunc(curve[k:], func(p result.Point) bool { return !p.Solved(name) }) {
			exposed -= curve[k].TopContact[name] - exposed
		}
		return exposed
	}
}

// onsets has the three times of a verdict.
type onsets struct{ least, half, most Onset }

func onsetOf(r *result.Run, estimators []string) onsets {
	// An interpolated share is moved by its slack, to the side that widens the range.
	first := func(level float64, of func([]result.Point, string) func(int) float64, side float64) Onset {
		o, cases := Onset{Crossing: never}, Cases(r)
		for _, name := range estimators {
			share := of(r.Convergence, name)
			moved := func(k int) float64 { return share(k) + side*GapAround(r.Convergence, name, k).slack(share, cases) }
			if c := Cross(r.Convergence, level, moved); c.Rounds < o.Rounds {
				o = Onset{c, name}
			}
		}
		return o
	}
	// A run that ends counts all who are named then as exposed. So the least time goes by
	// those named, and no shorter run of the same scenario falls below the range.
	doubt := Doubt(r)
	return onsets{first(0.5-doubt, namedShare, 1), first(0.5, exposedShare, 0), first(0.5+doubt, surelyExposed, -1)}
}

// fewestCases give a range. All of fewer can fall on one side of the median by chance.
const fewestCases = 6

// Doubt is how far chance can move a share of the senders that is about half.
func Doubt(r *result.Run) float64 {
	if Cases(r) < fewestCases {
		return 1
	}
	return Margin(Cases(r), 0.5)
}

// Deciding returns the crossings that give a run its time to exposure and the least that this
// can be, once their estimators are solved on both sides. New points there would place them better.
func Deciding(r *result.Run) []Onset {
	if r.Convergence[0].Exposed == nil {
		return nil
	}
	o := onsetOf(r, r.Estimators())
	return slices.DeleteFunc([]Onset{o.half, o.least}, func(c Onset) bool {
		if !c.within() {
			return true
		}
		k := pointFrom(r.Convergence, c.By)
		return !r.Convergence[k].Solved(c.Estimator) || !r.Convergence[max(0, k-1)].Solved(c.Estimator)
	})
}

func timeExposure(v *result.Verdict, r *result.Run, estimators []string) {
	if r.Convergence[0].Exposed == nil {
		return
	}
	o := onsetOf(r, estimators)
	v.Quickest = o.half.Estimator
	v.HalfExposedRounds = o.half.Whole()
	v.HalfExposedSeconds = inSeconds(v.HalfExposedRounds, r)

	// In a wide gap the range takes in the whole gap.
	switch {
	case o.least.Crossing == never:
		v.HalfExposedLeast = r.Rounds
	case near(o.least.After, o.least.By):
		v.HalfExposedLeast = int(o.least.Rounds)
	default:
		v.HalfExposedLeast = o.least.After
	}
	switch {
	case o.most.Crossing == never:
	case near(o.most.After, o.most.By):
		v.HalfExposedMost = new(min(o.most.By, int(o.most.Rounds)+1))
	default:
		v.HalfExposedMost = new(o.most.By)
	}
}

func inSeconds(rounds *int, r *result.Run) *float64 {
	if rounds == nil || r.RoundSeconds == nil {
		return nil
	}
	return new(float64(*rounds) * *r.RoundSeconds)
}

// sinceFirstMessage takes each figure from the estimator that is quickest by it.
func sinceFirstMessage(r *result.Run, estimators []string) (quickest *result.SinceFirst) {
	for _, name := range estimators {
		s, ok := r.Exposure.SinceFirst[name]
		if !ok {
			continue
		}
		if quickest == nil {
			quickest = &s
		}
		quickest.Rounds = lesser(quickest.Rounds, s.Rounds)
		quickest.LeastRounds = min(quickest.LeastRounds, s.LeastRounds)
		quickest.MostRounds = lesser(quickest.MostRounds, s.MostRounds)
		quickest.Messages = lesser(quickest.Messages, s.Messages)
		quickest.LeastMessages = min(quickest.LeastMessages, s.LeastMessages)
		quickest.MostMessages = lesser(quickest.MostMessages, s.MostMessages)
		quickest.Seconds = inSeconds(quickest.Rounds, r)
	}
	return quickest
}

// lesser takes nil for never.
func lesser(a, b *int) *int {
	if a == nil || b != nil && *b < *a {
		return b
	}
	return a
}
