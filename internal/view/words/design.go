package words

import (
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// DesignChoice names the delay.
func DesignChoice(d *result.Design) string {
	mean := Clock{d.RoundSeconds}.Mean(d.Mean)
	if len(d.Candidates) > 0 {
		return fmt.Sprintf("The recommended delay is %s, with a mean of %s.", d.Kind, mean)
	}
	return fmt.Sprintf("The %s delay has a mean of %s.", d.Kind, mean)
}

// DesignAnswer is DesignChoice, and introduces the list of the delay's chances.
func DesignAnswer(d *result.Design) string {
	clock, answer := Clock{d.RoundSeconds}, DesignChoice(d)
	if d.Delay != nil && d.Delay.Timed != nil {
		return answer + " Each mix has its part of that:"
	}
	unit, round := clock.Unit(1)
	return fmt.Sprintf("%s A mix holds a packet for 0, %s, %s, … %s with these chances:", answer, text.Number(round), text.Number(2*round), unit)
}

// DesignBrief says by what margin a delay is recommended, or else what one that the user chose is good against.
func DesignBrief(d *result.Design) Brief {
	b := Brief{Cost: MeanParts(d), Next: []string{"--toml prints the design as tables to paste into a scenario."}}
	if c := AsCheck(d); c.Delay.Achieved == nil && d.Delay == nil {
		b.Cost = sentences(delayCost(Shapes(&c.Setup)[0]), b.Cost)
	} else if len(d.Candidates) == 0 || d.MeanParts != nil {
		b.Cost = sentences(plannedDelay(c), b.Cost)
	}
	if len(d.Candidates) > 0 {
		v := d.Candidates[0].Verdict
		b.Finding, b.Doubts = choice(d), doubts(v.LeftOut, v.Overlooked)
	} else if slices.Contains([]string{"long-term-spread", "long-term-sharp", "short-term", "optimal"}, d.Kind) {
		b.Finding = "This design is optimal against lsda only, the least-squares attack."
		b.Next = append(b.Next, "--kind best attacks every kind of delay with the stronger attacks, and recommends one.")
	}
	return b
}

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
	best := d.Candidates[0]
	var tied []string
	for _, c := range d.Candidates[1:] {
		if c.Tied {
			tied = append(tied, c.Kind)
		}
	}
	ties := "It clearly leads the other kinds."
	if tied != nil {
		ties = fmt.Sprintf("In %s it cannot be told apart from %s", text.Counted(d.Trials, "trial"), listed(tied, "and"))
		if best.Kind == "long-term-spread" {
			ties += "; ties go to it, since it suits most kinds of traffic"
		}
		ties += "."
	}
	return sentences("With it, "+verdictClause(best.Verdict, Clock{d.RoundSeconds})+".", ties)
}

// Candidates has a row for each delay that was attacked, or is nil.
func Candidates(d *result.Design) Table {
	if len(d.Candidates) == 0 {
		return nil
	}
	t, clock := Table{slices.Concat([]string{"Delay"}, verdictHeader, []string{"99% within"})}, Clock{d.RoundSeconds}
	for _, c := range d.Candidates {
		p99 := clock.Time(float64(c.P99))
		if c.Measured { // which misses the messages that wait longest
			p99 = show(nil)
		} else if c.Seconds != nil {
			p99 = text.Span(c.Seconds.P99)
		}
		t = append(t, slices.Concat([]string{c.Kind}, verdictCells(c.Verdict, clock, d.Rounds), []string{p99}))
	}
	return withBounds(t, 2, func(row int) string { return boundCell(d.Candidates[row].Verdict, d.Rounds) })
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
