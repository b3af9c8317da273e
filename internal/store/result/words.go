package result

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/scenario"
	"mixsim/internal/input/text"
)

// Estimators lists those that were run, in the usual order.
func (m MSE) Estimators() []string {
	return slices.DeleteFunc(slices.Clone(scenario.Estimators), func(name string) bool {
		_, ran := m.Empirical[name]
		return !ran
	})
}

// Error writes an estimator's error with its interval, or a dash.
func (m MSE) Error(estimator string) string {
	mean, ran := m.Empirical[estimator]
	if !ran {
		return show(nil)
	}
	if half, ok := m.CI95[estimator]; ok {
		return text.Number(mean) + " ± " + text.Rough(half)
	}
	return text.Number(mean)
}

// show writes a figure, or a dash where it does not apply.
func show(v *float64) string {
	if v == nil {
		return "–"
	}
	return text.Number(*v)
}

// showDistance is show for a total variation, whose last digits are the cut tail.
func showDistance(v *float64) string {
	if v != nil && *v < 1e-11 {
		return "0"
	}
	return show(v)
}

// Notable drops the warnings that only a program needs.
func Notable(warnings []string) []string {
	return slices.DeleteFunc(slices.Clone(warnings), func(w string) bool { return w == noObjective })
}

// Extent says how large the experiment is.
func (s *Setup) Extent() string {
	return strings.Join([]string{
		text.Counted(s.Senders, "sender"), text.Counted(s.Receivers, "receiver"), text.Counted(s.Rounds, "round"),
		text.Counted(s.Trials, "trial"), fmt.Sprint("seed ", s.Seed),
	}, ", ")
}

// Finding says what the adversary learnt.
func (r *Run) Finding() string {
	best, blind, top := r.MSE.Empirical[r.Strongest], r.MSE.Blind, r.Exposure.TopContact
	who := "The strongest adversary, " + r.Strongest + ","
	if len(r.MSE.Empirical) == 1 {
		who = "The only adversary run, " + r.Strongest + ","
	}
	contacts := fmt.Sprintf("names the top contact of %s of the senders (blind: %s)", text.Percent(top[r.Strongest]), text.Percent(top["blind"]))
	var finding string
	switch {
	case blind < 1e-20:
		return fmt.Sprintf("Everyone writes to all receivers alike, so a blind guess is exact and there is nothing to learn. %s has an error of %s.", who, text.Number(best))
	case best >= blind:
		finding = fmt.Sprintf("%s does no better than a blind guess: its error is %s against %s. It %s.", who, text.Number(best), text.Number(blind), contacts)
	case best < 1e-12*blind:
		finding = fmt.Sprintf("%s learnt every profile exactly; a blind guess has an error of %s.", who, text.Number(blind))
	default:
		finding = fmt.Sprintf("%s cuts the error of a blind guess from %s to %s, or %s of it, and %s.", who, text.Number(blind), text.Number(best), text.Percent(best/blind), contacts)
	}
	if _, ran := r.MSE.Empirical["constrained"]; !ran && best >= 1e-12*blind {
		finding += " The constrained adversary, which was not run, may learn more."
	}
	return finding
}

// Table is text in rows, the first of which is the header.
type Table [][]string

// Errors sets each adversary beside the blind guess, the strongest first.
func (r *Run) Errors() Table {
	t := Table{{"Adversary", "error", "of blind", "top contacts named"}}
	names := r.MSE.Estimators()
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	for _, name := range names {
		share := show(nil)
		if r.MSE.Blind >= 1e-20 {
			share = text.Percent(r.MSE.Empirical[name] / r.MSE.Blind)
		}
		t = append(t, []string{name, r.MSE.Error(name), share, text.Percent(r.Exposure.TopContact[name])})
	}
	return append(t, []string{"blind guess", text.Number(r.MSE.Blind), "100%", text.Percent(r.Exposure.TopContact["blind"])})
}

// Sentence gives the formulas' figures, or "" if there is none.
func (t Theory) Sentence() string {
	var parts []string
	for i, v := range []*float64{t.Exact, t.Asymptotic, t.ClosedForm} {
		if v != nil {
			parts = append(parts, []string{"exact ", "asymptotic ", "closed form "}[i]+show(v))
		}
	}
	if parts == nil {
		return ""
	}
	return "Theory for lsda: " + strings.Join(parts, ", ") + "."
}

// Facts are the figures that need no table, a sentence each.
func (r *Run) Facts() []string {
	facts := []string{r.MSE.Theory.Sentence()}
	if r.Entropy.Message != nil && r.Entropy.Sender != nil {
		facts = append(facts, fmt.Sprintf("A message's origin has %.2f bits of entropy among messages, %.2f among senders.", *r.Entropy.Message, *r.Entropy.Sender))
	}
	return slices.DeleteFunc(append(facts, r.Cover.Sentence()), func(s string) bool { return s == "" })
}

// Sentence gives the overhead, or "" without cover traffic.
func (c *Cover) Sentence() string {
	if c == nil {
		return ""
	}
	return fmt.Sprintf("Dummies add %s to the real traffic.", text.Percent(c.Overhead))
}

// Named is a delay with the word for it.
type Named struct {
	Name string
	*Distribution
	Filter *Filter // nil for the measured delay
}

// Shown lists the delays that there are: objective, achieved and measured.
func (d Delays) Shown() []Named {
	var all []Named
	if d.Objective != nil {
		all = append(all, Named{"objective", &d.Objective.Distribution, d.Objective})
	}
	if d.Achieved != nil {
		all = append(all, Named{"achieved", &d.Achieved.Distribution, d.Achieved})
	}
	if d.Measured != nil {
		all = append(all, Named{"measured", d.Measured, nil})
	}
	return all
}

// Moments sets the delays side by side.
func (d Delays) Moments() Table {
	t := Table{{"Delay in rounds", "mean", "95% within", "99% within", "total variation"}}
	for _, n := range d.Shown() {
		distance := ""
		if v := d.TotalVariation.AchievedVsObjective; n.Name == "achieved" && v != nil {
			distance = showDistance(v) + " from objective"
		} else if v := d.TotalVariation.MeasuredVsAchieved; n.Name == "measured" && v != nil {
			distance = showDistance(v) + " from achieved"
		}
		t = append(t, []string{n.Name, text.Number(n.Mean), text.Count(n.P95), text.Count(n.P99), distance})
	}
	return t
}

// Filters has a column for each computed delay, with all its figures.
func (d Delays) Filters() Table {
	t := Table{{"Delay"}, {"mean (rounds)"}, {"variance"}, {"95% within"}, {"99% within"}, {"γ1"}, {"γ2"}, {"γ3"},
		{"stop-band energy"}, {"minimum-phase"}, {"lsda error, exact"}, {"lsda error, asymptotic"}}
	for _, n := range d.Shown() {
		f := n.Filter
		if f == nil {
			continue
		}
		phase, expected := "no", Theory{}
		if f.MinimumPhase {
			phase = "yes"
		}
		if f.Expected != nil {
			expected = *f.Expected
		}
		for i, cell := range []string{
			n.Name, show(&f.Mean), show(&f.Variance), text.Count(f.P95), text.Count(f.P99), show(&f.Gamma1), show(&f.Gamma2), show(&f.Gamma3),
			show(f.StopBandEnergy), phase, show(expected.Exact), show(expected.Asymptotic),
		} {
			t[i] = append(t[i], cell)
		}
	}
	return t
}

// Verdict says how near the network comes to its objective.
func (c *Check) Verdict() string {
	d := c.Delay
	if d.Achieved == nil && d.Objective == nil {
		return "This network's delay is known only from a run."
	}
	first := d.Shown()[len(d.Shown())-1]
	verdict := fmt.Sprintf("The %s delay has a mean of %s rounds, and 99%% of the messages leave within %s.", first.Name, text.Number(first.Mean), text.Count(first.P99))
	if tv := d.TotalVariation.AchievedVsObjective; tv != nil {
		verdict += " Its total variation from the objective is " + showDistance(tv)
		if c.PrivacyKept != nil {
			verdict += fmt.Sprintf(", and it keeps %.1f%% of the objective's privacy against lsda", 100**c.PrivacyKept)
		}
		verdict += "."
	}
	return verdict + fmt.Sprintf(" A blind guess has an error of %s.", text.Number(c.MSE.Blind))
}

// AsCheck presents a design as the network that it describes.
func (d *Design) AsCheck() *Check {
	c := &Check{MSE: MSE{Blind: d.Blind}}
	c.Setup = Setup{Version: d.Version, Name: d.Kind + " delay", Senders: d.Senders, Rounds: d.Rounds, Warnings: d.Warnings, Scenario: d.Scenario}
	c.Delay.Objective = &d.Filter
	if d.Cascade != nil {
		c.Delay.Achieved, c.PrivacyKept = &d.Cascade.Filter, d.Cascade.PrivacyKept
		c.Delay.TotalVariation.AchievedVsObjective = &d.Cascade.TotalVariation
		for i, node := range d.Cascade.Nodes {
			c.Delay.addNode(fmt.Sprint("mix", i+1), node)
		}
	}
	return c
}

// Label names the mixes that share a delay.
func (n NodeDelay) Label() string {
	if len(n.Names) > 2 {
		return text.Short(n.Names[0], 20) + " to " + text.Short(n.Names[len(n.Names)-1], 20)
	}
	return text.List(n.Names, 2)
}
