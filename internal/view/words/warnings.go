package words

import (
	"cmp"
	"slices"
	"strings"

	"mixsim/internal/note"
)

// topics are in the order of their weight.
var topics = []note.Topic{note.Verdict, note.Exposure, note.Links, note.Delay, note.Theory, note.Overrides}

// cues place by its words a warning that was stored before there were notes. The first that fits counts.
var cues = []struct {
	topic   note.Topic
	phrases []string
}{
	{note.Overrides, []string{"is not used, because"}},
	{note.Links, []string{"observer of every link", "on the links"}},
	{note.Verdict, []string{"may learn more", "might learn more", "entropy", "flatter"}},
	{note.Exposure, []string{"times to exposure"}},
	{note.Delay, []string{"stop band", "measured delay", "achieved delay", "keep the budget", "keeps the budget"}},
	{note.Delay, []string{"The delay of ", "privacy that is kept"}},
	{note.Theory, []string{"exact", "asymptotic", "lsda's figures"}},
}

func guessTopic(warning string) note.Topic {
	for _, cue := range cues {
		if slices.ContainsFunc(cue.phrases, func(phrase string) bool { return strings.Contains(warning, phrase) }) {
			return cue.topic
		}
	}
	return note.Verdict
}

// ByWeight words notes, and orders them by topic and then by weight. A topic of a later release comes first.
func ByWeight(notes note.List) (worded note.List) {
	for _, n := range notes {
		worded = append(worded, Worded(n))
	}
	slices.SortStableFunc(worded, func(a, b note.Note) int {
		return cmp.Or(slices.Index(topics, a.Topic)-slices.Index(topics, b.Topic), int(b.Weight-a.Weight))
	})
	return worded
}

// Warns reports whether a worded note is something to act on or to doubt. That a formula fails never is, whatever weight was stored with it.
func Warns(n note.Note) bool {
	return n.Weight >= note.Major && n.Topic != note.Theory && n.Topic != note.Overrides
}
