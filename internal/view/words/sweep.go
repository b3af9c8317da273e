package words

import (
	"cmp"
	"slices"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Failed lists the points without a result, each with the reason.
func Failed(s *result.Sweep) []string {
	var failed []string
	for _, p := range s.Points {
		if p.Error != "" {
			failed = append(failed, p.Values.Label()+": "+p.Error)
		}
	}
	return failed
}

// SweepBrief says how far privacy moves over the points.
func SweepBrief(s *result.Sweep) Brief {
	if len(s.Ranking) == 0 {
		return Brief{Finding: "No point has a result yet.", Next: []string{"The same command runs the points that are missing."}}
	}
	r := sweepRanking(s)
	b := Brief{Doubts: doubts(s.LeftOut, s.Overlooked), Next: r.next("`mixsim tune` finds the least value of a key that meets your goal.", "add")}
	b.Finding, b.Cost = contactsRange(r, s)
	return b
}

func sweepRanking(s *result.Sweep) ranking {
	r, places := ranking{Basis: s.Basis}, map[int]int{}
	for place, i := range s.Ranking {
		p := s.Points[i]
		places[i] = place
		r.labels = append(r.labels, p.Values.Label())
		r.clocks = append(r.clocks, Clock{p.Figure("round_seconds")})
		r.verdicts = append(r.verdicts, p.Verdict)
		r.trials = max(r.trials, int(p.Scalars.Get("trials").Int))
	}
	for _, i := range s.Leaders {
		r.leaders = append(r.leaders, places[i])
	}
	return r
}

// SweptDifferences sets the next best points against the best protected, or is nil.
func SweptDifferences(s *result.Sweep, most int) Table {
	var labels []string
	for _, i := range s.Ranking[:min(len(s.Ranking), most+1)] {
		var values []string // the table of points has their keys
		for _, f := range s.Points[i].Values.Fields {
			values = append(values, f.Value.Word())
		}
		labels = append(labels, strings.Join(values, ", "))
	}
	return sweepRanking(s).differences(labels)
}

// contactsRange names the best and the worst protected point, and what the step between them costs.
func contactsRange(r ranking, s *result.Sweep) (finding, cost string) {
	last := len(s.Ranking) - 1
	worst := "At " + r.labels[last] + ", " + r.clause(last) + "."
	if last == 0 {
		return worst, ""
	}
	gain, cost := tradeOff(r, s.Points[s.Ranking[last]], s.Points[s.Ranking[0]])
	switch {
	case r.difference(last).Identical:
		return sentences(r.cutShort(), r.winner()), ""
	case cost == "" || len(r.leaders) == len(s.Ranking) || r.difference(last).Unlike != nil:
		return sentences(r.cutShort(), r.winner(), worst), ""
	case len(r.leaders) > 1:
		return sentences(r.cutShort(), r.noWinner(), gain), cost
	}
	return sentences(r.cutShort(), "The best protected is "+r.labels[0]+".", gain), cost
}

// tradeOff says what the step from the worst point to the best buys and costs. Both are empty if it costs nothing.
func tradeOff(r ranking, worst, best result.GridPoint) (gain, cost string) {
	worst.Verdict, best.Verdict = r.verdict(len(r.labels)-1), r.verdict(0)
	var costs []string
	both := func(spell func(result.GridPoint) string) (string, bool) {
		return "from " + spell(worst) + " to " + spell(best), spell(worst) != spell(best)
	}
	delay, slower := both(func(p result.GridPoint) string {
		return Clock{p.Figure("round_seconds")}.Mean(*cmp.Or(p.MeanDelay(), new(0.0)))
	})
	if slower {
		costs = append(costs, "the mean delay "+delay)
	}
	dummies, dearer := both(func(p result.GridPoint) string { return text.Percent(*cmp.Or(p.Figure("cover.overhead"), new(0.0))) })
	if dearer {
		costs = append(costs, "the dummies "+dummies+" of the real traffic")
	}
	if costs == nil {
		return "", ""
	}
	gain, _ = both(func(p result.GridPoint) string { return text.Percent(p.Verdict.TopContact) })
	gain = "the top contacts named go " + gain
	if worst.Verdict.HalfExposedRounds != nil {
		time, _ := both(func(p result.GridPoint) string {
			if p.Verdict.HalfExposedRounds == nil && r.SharedRounds > 0 {
				return "over " + r.sharedTime()
			}
			return verdictCells(p.Verdict, Clock{p.Figure("round_seconds")}, int(p.Scalars.Get("rounds").Int))[1]
		})
		gain += ", and the time until half are exposed " + strings.Replace(time, ">", "over", 1)
	}
	return "From the worst point to the best, " + gain + ".", "That takes " + strings.Join(costs, " and ") + "."
}

// SweepTable has a row for each point, in the grid's order. Of more than the most it has the best protected, best first, and the worst.
func SweepTable(s *result.Sweep, most int) Table {
	var header []string
	for _, axis := range s.Axes.Fields {
		header = append(header, axis.Key)
	}
	t := Table{slices.Concat(header, verdictHeader, []string{"mean delay"})}
	points := s.Points[:min(len(s.Points), most)]
	if len(s.Points) > most && len(s.Ranking) > 0 {
		points = nil
		for place, i := range s.Ranking {
			if place < most-1 || place == len(s.Ranking)-1 {
				points = append(points, s.Points[i])
			}
		}
	}
	for _, p := range points {
		var row []string
		for _, f := range p.Values.Fields {
			row = append(row, text.Short(f.Value.Word(), 30))
		}
		clock := Clock{p.Figure("round_seconds")}
		if p.Verdict != nil {
			row = append(row, verdictCells(p.Verdict, clock, int(p.Scalars.Get("rounds").Int))...)
		}
		if mean := p.MeanDelay(); mean != nil {
			row = append(row, clock.Mean(*mean))
		}
		t = append(t, append(row, slices.Repeat([]string{show(nil)}, len(t[0])-len(row))...))
	}
	return withBounds(t, len(header)+1, func(row int) string {
		return boundCell(points[row].Verdict, int(points[row].Scalars.Get("rounds").Int))
	})
}
