package words

import (
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Recommendation says which delay to use and by what margin, or else what a
// design that the user chose is good against. It ends with MeanParts.
func Recommendation(d *result.Design) string { return sentences(choice(d), MeanParts(d)) }

// MeanParts says what the links and the waits outside the network add to the mixes' delay, if there are any.
func MeanParts(d *result.Design) string {
	parts, clock := d.MeanParts, Clock{d.RoundSeconds}
	if parts == nil {
		return ""
	}
	var links, wait string
	if parts.Links > 0 {
		links = "The links add " + clock.Time(parts.Links) + "."
	}
	switch {
	case parts.SlotWait == nil:
		wait = "The waits outside the network come on top of every delay given here, and only a run can measure them."
	case *parts.SlotWait > 0 && d.Scenario.Get("traffic", "packets").Float > 1:
		wait = "The wait for a message's last packet adds " + clock.Time(*parts.SlotWait) + "."
	case *parts.SlotWait > 0:
		wait = "The wait for a slot adds " + clock.Time(*parts.SlotWait) + "."
	}
	if parts.InboxWait > 0 {
		wait += " The wait in the inbox adds " + clock.Time(parts.InboxWait) + "."
	}
	return sentences("On average the mixes hold a message for "+clock.Time(parts.Mixes)+", and the budget covers only that.", links, wait)
}

func choice(d *result.Design) string {
	if len(d.Candidates) == 0 {
		if !slices.Contains([]string{"long-term-spread", "long-term-sharp", "short-term", "optimal"}, d.Kind) {
			return ""
		}
		return "This design is optimal against lsda only, the least-squares attack. To choose against stronger ones, use --kind best."
	}
	best := d.Candidates[0]
	var tied []string
	var relative []float64
	for _, c := range d.Candidates[1:] {
		if c.Tied {
			tied = append(tied, c.Kind)
		}
		if c.Relative != nil {
			relative = append(relative, *c.Relative)
		}
	}
	margin, ties := "", "It clearly leads the others."
	if relative != nil {
		margin = fmt.Sprintf("With the others, the adversary's error is %s to %s as large.", text.Percent(slices.Min(relative)), text.Percent(slices.Max(relative)))
	}
	if tied != nil {
		ties = fmt.Sprintf("In %s it cannot be told apart from %s", text.Counted(d.Trials, "trial"), text.List(tied, len(tied)))
		if best.Kind == "long-term-spread" {
			ties += "; ties go to it, since it holds up best across kinds of traffic"
		}
		ties += "."
	}
	limits := caveat(best.Verdict.LeftOut, best.Verdict.Overlooked)
	outcome := verdictClause(best.Verdict, Clock{d.RoundSeconds})
	return sentences("The recommended delay is "+best.Kind+". With it, "+outcome+".", margin, ties, limits)
}

// Candidates has a row for each delay that was attacked, or is nil.
func Candidates(d *result.Design) Table {
	if len(d.Candidates) == 0 {
		return nil
	}
	t, clock := Table{slices.Concat([]string{"Delay"}, verdictHeader, []string{"relative", "99% within"})}, Clock{d.RoundSeconds}
	for _, c := range d.Candidates {
		relative := show(nil)
		if c.Relative != nil {
			relative = fmt.Sprintf("%.2f", *c.Relative)
		}
		p99 := clock.Time(float64(c.P99))
		if c.Measured { // which misses the messages that wait longest
			p99 = show(nil)
		} else if c.Seconds != nil {
			p99 = text.Span(c.Seconds.P99)
		}
		t = append(t, slices.Concat([]string{c.Kind}, verdictCells(c.Verdict, clock, d.Rounds), []string{relative, p99}))
	}
	return withBounds(t, 2, func(row int) string { return boundCell(d.Candidates[row].Verdict, d.Rounds) })
}

// CandidatesLegend explains the columns of Candidates.
func CandidatesLegend(t Table) string {
	return LegendOf(t) + " Relative: the least error over the recommended delay's."
}

// AsCheck presents a design as the network that it describes.
func AsCheck(d *result.Design) *result.Check {
	c := &result.Check{MSE: result.MSE{Blind: d.Blind}}
	c.Setup = result.Setup{Version: d.Version, Name: d.Kind + " delay", Senders: d.Senders, Rounds: d.Rounds, RoundSeconds: d.RoundSeconds}
	c.Noted, c.Scenario = d.Noted, d.Scenario
	c.Delay.Objective = &d.Filter
	if d.Cascade != nil {
		c.Delay.Achieved, c.PrivacyKept = &d.Cascade.Filter, d.Cascade.PrivacyKept
		c.PrivacyKeptBy = d.Cascade.PrivacyKeptBy
		c.Delay.TotalVariation.AchievedVsObjective = &d.Cascade.TotalVariation
		stage := "mix"
		if d.Scenario.Get("topology", "layers").Number() {
			stage = "layer"
		}
		for i, node := range d.Cascade.Nodes {
			c.Delay.AddNode(fmt.Sprint(stage, i+1), node)
		}
	}
	if d.Delay != nil {
		c.Delay = *d.Delay
	}
	return c
}
