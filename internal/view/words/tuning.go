package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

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
	var found, doubt, turns string
	switch {
	case t.Value == nil:
		found = fmt.Sprintf("The goal %s is out of range: no value of %s that was tried, from %s to %s, meets it.", goal(t.Goal), t.Key, low.Setting.Word(), high.Setting.Word())
	case low.Meets:
		found = fmt.Sprintf("The goal %s is met already at %s = %s, the low end of the range.", goal(t.Goal), t.Key, low.Setting.Word())
	default:
		found = fmt.Sprintf("The least %s that meets %s is %s.", t.Key, goal(t.Goal), t.Setting.Word())
	}
	switch {
	case t.Value == nil:
	case t.Meets.Kind == setting.Missing:
		doubt = "No value meets it beyond chance; set more trials."
	case t.Fails.Kind != setting.Missing:
		doubt = fmt.Sprintf("Beyond chance, %s fails and %s meets it.", t.Fails.Word(), t.Meets.Word())
	case t.Meets.Word() != t.Setting.Word():
		doubt = "Beyond chance, " + t.Meets.Word() + " meets it."
	}
	if !t.Monotonic {
		turns = "The figure is not monotonic in this range, so a value that was not tried may do better, and a larger one may fail; sweep it."
	} else if slices.ContainsFunc(t.Tried, func(try result.Try) bool { return try.Meets }) && !high.Meets {
		turns = "Larger values fail it again."
	}
	return sentences(found, doubt, turns, leftOut(t.LeftOut))
}

// Tried has a row for each value of a search.
func Tried(t *result.Tuning) Table {
	table := Table{{t.Key, t.Goal.Field, "trials", "meets"}}
	for _, try := range t.Tried {
		figure, meets := "past the end", "no"
		if try.Figure != nil {
			figure = figureOf(t.Goal, *try.Figure)
		}
		if try.Margin > 0 {
			half, _ := strconv.ParseFloat(strconv.FormatFloat(try.Margin, 'e', 1, 64), 64)
			figure += " ± " + figureOf(t.Goal, half)
		}
		if try.Meets {
			meets = "yes"
		}
		table = append(table, []string{try.Setting.Word(), figure, text.Count(try.Trials), meets})
	}
	return table
}
