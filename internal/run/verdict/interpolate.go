package verdict

import (
	"math"
	"slices"

	"mixsim/internal/store/result"
)

// Gap is the points at which an estimator was solved on either side of a point of
// the curve, by position. Both are that point itself if it was solved there.
type Gap struct {
	Before, After int
	Part          float64 // of the way, by the logarithm of the time
	wide          bool    // too wide to trust an interpolation in
}

// The widest gaps between solved points, as ratios with room for rounding.
const rootTwoApart, twiceApart = 1.45, 2.1

func apart(after, by int, ratio float64) bool { return float64(by) > ratio*float64(after)+1 }

// GapAround returns an estimator's gap around a point.
func GapAround(curve []result.Point, name string, point int) Gap {
	g := Gap{Before: point, After: point}
	for g.Before > 0 && !curve[g.Before].Solved(name) {
		g.Before--
	}
	for g.After < len(curve)-1 && !curve[g.After].Solved(name) {
		g.After++
	}
	if g.Before < g.After {
		from := float64(curve[g.Before].Rounds)
		g.Part = math.Log(float64(curve[point].Rounds)/from) / math.Log(float64(curve[g.After].Rounds)/from)
		g.wide = apart(curve[g.Before].Rounds, curve[g.After].Rounds, rootTwoApart)
	}
	return g
}

// Between interpolates a share that is known at the gap's ends.
func (g Gap) Between(share func(point int) float64) float64 {
	return share(g.Before) + g.Part*(share(g.After)-share(g.Before))
}

// slack is how far an interpolated share of so many cases may be off: by a curve
// that bends, and by the chance in where the cases fall.
func (g Gap) slack(share func(point int) float64, cases float64) float64 {
	if !g.wide {
		return 0
	}
	bend := math.Abs(share(g.After)-share(g.Before)) * g.Part * (1 - g.Part)
	return bend + math.Sqrt(bend/cases)
}

// Interpolate fills in an estimator's figures between the points that have them, and marks those that it fills.
func Interpolate(curve []result.Point, name string) {
	has := func(p result.Point) bool { _, ok := p.Empirical[name]; return ok }
	if !has(curve[0]) { // the first release stored some only at the end
		return
	}
	for k := range curve {
		if !has(curve[k]) {
			curve[k].Interpolated = append(curve[k].Interpolated, name)
		}
	}
	for k := range curve {
		p, g := &curve[k], GapAround(curve, name, k)
		if p.Solved(name) {
			continue
		}
		from, to := curve[g.Before], curve[g.After]
		put(&p.Empirical, name, betweenErrors(from.Empirical[name], to.Empirical[name], g.Part))
		if _, ok := from.TopContact[name]; ok {
			put(&p.TopContact, name, g.Between(namedShare(curve, name)))
		}
		if _, ok := from.Exposed[name]; ok {
			put(&p.Exposed, name, g.Between(exposedShare(curve, name)))
		}
		if half, ok := from.CI95[name]; ok {
			put(&p.CI95, name, betweenErrors(half, to.CI95[name], g.Part))
		}
		if half, ok := from.TopContactCI95[name]; ok {
			put(&p.TopContactCI95, name, max(half, to.TopContactCI95[name]))
		}
	}
}

// betweenErrors lets an error fall by a power of the time.
func betweenErrors(from, to, part float64) float64 {
	return math.Pow(from, 1-part) * math.Pow(to, part)
}

func put(figures *map[string]float64, name string, value float64) {
	if *figures == nil {
		*figures = map[string]float64{}
	}
	(*figures)[name] = value
}

func namedShare(curve []result.Point, name string) func(int) float64 {
	return func(k int) float64 { return curve[k].TopContact[name] }
}

func exposedShare(curve []result.Point, name string) func(int) float64 {
	return func(k int) float64 { return curve[k].Exposed[name] }
}

// pointFrom returns the position of the first point with at least so many rounds, or -1.
func pointFrom(curve []result.Point, rounds int) int {
	return slices.IndexFunc(curve, func(p result.Point) bool { return p.Rounds >= rounds })
}
