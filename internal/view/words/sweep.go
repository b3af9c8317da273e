package words

import (
	"cmp"
	"fmt"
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

// SweepFinding says how far privacy moves over the points.
func SweepFinding(s *result.Sweep) string {
	if links := linksRange(s); links != "" {
		return links + " For an adversary at the edges: " + edgesRange(s)
	}
	return edgesRange(s)
}

// edgesRange names the best and the worst protected point.
func edgesRange(s *result.Sweep) string {
	if len(s.Ranking) == 0 {
		return "No point has a result yet."
	}
	var labels []string
	for _, i := range s.Leaders {
		labels = append(labels, s.Points[i].Values.Label())
	}
	clause := func(p result.GridPoint) string { return verdictClause(p.Verdict, Clock{p.Figure("round_seconds")}) }
	best, worst := s.Points[s.Ranking[0]], s.Points[s.Ranking[len(s.Ranking)-1]]
	if len(s.Ranking) == 1 {
		return sentences("At "+labels[0]+", "+clause(best)+".", leftOut(s.LeftOut))
	}
	trade := tradeOff(worst, best)
	if trade == "" || len(labels) == len(s.Ranking) {
		return sentences(leaders(labels, len(s.Ranking), clause(best), best.Scalars.Get("trials").Int == 1), "At "+worst.Values.Label()+", "+clause(worst)+".", leftOut(s.LeftOut))
	}
	winner := "The best protected is " + labels[0] + "."
	if len(labels) > 1 {
		winner = fmt.Sprintf("The %d best points cannot be told apart, so there is no winner; more trials may part them.", len(labels))
	}
	return sentences(trade, winner, leftOut(s.LeftOut))
}

// tradeOff says what the step from the worst point to the best costs and buys, or is "" if it costs nothing.
func tradeOff(worst, best result.GridPoint) string {
	var costs []string
	both := func(spell func(result.GridPoint) string) (string, bool) {
		return "from " + spell(worst) + " to " + spell(best), spell(worst) != spell(best)
	}
	delay, slower := both(func(p result.GridPoint) string {
		return Clock{p.Figure("round_seconds")}.Time(*cmp.Or(p.MeanDelay(), new(0.0)))
	})
	if slower {
		costs = append(costs, "the mean delay "+delay)
	}
	dummies, dearer := both(func(p result.GridPoint) string { return text.Percent(*cmp.Or(p.Figure("cover.overhead"), new(0.0))) })
	if dearer {
		costs = append(costs, "the dummies "+dummies+" of the real traffic")
	}
	if costs == nil {
		return ""
	}
	gain, _ := both(func(p result.GridPoint) string { return text.Percent(p.Verdict.TopContact) })
	gain = "the senders whose top contact is named go " + gain
	if worst.Verdict.HalfExposedRounds != nil {
		time, _ := both(func(p result.GridPoint) string {
			return verdictCells(p.Verdict, Clock{p.Figure("round_seconds")}, int(p.Scalars.Get("rounds").Int))[1]
		})
		gain += ", and the time until half are exposed " + strings.Replace(time, ">", "over", 1)
	}
	return "From the worst point to the best, " + gain + ". That takes " + strings.Join(costs, " and ") + "."
}

// SweepTable has a row for each of the first points.
func SweepTable(s *result.Sweep, most int) Table {
	var header []string
	for _, axis := range s.Axes.Fields {
		header = append(header, axis.Key)
	}
	t := Table{slices.Concat(header, verdictHeader, []string{"mean delay"})}
	for _, p := range s.Points[:min(len(s.Points), most)] {
		var row []string
		for _, f := range p.Values.Fields {
			row = append(row, text.Short(f.Value.Word(), 30))
		}
		clock := Clock{p.Figure("round_seconds")}
		if p.Verdict != nil {
			row = append(row, verdictCells(p.Verdict, clock, int(p.Scalars.Get("rounds").Int))...)
		}
		if mean := p.MeanDelay(); mean != nil {
			row = append(row, clock.Time(*mean))
		}
		t = append(t, append(row, slices.Repeat([]string{show(nil)}, len(t[0])-len(row))...))
	}
	return t
}
