package words

import (
	"cmp"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

// ComparisonBrief names the network that protects best, if one clearly does.
func ComparisonBrief(c *result.Comparison) Brief {
	if len(c.Leaders) == 0 {
		return Brief{Finding: "No attack was run on all of these networks, so they cannot be ranked.", Doubts: c.Notes, Next: []string{unlikeWords[result.UnlikeEstimators][1]}}
	}
	first := c.Results[slices.Index(c.Labels, c.Leaders[0])]
	if len(c.Results) == 1 {
		return RunBrief(first)
	}
	limits := doubts(first.Verdict.LeftOut, first.Verdict.Overlooked)
	if len(c.Shared()) < len(c.Estimators()) {
		limits = append([]string{"A real adversary may do better, since not every attack was run on all of them."}, doubts(nil, first.Verdict.Overlooked)...)
	}
	r := comparisonRanking(c)
	next := r.next("`mixsim tune` finds the least delay or cover with which one of them meets your goal.", "run each scenario with")
	return Brief{Finding: sentences(r.cutShort(), r.winner()), Doubts: append(limits, unlikeRuns(c)...), Next: next}
}

// unlikeRuns has a comparison's own notes. Those on the traffic of many pairs become one.
func unlikeRuns(c *result.Comparison) []string {
	const mostPairs = 2
	var others []string
	for k, n := range c.Notes {
		if k >= len(c.Remarks) || c.Remarks[k].Code != note.UnlikeTraffic.Code {
			others = append(others, n)
		}
	}
	if len(c.Notes)-len(others) <= mostPairs {
		return c.Notes
	}
	return append(others, "The traffic differs between these scenarios, so the gaps between them are not the networks' alone. --json says how.")
}

func comparisonRanking(c *result.Comparison) ranking {
	r := ranking{Basis: c.Basis, labels: c.Ranking, leaders: text.Positions(c.Leaders, c.Ranking)}
	for _, i := range ranked(c) {
		r.clocks = append(r.clocks, Clock{c.Results[i].RoundSeconds})
		r.verdicts = append(r.verdicts, c.Results[i].Verdict)
		r.trials = max(r.trials, c.Results[i].Trials)
	}
	return r
}

// ComparedDifferences sets each result against the best protected, or is nil.
func ComparedDifferences(c *result.Comparison) Table {
	return comparisonRanking(c).differences(c.Ranking)
}

// ranked lists the positions of the results, best protected first.
func ranked(c *result.Comparison) []int {
	labels := c.Ranking
	if len(labels) == 0 {
		labels = c.Labels
	}
	return text.Positions(labels, c.Labels)
}

// ComparisonTable has a row for each result, best protected first.
func ComparisonTable(c *result.Comparison) Table {
	t := Table{slices.Concat([]string{"Scenario"}, verdictHeader, []string{"mean delay", "dummies"})}
	for _, i := range ranked(c) {
		r, mean, overhead := c.Results[i], show(nil), 0.0
		clock := Clock{r.RoundSeconds}
		if d, ok := Experienced(Shapes(&r.Setup)); ok {
			mean = d.Clock.Mean(d.Mean)
		}
		if r.Cover != nil {
			overhead = r.Cover.Overhead
		}
		t = append(t, slices.Concat([]string{text.Short(c.Labels[i], 40)}, verdictCells(r.Verdict, clock, r.Rounds), []string{mean, text.Percent(overhead)}))
	}
	t = withBounds(t, 2, func(row int) string {
		r := c.Results[ranked(c)[row]]
		return boundCell(r.Verdict, r.Rounds)
	})
	if c.SharedRounds > 0 { // these figures are of the whole runs
		t[0] = slices.Insert(t[0], 1, "observed")
		for place, i := range ranked(c) {
			r := c.Results[i]
			t[place+1] = slices.Insert(t[place+1], 1, Clock{r.RoundSeconds}.Time(float64(r.Rounds)))
		}
	}
	return t
}

// ComparisonDetails has the figures that ComparisonTable leaves out.
func ComparisonDetails(c *result.Comparison) Table {
	t := Table{{"Scenario", "99% leave within", "from objective", "entropy", "attack"}}
	for _, i := range ranked(c) {
		r, tail := c.Results[i], show(nil)
		if d, ok := Experienced(Shapes(&r.Setup)); ok {
			tail = d.Clock.Time(d.P99)
		}
		t = append(t, []string{text.Short(c.Labels[i], 40), tail, showDistance(r.Delay.TotalVariation.AchievedVsObjective), show(r.Entropy.Message), r.Verdict.Adversary})
	}
	if slices.ContainsFunc(c.Results, func(r *result.Run) bool { return r.Verdict.SinceFirst != nil }) {
		t[0] = append(t[0], sinceFirstHeader)
		for place, i := range ranked(c) {
			r := c.Results[i]
			s := cmp.Or(r.Verdict.SinceFirst, new(result.SinceFirst))
			t[place+1] = append(t[place+1], sinceFirstCell(s.Rounds, s.Messages, Clock{r.RoundSeconds}))
		}
	}
	return t
}

// DetailsLegend explains the columns of ComparisonDetails.
const DetailsLegend = "From objective: the delay's total variation. Entropy: in bits, by message. Attack: the one with the least error."

// ComparisonWarnings lists the results' own, each once, with whom it concerns.
func ComparisonWarnings(c *result.Comparison) (order note.List) {
	concerns := map[string][]string{}
	for i, r := range c.Results {
		for _, n := range ByWeight(r.Notable()) {
			concerns[n.Text] = append(concerns[n.Text], c.Labels[i])
			if len(concerns[n.Text]) == 1 {
				order = append(order, n)
			}
		}
	}
	for i, n := range order {
		if len(concerns[n.Text]) < len(c.Results) {
			order[i].Text = text.List(concerns[n.Text], 3) + ": " + n.Text
		}
	}
	return order
}
