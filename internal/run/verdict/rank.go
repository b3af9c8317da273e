package verdict

import (
	"cmp"
	"slices"

	"mixsim/internal/store/result"
)

// allTimed reports whether every round has a length, so that times compare in seconds.
func allTimed(all []Standing) bool {
	return !slices.ContainsFunc(all, func(s Standing) bool { return s.round == 0 })
}

// preferMeasured replaces a run that was cut by the same run that really ended there, if that is among them.
func preferMeasured(all []Standing) {
	whole := map[mark]*Standing{}
	for i := range all {
		for k := 0; k < len(all[i].marks) && !all[i].cut; k++ {
			whole[all[i].marks[k]] = &all[i]
		}
	}
	for i := range all {
		for _, m := range all[i].marks {
			if twin := whole[m]; all[i].cut && twin != nil && twin.measure == all[i].measure && twin.identical(&all[i]) {
				all[i] = *twin
			}
		}
	}
}

// Rank orders runs from the best protected down. The leaders are the first, and those
// that neither it nor the first of those measured like them clearly leads.
//
// Being told apart is not transitive, so a run is placed by how many it leads
// and trails, and only then by its bare figures.
func Rank(all []Standing) (order, leaders []int) {
	const mostRivals = 500
	preferMeasured(all)
	timed, wins := allTimed(all), make([]int, len(all))
	for i := range all {
		order = append(order, i)
		for j := 0; j < len(all); j += len(all)/mostRivals + 1 {
			wins[i] += all[i].lead(&all[j], timed)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := &all[i], &all[j]
		return cmp.Or(
			wins[j]-wins[i],
			cmp.Compare(a.verdict.TopContact, b.verdict.TopContact),
			cmp.Compare(b.logTime(timed).value, a.logTime(timed).value),
			cmp.Compare(b.errorShare().value, a.errorShare().value))
	})
	firstAlike := map[result.Measure]*Standing{}
	for _, i := range order {
		s := &all[i]
		firstAlike[s.measure] = cmp.Or(firstAlike[s.measure], s)
		if all[order[0]].lead(s, timed) <= 0 && firstAlike[s.measure].lead(s, timed) <= 0 {
			leaders = append(leaders, i)
		}
	}
	return order, leaders
}

// Explain says what a ranking rests on. Shared is the extent at which uneven runs were judged.
func Explain(all []Standing, order []int, shared Extent, uneven bool) (b result.Basis) {
	uneven = uneven && !shared.Whole
	if uneven {
		b.SharedRounds = shared.Rounds
	}
	if uneven && shared.Round > 0 {
		b.SharedSeconds = new(float64(shared.Rounds) * shared.Round)
	}
	timed := allTimed(all)
	for place, i := range order {
		s := result.Standing{Verdict: all[i].verdict}
		if place > 0 {
			s.Difference = all[i].against(&all[order[0]], timed)
		}
		b.Standings = append(b.Standings, s)
	}
	return b
}
