package words

import (
	"cmp"
	"fmt"
	"math"

	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
)

// Moments sets the delays side by side.
func Moments(s *result.Setup) Table {
	d, clock := s.Delay, Clock{s.RoundSeconds}
	t := Table{{"Delay in rounds", "mean", "95% within", "99% within", "total variation"}}
	if clock.Round != nil {
		t[0][0] = "Delay"
	}
	for _, n := range Shapes(s) {
		distance := ""
		if v := d.TotalVariation.AchievedVsObjective; n.Name == "achieved" && v != nil {
			distance = showDistance(v) + " from objective"
		} else if v := d.TotalVariation.MeasuredVsAchieved; n.Name == "measured" && v != nil {
			distance = showDistance(v) + " from achieved"
		}
		t = append(t, []string{n.Name, n.Clock.Bare(n.Mean), n.Clock.Bare(n.P95), n.Clock.Bare(n.P99), distance})
	}
	return t
}

// Filters has a column for each computed delay, with all its figures.
func Filters(s *result.Setup) Table {
	clock := Clock{s.RoundSeconds}
	t := Table{{"Delay"}, {"mean (rounds)"}, {"variance"}, {"95% within"}, {"99% within"}, {"γ1"}, {"γ2"}, {"γ3"},
		{"stop-band energy"}, {"minimum-phase"}, {"lsda error, exact"}, {"lsda error, asymptotic"}}
	if clock.Round != nil {
		t[1][0], t[2][0] = "mean", "standard deviation"
	}
	for k, n := range Shapes(s) {
		f := s.Delay.Shown()[k].Filter
		if f == nil {
			continue
		}
		phase, expected := "no", result.Theory{}
		if f.MinimumPhase {
			phase = "yes"
		}
		if f.Expected != nil {
			expected = *f.Expected
		}
		spread := show(&f.Variance)
		if clock.Round != nil {
			spread = n.Clock.Time(math.Sqrt(max(0, n.PMF.Variance())))
		}
		for i, cell := range []string{
			n.Name, n.Clock.Bare(n.Mean), spread, n.Clock.Bare(n.P95), n.Clock.Bare(n.P99), show(&f.Gamma1), show(&f.Gamma2), show(&f.Gamma3),
			show(f.StopBandEnergy), phase, exactError(expected), show(expected.Asymptotic),
		} {
			t[i] = append(t[i], cell)
		}
	}
	return t
}

// FiltersLegend explains the rows of Filters.
const FiltersLegend = "γ1 is the chance that two messages get the same delay, so less means more spread; with γ2 and γ3 it sets the long-term error of lsda, the least-squares attack. " +
	"The stop-band energy is what the delay lets through of quick changes in the traffic, on which a short observation depends. " +
	"A minimum-phase delay has the least mean of all that hide as much from lsda."

// CheckBrief says what a scenario will cost, before it has run.
func CheckBrief(c *result.Check) Brief {
	messages := math.Round(cmp.Or(c.Load, signal.Sum(c.Rates)) * float64(c.Rounds) * float64(c.Trials))
	return Brief{
		Finding: sentences(plannedDelay(c), "This says nothing yet of how well contacts are hidden."),
		Cost:    sentences(Usage(&c.Setup), Routes(&c.Setup)),
		Next: []string{fmt.Sprintf("`mixsim run` simulates and attacks it. That moves about %s messages through %s, and needs %s.",
			text.Number(messages), text.Counted(len(c.Network.Nodes), "node"), Needs(c))},
	}
}

func plannedDelay(c *result.Check) string {
	d := c.Delay
	if d.Achieved == nil {
		return "How long messages take is known only from a run."
	}
	cost := delayCost(Shapes(&c.Setup)[len(d.Shown())-1])
	const unseen, longer = 5e-4, 1.1
	switch tv := d.TotalVariation.AchievedVsObjective; {
	case tv == nil || *tv < unseen:
		return cost
	case d.Achieved.Mean > longer*d.Objective.Mean: // as links and waits make it, however well the mixes fit
		wanted := Shapes(&c.Setup)[0]
		return cost + " The objective, which is for the mixes alone, has a mean of " + wanted.Clock.Mean(wanted.Mean) + "."
	default:
		return cost + " For " + text.Percent(*tv) + " of them, the delay differs from the objective."
	}
}

// Expected says how near the network comes to its objective, by formula.
func Expected(c *result.Check) string {
	blind := fmt.Sprintf("A blind guess has a raw error of %s.", text.Number(c.MSE.Blind))
	if tv := c.Delay.TotalVariation.AchievedVsObjective; tv != nil {
		return sentences("The achieved delay's total variation from the objective is "+showDistance(tv)+"."+keptPrivacy(c), blind)
	}
	return blind
}

func keptPrivacy(c *result.Check) string {
	if c.PrivacyKept == nil {
		return ""
	}
	kept := fmt.Sprintf("it keeps %.1f%% of the objective's privacy", 100**c.PrivacyKept)
	if *c.PrivacyKept > 1.05 {
		kept = "it has " + text.Rough(*c.PrivacyKept) + " times the objective's error"
	}
	if c.PrivacyKeptBy != "" {
		kept += ", by the " + c.PrivacyKeptBy + " formula"
	}
	return " Against lsda only, " + kept + "; a stronger adversary can rank them otherwise."
}

// exactError marks one that is only a bound.
func exactError(t result.Theory) string {
	if t.LowerBound && t.Exact != nil {
		return "≥ " + show(t.Exact)
	}
	return show(t.Exact)
}
