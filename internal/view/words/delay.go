package words

import (
	"fmt"
	"math"

	"mixsim/internal/input/text"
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

// CheckFinding says how near the network comes to its objective.
func CheckFinding(c *result.Check) string {
	d := c.Delay
	if d.Achieved == nil && d.Objective == nil {
		return "This network's delay is known only from a run."
	}
	first := Shapes(&c.Setup)[len(d.Shown())-1]
	verdict := fmt.Sprintf("The %s delay has a mean of %s, and 99%% of the messages leave within %s.", first.Name, first.Clock.Time(first.Mean), first.Clock.Bare(first.P99))
	if tv := d.TotalVariation.AchievedVsObjective; tv != nil {
		verdict += " Its total variation from the objective is " + showDistance(tv) + "." + keptPrivacy(c)
	}
	return verdict + fmt.Sprintf(" A blind guess has an error of %s.", text.Number(c.MSE.Blind))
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
