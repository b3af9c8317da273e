package words

import (
	"fmt"
	"math"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// BoundLegend says what a bound means.
const BoundLegend = "The bound is on the average over users who behave as the scenario says. It holds for any adversary who only " +
	"watches the edges, and with adversary.links for one who watches every link."

// atMost rounds a share up, with its margin, so that the words claim no more than the figure.
func atMost(l result.Limit) string {
	const rounding = 1e-9
	share := fmt.Sprintf("%.0f%%", math.Ceil(100*l.TopContact-rounding))
	if l.TopContactMargin > 0 {
		share += fmt.Sprintf(" ± %.0f", math.Ceil(100*l.TopContactMargin-rounding))
	}
	return share
}

func limitsNaming(b *result.Bound) bool {
	const nearlyAll = 0.95
	return b.TopContact+b.TopContactMargin < nearlyAll
}

// proof says what no adversary can do, and how far that is from what ours did.
func proof(r *result.Run) string {
	b, clock := r.Verdict.Bound, Clock{r.RoundSeconds}
	if b == nil {
		return ""
	}
	who := "On average, no passive adversary at the edges"
	if r.WatchesLinks() {
		who = "On average, no passive adversary on the links"
	}
	var limits []string
	if limitsNaming(b) {
		limits = append(limits, "name more than "+atMost(b.Limit))
	}
	if least := math.Floor(100 * (b.ErrorShare - b.ErrorShareMargin)); least > 0 {
		limits = append(limits, fmt.Sprintf("have under %.0f%% of a blind guess's error", least))
	}
	if b.HalfExposedRounds > 0 && b.HalfExposedRounds < r.Rounds && r.Targets != 1 {
		limits = append(limits, "expose half within "+clock.Time(float64(b.HalfExposedRounds)))
	}
	if limits == nil {
		return "The bound proves no protection here."
	}
	return who + " can " + listed(limits, "or") + "."
}

// slack explains a gap between the bound and the best attack, at the end of the rounds that both cover.
func slack(r *result.Run) string {
	const wide = 0.1
	v, b := r.Verdict, r.Verdict.Bound
	if b == nil {
		return ""
	}
	named, limit := 0.0, b.Curve[len(b.Curve)-1].TopContact
	for _, p := range r.Convergence {
		if p.Rounds <= b.Rounds {
			named = p.MostNamed()
		}
	}
	timeIsLoose := v.HalfExposedRounds != nil && 2*b.HalfExposedRounds < v.HalfExposedLeast
	switch {
	case limit > named+max(wide, v.TopContactMargin) || timeIsLoose:
		return "The bound may be loose. It is still true, and more sweeps may tighten it: set adversary.bound above " + text.Count(b.Sweeps) + "."
	case limitsNaming(b) && v.TopContact > b.TopContact:
		return "In one run, the best of several attacks can beat that average by luck."
	}
	return ""
}

// boundCell is for a run of so many rounds.
func boundCell(v *result.Verdict, rounds int) string {
	switch {
	case v == nil || v.Bound == nil:
		return show(nil)
	case v.Bound.Rounds < rounds:
		return "start only"
	}
	return "≤ " + atMost(v.Bound.Limit)
}

// withBounds puts a column of bounds, one for each row, at a position of a table, unless no row has one.
func withBounds(t Table, at int, cell func(row int) string) Table {
	cells := []string{"bound"}
	for row := range t[1:] {
		cells = append(cells, cell(row))
	}
	for row := 0; row < len(t) && slices.ContainsFunc(cells[1:], func(c string) bool { return c != show(nil) }); row++ {
		t[row] = slices.Insert(t[row], at, cells[row])
	}
	return t
}

// LegendOf explains a table of verdicts.
func LegendOf(t Table) string {
	if t != nil && slices.Contains(t[0], "bound") {
		return VerdictLegend + " Bound: the most that any adversary can name on average, if users behave as the scenario says " +
			"and it only watches the edges, or with adversary.links every link."
	}
	return VerdictLegend
}
