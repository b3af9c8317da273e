package words

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/store/result"
)

// Errors sets each adversary beside the blind guess, the least error first.
func Errors(r *result.Run) Table {
	t := Table{{"Adversary", "top contacts named", "error of blind", "error"}}
	names, last := r.Estimators(), r.Convergence[len(r.Convergence)-1]
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	for _, name := range names {
		named, share := text.Percent(r.Exposure.TopContact[name]), show(nil)
		if half, ok := last.TopContactCI95[name]; ok {
			named = withHalf(named, &half)
		}
		if r.Verdict.ErrorShare != nil {
			share = Share(r.MSE.Empirical[name] / r.MSE.Blind)
		}
		t = append(t, []string{name, named, share, Error(r.MSE, name)})
	}
	return append(t, []string{"blind guess", text.Percent(r.Exposure.TopContact["blind"]), "100%", text.Number(r.MSE.Blind)})
}

// MostExposed lists at most so many senders, with whom the adversary names for each.
func MostExposed(r *result.Run, most, width int) Table {
	t, all := Table{{"Most exposed", "named contact", "right?", "exposed after", "of blind"}}, r.Exposure.MostExposed[r.Verdict.Namer]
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
			row[4] = Share(e.Error / e.Blind)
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
	return "Theory for lsda: " + strings.Join(parts, ", ") + "."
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
	return slices.DeleteFunc(append(facts, Usage(&r.Setup), Routes(&r.Setup)), func(s string) bool { return s == "" })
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
		dummies = "Dummies and padding add " + text.Percent(c.Overhead) + " to the real traffic."
	case c.Overhead > 0 || c.BytesPerSecond == nil:
		dummies = "Dummies add " + text.Percent(c.Overhead) + " to the real traffic."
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
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(seconds/unit.Seconds, 'e', 0, 64), 64)
		return memory + " and roughly " + text.Span(rounded*unit.Seconds)
	}
}
