package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

// IsShare reports whether a result's field is one, which reads best in per cent.
func IsShare(field string) bool {
	return slices.ContainsFunc([]string{"top_contact", "error_share", "corrupt_paths", "online"}, func(part string) bool { return strings.Contains(field, part) })
}

// goal is as it was typed, if the search has kept that.
func goal(g result.Goal) string {
	if g.Written != "" {
		return g.Written
	}
	relation := ">="
	if g.AtMost {
		relation = "<="
	}
	return g.Field + relation + strconv.FormatFloat(g.Bound, 'f', -1, 64)
}

// TuningBrief gives the value that was found, and how sure it is.
func TuningBrief(t *result.Tuning) Brief {
	low, high := t.Tried[0], t.Tried[len(t.Tried)-1]
	promising := slices.IndexFunc(t.Tried, func(try result.Try) bool { return try.Meets })
	flattered := slices.IndexFunc(t.Unlike, func(what string) bool { return seemsMet[what] != "" })
	var found, doubt, turns string
	switch {
	case flattered >= 0:
		found = fmt.Sprintf("No value is recommended for the goal %s. Where it seems to be met, %s.", goal(t.Goal), seemsMet[t.Unlike[flattered]])
	case t.Unlike != nil:
		found = fmt.Sprintf("No value is recommended for the goal %s. The values of %s that fail and meet it %s, which alone can change a verdict.",
			goal(t.Goal), t.Key, unlikeWords[t.Unlike[0]][0])
	case t.Value == nil && promising >= 0:
		found = fmt.Sprintf("No value of %s meets the goal %s beyond chance, though %s may.",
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
		doubt = "That is safe from chance. A lower value may do, but the trials cannot tell."
	case slices.ContainsFunc(t.Tried, func(try result.Try) bool { return try.Doubtful && try.Value < *t.Value }):
		doubt = fmt.Sprintf("That is safe from chance, and %s clearly fails. Of the values between, the trials cannot tell.", t.Fails.Word())
	case t.Fails.Kind != setting.Missing:
		doubt = fmt.Sprintf("The next lower value tried, %s, fails.", t.Fails.Word())
	}
	if !t.Monotonic {
		turns = "The figure is not monotonic in this range, so a value that was not tried may do better, and a larger one may fail; sweep it."
	} else if promising >= 0 && !high.Meets {
		turns = "Larger values fail it again."
	}
	limits := doubts(t.LeftOut, t.Overlooked)
	if t.Goal.OfBound() {
		onStart := func(n note.Note) bool {
			return n.Code == note.BoundOnStart.Code || n.Inner != nil && n.Inner.Code == note.BoundOnStart.Code
		}
		if slices.ContainsFunc(t.Notes, onStart) {
			turns = "At some values the bound covers only the start of the run, and so cannot show that the goal is met; raise adversary.effort."
		}
		limits = []string{BoundLegend + " Where it is loose, less may be enough."}
	}
	return Brief{Finding: sentences(found, doubt), Doubts: present(append([]string{turns}, limits...)...), Next: afterTuning(t)}
}

func afterTuning(t *result.Tuning) []string {
	switch flags := RecommendedFlags(t); {
	case flags != "":
		return []string{"To see that value's whole verdict, " + sameScenario("run") + flags}
	case t.Unlike != nil:
		return []string{unlikeWords[t.Unlike[0]][1]}
	case t.Value == nil:
		return []string{"Widen the range of --vary, ease the goal, or set more trials."}
	}
	return nil
}

func timesRoundedUp(t *result.Tuning) bool {
	return t.Tried[0].Least == nil && (t.Goal.Field == "verdict.half_exposed_rounds" || t.Goal.Field == "verdict.half_exposed_seconds")
}

// SearchFlags are those of tune that repeat a search.
func SearchFlags(t *result.Tuning) string {
	span := t.Key + "=" + t.Tried[0].Setting.Word() + ".." + t.Tried[len(t.Tried)-1].Setting.Word()
	return "--vary " + text.Shell(span) + " --goal " + text.Shell(goal(t.Goal))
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
	table := Table{{t.Key, Key(t.Goal.Field), "trials", "meets the goal"}}
	for _, try := range t.Tried {
		meets := "no"
		if try.Doubtful {
			meets = "unsure"
		} else if try.Meets {
			meets = "yes"
		}
		table = append(table, []string{try.Setting.Word(), tried(t.Goal, try), text.Count(try.Trials), meets})
	}
	return table
}

// tried writes the goal's figure at one value, with its range or its margin.
func tried(g result.Goal, try result.Try) string {
	clock := Clock{}
	if strings.Contains(g.Field, "seconds") {
		clock.Round = new(1.0)
	}
	bare := func(time string) string { return strings.TrimSuffix(strings.TrimSuffix(time, " rounds"), " round") } // it may count messages
	switch {
	case try.Figure == nil && try.Least != nil:
		return "at least " + bare(clock.Mean(*try.Least))
	case try.Figure == nil:
		return "past the run's end"
	case try.Least != nil && *try.Figure > 0:
		time, doubt := clock.Ranged(*try.Figure, *try.Least, try.Most)
		return bare(time) + " (" + doubt + ")"
	case IsShare(g.Field):
		return percent(*try.Figure, &try.Margin)
	case clock.Round != nil:
		return clock.Time(*try.Figure)
	}
	return figure(*try.Figure, &try.Margin)
}

// seemsMet says why a verdict that meets a goal cannot be trusted.
var seemsMet = map[string]string{
	result.DelayWithinRound: "the rounds do the mixing and not the network; shorten traffic.round",
	result.RestOfRun:        "the strongest attack got only the start of the run; raise adversary.effort",
	result.NeverOnline:      "many senders are never online, and so never exposed; observe for longer",
	result.OwnDelays:        "the attacks do not use each sender's own delay; set adversary.links = true",
}
