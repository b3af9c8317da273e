package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/store/result"
)

// Errors sets each attack beside the blind guess, the least error first.
func Errors(r *result.Run) Table {
	t, names := Table{{"Attack", "top contacts named", "error", "raw error"}}, r.Estimators()
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	for _, name := range names {
		share := show(nil)
		if r.Verdict.ErrorShare != nil {
			share = percent(r.MSE.Empirical[name]/r.MSE.Blind, nil)
		}
		t = append(t, []string{name, namedBy(r, name), share, Error(r.MSE, name)})
	}
	return append(t, []string{"blind guess", text.Percent(r.Exposure.TopContact["blind"]), "100%", text.Number(r.MSE.Blind)})
}

// ErrorsLegend explains the columns of Errors.
const ErrorsLegend = "Error: how far an estimate of all the senders' contacts is from the truth, where a blind guess has 100%. More is more private, " +
	"but a large error can leave the top contact plain to see. Raw error: the squared error, weighted by the square of each sender's rate."

func namedBy(r *result.Run, estimator string) string {
	if half, ok := r.Convergence[len(r.Convergence)-1].TopContactCI95[estimator]; ok {
		return percent(r.Exposure.TopContact[estimator], &half)
	}
	return text.Percent(r.Exposure.TopContact[estimator])
}

// Strongest has so many of the attacks that name the most, and the blind guess. It is nil where there is nothing to learn.
func Strongest(r *result.Run, most int) Table {
	if r.Verdict.ErrorShare == nil {
		return nil
	}
	names, named := r.Estimators(), r.Exposure.TopContact
	names = append([]string{r.Verdict.Namer}, slices.DeleteFunc(names, func(name string) bool { return name == r.Verdict.Namer })...)
	slices.SortStableFunc(names[1:], func(a, b string) int { return cmp.Compare(named[b], named[a]) })
	t := Table{{"Attack", "top contacts named"}}
	if len(names) > most {
		t[0][0] = fmt.Sprintf("Strongest %d of %d attacks", most, len(names))
	}
	for _, name := range names[:min(len(names), most)] {
		t = append(t, []string{Estimator(name), namedBy(r, name)})
	}
	return append(t, []string{"blind guess", text.Percent(named["blind"])})
}

// measuredDelay is empty if no message crossed the network.
func measuredDelay(s *result.Setup) string {
	all := Shapes(s)
	if s.Delay.Measured == nil {
		return ""
	}
	return delayCost(all[len(all)-1])
}

func delayCost(d Shape) string {
	return fmt.Sprintf("Messages take %s on average, and 99%% arrive within %s.", d.Clock.Mean(d.Mean), d.Clock.Time(d.P99))
}

// MostExposed lists at most so many senders, with whom the adversary names for each.
func MostExposed(r *result.Run, most, width int) Table {
	t, all := Table{{"Most exposed", "named contact", "right?", "exposed after", "error"}}, r.Exposure.MostExposed[r.Verdict.Namer]
	for _, e := range all[:min(len(all), most)] {
		row := []string{text.Short(e.Sender, width), cmp.Or(text.Short(e.Named, width), show(nil)), show(nil), show(nil), show(nil)}
		if e.Named != "" && e.Named == e.True {
			row[2] = "yes"
		} else if e.Named != "" {
			row[2] = "no: " + text.Short(e.True, width)
		}
		if e.ExposedAfter != nil {
			row[3] = Clock{r.RoundSeconds}.between(*e.ExposedAfter, *cmp.Or(e.ExposedBy, e.ExposedAfter))
		}
		if e.Blind >= 1e-20 {
			row[4] = percent(e.Error/e.Blind, nil)
		}
		if r.Verdict.SinceFirst != nil {
			row = slices.Insert(row, 4, sinceFirstCell(e.RoundsSinceFirst, e.MessagesSinceFirst, Clock{r.RoundSeconds}))
		}
		t = append(t, row)
	}
	if r.Verdict.SinceFirst != nil {
		t[0] = slices.Insert(t[0], 4, sinceFirstHeader)
	}
	return t
}

const sinceFirstHeader = "since 1st message"

func sinceFirstCell(rounds, messages *int, clock Clock) string {
	if rounds == nil || messages == nil {
		return show(nil)
	}
	return fmt.Sprintf("%s, %s sent", clock.Time(float64(*rounds)), text.Count(*messages))
}

// Theory gives the formulas' figures, or "" if there is none.
func Theory(t result.Theory) string {
	var parts []string
	if t.Exact != nil {
		parts = append(parts, "exact "+exactError(t))
	}
	if t.Asymptotic != nil {
		parts = append(parts, "asymptotic "+show(t.Asymptotic), "closed form "+show(t.ClosedForm))
	}
	if parts == nil {
		return ""
	}
	return "By formula, the raw error of least squares (lsda) is: " + strings.Join(parts, ", ") + "."
}

// Facts are the figures that need no table, a sentence each.
func Facts(r *result.Run) []string {
	var facts []string
	if e := r.Entropy; e.Message != nil {
		fact := fmt.Sprintf("%.2f bits of entropy among messages", *e.Message)
		if e.Approximate {
			fact = "roughly " + fact
		}
		if e.Sender != nil {
			fact += fmt.Sprintf(", %.2f among senders", *e.Sender)
		}
		facts = append(facts, "A message's origin has "+fact+".")
	}
	return facts
}

// Usage says for how long users are online, and what their traffic costs. It may be empty.
func Usage(s *result.Setup) string {
	var online, dummies, bytes string
	if p := s.Presence; p != nil {
		const few = 0.005
		if online = "Users are online " + text.Percent(p.Online) + " of the time"; p.NeverOnline > few {
			online += ", and " + text.Percent(p.NeverOnline) + " of the senders never are"
		}
		online += "."
	}
	c := s.Cover
	if c == nil {
		return online
	}
	switch {
	case s.Scenario.Get("delivery", "padded_to").Float > 0:
		dummies = "Dummies and padding add " + overhead(c.Overhead) + "."
	case c.Overhead > 0 || c.BytesPerSecond == nil:
		dummies = "Dummies add " + overhead(c.Overhead) + "."
	}
	if c.BytesPerSecond != nil {
		bytes = "While online, a user sends " + byteRate(*c.BytesPerSecond)
		if c.PulledBytesPerSecond != nil {
			bytes += " and pulls " + byteRate(*c.PulledBytesPerSecond)
		}
		bytes += "."
	}
	return sentences(online, dummies, bytes)
}

func overhead(dummies float64) string {
	if dummies < 1.5 {
		return text.Percent(dummies) + " to the traffic"
	}
	return text.Rough(dummies) + " packets to each real one"
}

func byteRate(perSecond float64) string {
	const thousand = 1000
	units := []string{"bytes", "kB", "MB", "GB"}
	for ; perSecond >= thousand && len(units) > 1; units = units[1:] {
		perSecond /= thousand
	}
	return text.Rough(perSecond) + " " + units[0] + " a second"
}

// Needs words the memory and the time of a run. A stored check may lack the time.
func Needs(c *result.Check) string {
	memory := "about " + machine.Bytes(float64(c.MemoryBytes)) + " of memory"
	switch seconds := c.SecondsEstimate; {
	case seconds == 0:
		return memory
	case seconds < 0.5:
		return memory + " and a second at most"
	default:
		seconds = max(1, seconds)
		unit := text.UnitFor(seconds)
		return memory + " and roughly " + text.Span(text.Significant(seconds/unit.Seconds, 1)*unit.Seconds)
	}
}
