package verdict

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/store/result"
)

// interval is a figure of which more is more private, with its range of doubt.
type interval struct{ value, least, most float64 }

// Standing is what a run is ranked by, in order of weight: the top contacts
// that stay unnamed, the time to exposure, and the error as a share of blind.
type Standing struct {
	figures [3]interval
	round   float64 // its seconds, or 0
}

// StandingOf takes a run with one of its verdicts.
func StandingOf(r *result.Run, v *result.Verdict) Standing {
	never := math.Inf(1)
	orNever := func(rounds *int) float64 {
		if rounds == nil {
			return never
		}
		return float64(*rounds)
	}
	unnamed, share := 1-v.TopContact, interval{1, 0, never} // one trial leaves its doubt unknown
	if v.ErrorShare != nil {
		share.value = *v.ErrorShare
	}
	if v.ErrorShareCI95 != nil {
		half := *v.ErrorShareCI95 + 1e-9 // the errors of exact estimates differ by rounding
		share = interval{share.value, share.value - half, share.value + half}
	}
	s := Standing{figures: [3]interval{
		{unnamed, unnamed - v.TopContactMargin, unnamed + v.TopContactMargin},
		{orNever(v.HalfExposedRounds), float64(v.HalfExposedLeast), orNever(v.HalfExposedMost)},
		share,
	}}
	if r.RoundSeconds != nil {
		s.round = *r.RoundSeconds
	}
	return s
}

// inSeconds converts the times, if every round has a length.
func inSeconds(all []Standing) []Standing {
	all = slices.Clone(all)
	if slices.ContainsFunc(all, func(s Standing) bool { return s.round == 0 }) {
		return all
	}
	for i, s := range all {
		t := s.figures[1]
		all[i].figures[1] = interval{t.value * s.round, t.least * s.round, t.most * s.round}
	}
	return all
}

// lead is 1 or -1 by the first figure that tells two runs apart, and else 0.
func lead(a, b *Standing) int {
	for k, figure := range a.figures {
		if figure.least > b.figures[k].most {
			return 1
		} else if figure.most < b.figures[k].least {
			return -1
		}
	}
	return 0
}

// Leads reports whether a run is clearly better protected than another with rounds of the same length.
func (s Standing) Leads(other Standing) bool { return lead(&s, &other) > 0 }

// Rank orders runs from the best protected down. The leaders are the first and
// those that it does not clearly lead.
//
// Being told apart is not transitive, so a run is placed by how many it leads
// and trails, and only then by its bare figures.
func Rank(all []Standing) (order, leaders []int) {
	const mostRivals = 500
	all = inSeconds(all)
	wins := make([]int, len(all))
	for i := range all {
		order = append(order, i)
		for j := 0; j < len(all); j += len(all)/mostRivals + 1 {
			wins[i] += lead(&all[i], &all[j])
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(wins[j]-wins[i], slices.CompareFunc(all[j].figures[:], all[i].figures[:], func(a, b interval) int { return cmp.Compare(a.value, b.value) }))
	})
	for _, i := range order {
		if lead(&all[order[0]], &all[i]) <= 0 {
			leaders = append(leaders, i)
		}
	}
	return order, leaders
}
