package verdict

import (
	"cmp"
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

// onset has the three times of a verdict, each from the estimator that is quickest at it.
type onset struct {
	least, half, most Crossing
	quickest          string
}

func onsetOf(r *result.Run, estimators []string) onset {
	doubt := Doubt(r)
	o := onset{least: never, half: never, most: never}
	sooner := func(a, b Crossing) int { return cmp.Compare(a.Rounds, b.Rounds) }
	for _, name := range estimators {
		exposed := func(k int) float64 { return r.Convergence[k].Exposed[name] }
		// A run that ends counts all who are named then as exposed. So the least time goes by
		// those named, and no shorter run of the same scenario falls below the range.
		named := func(k int) float64 { return r.Convergence[k].TopContact[name] }
		o.least = slices.MinFunc([]Crossing{o.least, Cross(r.Convergence, 0.5-doubt, named)}, sooner)
		o.most = slices.MinFunc([]Crossing{o.most, Cross(r.Convergence, 0.5+doubt, exposed)}, sooner)
		if half := Cross(r.Convergence, 0.5, exposed); half.Rounds < o.half.Rounds {
			o.half, o.quickest = half, name
		}
	}
	return o
}

// Doubt is how far chance can move a share of the senders that is about half.
func Doubt(r *result.Run) float64 {
	const fewestCases = 6 // all of fewer can fall on one side of the median by chance
	if Cases(r) < fewestCases {
		return 1
	}
	return Margin(Cases(r), 0.5)
}

// Deciding returns the crossings that give a run its time to exposure and the
// least that this can be. More points in their gaps would place them better.
func Deciding(r *result.Run) []Crossing {
	if r.Convergence[0].Exposed == nil {
		return nil
	}
	o := onsetOf(r, r.Estimators())
	return slices.DeleteFunc([]Crossing{o.half, o.least}, func(c Crossing) bool { return math.IsInf(c.Rounds, 1) || c.Rounds == 0 })
}

func timeExposure(v *result.Verdict, r *result.Run, estimators []string) {
	if r.Convergence[0].Exposed == nil {
		return
	}
	o := onsetOf(r, estimators)
	v.Quickest = o.quickest
	v.HalfExposedRounds = o.half.Whole()
	v.HalfExposedSeconds = inSeconds(v.HalfExposedRounds, r)

	// In a wide gap the range takes in the whole gap.
	switch {
	case o.least == never:
		v.HalfExposedLeast = r.Rounds
	case near(o.least.After, o.least.By):
		v.HalfExposedLeast = int(o.least.Rounds)
	default:
		v.HalfExposedLeast = o.least.After
	}
	switch {
	case o.most == never:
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
