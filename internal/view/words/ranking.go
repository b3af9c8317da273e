package words

import (
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// ranking is what comparisons and sweeps have in common. Its lists go from the best protected down.
type ranking struct {
	result.Basis
	labels   []string
	clocks   []Clock
	verdicts []*result.Verdict // of the whole runs
	leaders  []int             // places
	trials   int               // the most of any run
}

// cutShort says at what time runs of different lengths were ranked, or is "".
func (r ranking) cutShort() string {
	if r.SharedRounds == 0 {
		return ""
	}
	return "The runs differ in length, so they are ranked at the " + r.sharedTime() + " that all observed."
}

func (r ranking) sharedTime() string {
	if r.SharedSeconds != nil {
		return text.Span(*r.SharedSeconds)
	}
	return text.Counted(r.SharedRounds, "round")
}

// verdict is that of a place, at the time at which it was ranked.
func (r ranking) verdict(place int) *result.Verdict {
	if r.SharedRounds > 0 && r.Standings != nil {
		return r.Standings[place].Verdict
	}
	return r.verdicts[place]
}

func (r ranking) clause(place int) string {
	if r.SharedRounds > 0 {
		return "in that time " + verdictClause(r.verdict(place), r.clocks[place])
	}
	return verdictClause(r.verdict(place), r.clocks[place])
}

// difference is that of a place from the first, or empty if there is none.
func (r ranking) difference(place int) result.Difference {
	if place == 0 || r.Standings == nil {
		return result.Difference{}
	}
	return *r.Standings[place].Difference
}

// unlikeWords says, for each way of measuring that can make a difference, what it is and how to remove it.
var unlikeWords = map[string][2]string{
	result.UnlikeEstimators: {"were attacked by different estimators", "Give all the same adversary.estimators, adversary.links and adversary.gateways."},
	result.UnlikeTargets:    {"have different numbers of targets", "Give all the same adversary.targets."},
	result.UnlikeRounds:     {"were counted in rounds of different lengths", "Give all the same traffic.round."},
	result.UnlikeLengths:    {"differ in length and cannot be judged at one time", "Run all for the same duration."},
	result.UnlikePackets:    {"differ in whether the attacks can put a message's packets together", "Give all one packet a message, or all the same kinds of cover and delivery."},
	result.NeverOnline:      {"have many senders who are never online, and so never exposed", "Observe for longer."},
	result.OwnDelays:        {"were attacked without each sender's own delay", "Set adversary.links = true."},
	result.RestOfRun:        {"were attacked at full strength only for their start", "Raise adversary.effort, to four times as much or more."},
	result.DelayWithinRound: {"were counted in rounds that are too long for the delay", "Shorten traffic.round."},
}

// winner names the best protected, or says why there is none.
func (r ranking) winner() string {
	if len(r.leaders) == 1 {
		return "The best protected is " + r.labels[0] + ": " + r.clause(0) + "."
	}
	return r.noWinner() + " At " + r.labels[0] + ", " + r.clause(0) + "."
}

// tie reports whether the leaders are identical, and in which ways any were measured unlike.
func (r ranking) tie() (identical bool, unlike []string) {
	identical = true
	for _, place := range r.leaders {
		if d := r.difference(place); place > 0 && !d.Identical {
			identical = false
			unlike = append(unlike, d.Unlike...)
		}
	}
	return identical, unlike
}

func (r ranking) noWinner() string {
	const mostNamed = 3
	var labels []string
	for _, place := range r.leaders {
		labels = append(labels, r.labels[place])
	}
	who := "These"
	if len(labels) < len(r.labels) {
		who = fmt.Sprintf("The %d best protected", len(r.leaders))
		if len(labels) <= mostNamed {
			who += " (" + strings.Join(labels, "; ") + ")"
		}
	}
	switch identical, unlike := r.tie(); {
	case identical && r.SharedRounds > 0:
		return who + " are identical as far as they all go, so there is no winner."
	case identical:
		return who + " are identical in every figure of the verdict, so there is no winner."
	case unlike != nil:
		return fmt.Sprintf("%s %s, which alone can change a verdict, so there is no winner.", who, unlikeWords[unlike[0]][0])
	}
	return who + " cannot be told apart, so there is no winner."
}

// next says how to get a winner, or else what to do with one.
func (r ranking) next(otherwise, how string) []string {
	switch identical, unlike := r.tie(); {
	case len(r.leaders) < 2 || identical:
		return []string{otherwise}
	case unlike != nil:
		return []string{"They can be ranked if measured alike. " + unlikeWords[unlike[0]][1]}
	}
	return []string{fmt.Sprint("More trials may tell the best apart: ", how, " --set trials=", max(5, 4*r.trials))}
}

// DifferencesLegend explains a table of differences.
const DifferencesLegend = "Each row is set against the first of the ranking. Named and error: the difference, in percentage points. " +
	"Half exposed: the ratio of the times. A row's ranges hold together with 95% confidence; paired runs share a seed, which narrows them."

// differences has a row for each place but the best that has a label, or is nil.
func (r ranking) differences(labels []string) Table {
	if len(r.Standings) < 2 {
		return nil
	}
	const width = 26
	t := Table{slices.Concat([]string{"Against " + text.Short(labels[0], width)}, verdictHeader, []string{""})}
	if r.SharedRounds > 0 {
		t[0][0] += " at " + r.sharedTime()
		first := verdictCells(r.verdict(0), r.clocks[0], 0)
		if r.verdict(0).HalfExposedRounds == nil {
			first[1] = "> " + r.sharedTime()
		}
		t = append(t, slices.Concat([]string{text.Short(labels[0], width)}, first, []string{"itself"}))
	}
	for place := 1; place < len(labels); place++ {
		d := r.difference(place)
		row := []string{text.Short(labels[place], width), points(d.TopContact), ratio(d.TimeRatio), points(d.ErrorShare), ""}
		switch {
		case d.Identical:
			row = []string{row[0], "0", "1", "0", "identical"}
		case d.Unlike != nil:
			row[4] = "unlike"
		case d.Paired:
			row[4] = "paired"
		}
		t = append(t, row)
	}
	return t
}

// points writes a difference of two shares, whose range is symmetric.
func points(i result.Interval) string {
	if i.Value == nil {
		return show(nil)
	}
	value := text.Rough(100 * *i.Value)
	if i.Most != nil {
		value = figure(100**i.Value, new(100*(*i.Most-*i.Value)))
	}
	if *i.Value > 0 {
		value = "+" + value
	}
	return value
}

func ratio(i result.Interval) string {
	switch {
	case i.Least != nil && i.Most != nil:
		return text.Rough(*i.Least) + " to " + text.Rough(*i.Most)
	case i.Most != nil:
		return "under " + text.Rough(*i.Most)
	case i.Least != nil:
		return "over " + text.Rough(*i.Least)
	}
	return show(nil)
}
