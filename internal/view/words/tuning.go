package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/note"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// figureOf writes a value of the goal's field, as a time if it is one.
func figureOf(g result.Goal, v float64) string {
	if strings.Contains(g.Field, "seconds") {
		return text.Span(v)
	}
	return text.Number(v)
}

func goal(g result.Goal) string {
	if g.AtMost {
		return g.Field + " ≤ " + figureOf(g, g.Bound)
	}
	return g.Field + " ≥ " + figureOf(g, g.Bound)
}

// TuningFinding gives the value that was found, and how sure it is.
func TuningFinding(t *result.Tuning) string {
	low, high := t.Tried[0], t.Tried[len(t.Tried)-1]
	promising := slices.IndexFunc(t.Tried, func(try result.Try) bool { return try.Meets })
	var found, doubt, turns string
	switch {
	case slices.Contains(t.Unlike, result.DelayWithinRound):
		found = fmt.Sprintf("No value is recommended for the goal %s. Where it seems to be met, the rounds do the mixing and not the network; "+
			"shorten traffic.round.", goal(t.Goal))
	case slices.Contains(t.Unlike, result.RestOfRun):
		found = fmt.Sprintf("No value is recommended for the goal %s. Where it seems to be met, the strongest attack got only the "+
			"start of the run; raise adversary.effort.", goal(t.Goal))
	case slices.Contains(t.Unlike, result.NeverOnline):
		found = fmt.Sprintf("No value is recommended for the goal %s. Where it seems to be met, many senders are never online, "+
			"and so never exposed; observe for longer.", goal(t.Goal))
	case t.Unlike != nil:
		found = fmt.Sprintf("No value is recommended for the goal %s. The values of %s that fail and meet it %s, which alone can change a verdict.",
			goal(t.Goal), t.Key, unlikeWords[t.Unlike[0]][0])
	case t.Value == nil && promising >= 0:
		found = fmt.Sprintf("No value of %s meets the goal %s beyond chance, though %s may. Widen the range, or set more trials.",
			t.Key, goal(t.Goal), t.Tried[promising].Setting.Word())
	case t.Value == nil:
		found = fmt.Sprintf("The goal %s is out of range: no value of %s that was tried, from %s to %s, meets it.",
			goal(t.Goal), t.Key, low.Setting.Word(), high.Setting.Word())
	case *t.Value == low.Value:
		found = fmt.Sprintf("The goal %s is met already at %s = %s, the low end of the range.", goal(t.Goal), t.Key, low.Setting.Word())
	default:
		found = fmt.Sprintf("The least %s that meets %s is %s.", t.Key, goal(t.Goal), t.Setting.Word())
	}
	switch {
	case t.Value == nil:
	case timesRoundedUp(t):
		doubt = "The stored times were rounded up, so that value may miss the goal by far; repeat the search."
	case t.Meets.Word() != t.Setting.Word():
		doubt = "That may be by chance; repeat the search for a value that is beyond it."
	case t.Fails.Kind == setting.Missing && *t.Value > low.Value:
		doubt = "That is beyond chance. Lower values lie within the margin."
	case slices.ContainsFunc(t.Tried, func(try result.Try) bool { return try.Doubtful && try.Value < *t.Value }):
		doubt = fmt.Sprintf("That is beyond chance, and %s clearly fails. The values between lie within the margin.", t.Fails.Word())
	case t.Fails.Kind != setting.Missing:
		doubt = fmt.Sprintf("The next lower value tried, %s, fails.", t.Fails.Word())
	}
	if !t.Monotonic {
		turns = "The figure is not monotonic in this range, so a value that was not tried may do better, and a larger one may fail; sweep it."
	} else if promising >= 0 && !high.Meets {
		turns = "Larger values fail it again."
	}
	if t.Goal.OfBound() {
		onStart := func(n note.Note) bool {
			return n.Code == note.BoundOnStart.Code || n.Inner != nil && n.Inner.Code == note.BoundOnStart.Code
		}
		if slices.ContainsFunc(t.Notes, onStart) {
			turns = "At some values the bound covers only the start of the run, and so cannot show that the goal is met; raise adversary.effort."
		}
		return sentences(found, doubt, turns, BoundLegend, "Where it is loose, less may be enough.")
	}
	return sentences(found, doubt, turns, caveat(t.LeftOut, t.Overlooked))
}

func timesRoundedUp(t *result.Tuning) bool {
	return t.Tried[0].Least == nil && (t.Goal.Field == "verdict.half_exposed_rounds" || t.Goal.Field == "verdict.half_exposed_seconds")
}

// SearchFlags are those of tune that repeat a search.
func SearchFlags(t *result.Tuning) string {
	relation := ">="
	if t.Goal.AtMost {
		relation = "<="
	}
	span := t.Key + "=" + t.Tried[0].Setting.Word() + ".." + t.Tried[len(t.Tried)-1].Setting.Word()
	return "--vary " + text.Shell(span) + " --goal " + text.Shell(t.Goal.Field+relation+strconv.FormatFloat(t.Goal.Bound, 'f', -1, 64))
}

// RecommendedFlags are those of run that repeat the point of the value found, or "".
func RecommendedFlags(t *result.Tuning) string {
	k := slices.IndexFunc(t.Tried, func(try result.Try) bool { return t.Value != nil && try.Value == *t.Value })
	if k < 0 || timesRoundedUp(t) || t.Key == "trials" {
		return ""
	}
	return fmt.Sprintf("--set %s --set trials=%d", text.Shell(t.Key+"="+t.Setting.Word()), t.Tried[k].Trials)
}

// Tried has a row for each value of a search.
func Tried(t *result.Tuning) Table {
	table := Table{{t.Key, t.Goal.Field, "trials", "meets"}}
	for _, try := range t.Tried {
		figure, meets := "past the end", "no"
		if try.Figure != nil {
			figure = figureOf(t.Goal, *try.Figure)
		}
		switch {
		case try.Least != nil && try.Most != nil:
			figure += " (" + between(figureOf(t.Goal, *try.Least), figureOf(t.Goal, *try.Most)) + ")"
		case try.Least != nil:
			figure += " (at least " + figureOf(t.Goal, *try.Least) + ")"
		case try.Margin > 0:
			half, _ := strconv.ParseFloat(strconv.FormatFloat(try.Margin, 'e', 1, 64), 64)
			figure += " ± " + figureOf(t.Goal, half)
		}
		if try.Doubtful {
			meets = "unsure"
		} else if try.Meets {
			meets = "yes"
		}
		table = append(table, []string{try.Setting.Word(), figure, text.Count(try.Trials), meets})
	}
	return table
}
