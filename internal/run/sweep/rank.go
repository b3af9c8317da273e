package sweep

import (
	"cmp"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/num/parallel"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// rank orders the finished points, whose files have the given names.
func (st store) rank(s *result.Sweep, names []string, readings []reading) error {
	var done []int
	var extents []verdict.Extent
	var standings []verdict.Standing
	for i, r := range readings {
		if s.Points[i].Error == "" {
			done = append(done, i)
			extents = append(extents, r.extent)
			standings = append(standings, r.standing)
		}
	}
	shared, uneven := verdict.Shared(extents)
	failures := make([]error, len(done))
	if uneven { // the curves are read again, since all of a large grid's would not fit in memory
		parallel.For(len(done), func(k int) {
			var point *saved
			if point, failures[k] = outdir.Read[saved](st.result(names[done[k]])); failures[k] == nil {
				standings[k] = shared.Standing(point.Result, point.Result.Estimators())
			}
		})
	}
	s.Ranking, s.Leaders = verdict.Rank(standings)
	s.Basis = verdict.Explain(standings, s.Ranking, shared, uneven)
	for _, positions := range [][]int{s.Ranking, s.Leaders} {
		for k, at := range positions {
			positions[k] = done[at]
		}
	}
	return cmp.Or(failures...)
}

// listAdversaries says which estimators attacked the ranked points, and what they overlooked.
func listAdversaries(s *result.Sweep, readings []reading) {
	attacked, lacking := map[string]bool{}, map[string]bool{}
	for _, i := range s.Ranking {
		v := s.Points[i].Verdict
		for _, name := range readings[i].estimators {
			attacked[name] = true
		}
		for _, name := range v.LeftOut {
			lacking[name] = true
		}
		s.Overlooked = append(s.Overlooked, v.Overlooked...)
	}
	slices.Sort(s.Overlooked)
	s.Overlooked = slices.Compact(s.Overlooked)
	s.Estimators = slices.DeleteFunc(attack.Names(attack.Kinds), func(name string) bool { return !attacked[name] })
	s.LeftOut = slices.DeleteFunc(attack.Names(attack.Kinds), func(name string) bool { return !lacking[name] })
}
