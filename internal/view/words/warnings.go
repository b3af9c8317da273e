package words

import (
	"slices"
	"strings"

	"mixsim/internal/store/result"
)

// Topic is what a warning is about. Topics are in the order of their weight.
type Topic int

// The topics. A warning that fits no other is about the verdict.
const (
	AboutVerdict Topic = iota
	AboutExposure
	AboutLinks
	AboutDelay
	AboutTheory
	AboutOverrides
)

// cues place a warning by its words, since stored results have nothing else. The first that fits counts.
var cues = []struct {
	topic   Topic
	phrases []string
}{
	{AboutOverrides, []string{"is not used, because"}},
	{AboutLinks, []string{"observer of every link", "on the links"}},
	{AboutVerdict, []string{"may learn more", "might learn more", "entropy", "flatter"}},
	{AboutExposure, []string{"times to exposure"}},
	{AboutDelay, []string{"stop band", "measured delay", "achieved delay", "keep the budget", "keeps the budget", "The delay of ", "privacy that is kept"}},
	{AboutTheory, []string{"exact", "asymptotic", "lsda's figures"}},
}

// TopicOf tells where a warning belongs.
func TopicOf(warning string) Topic {
	for _, cue := range cues {
		if slices.ContainsFunc(cue.phrases, func(phrase string) bool { return strings.Contains(warning, phrase) }) {
			return cue.topic
		}
	}
	return AboutVerdict
}

// ByWeight returns the warnings that people need, the weightiest first.
func ByWeight(warnings []string) []string {
	return slices.SortedStableFunc(slices.Values(result.Notable(warnings)), func(a, b string) int { return int(TopicOf(a) - TopicOf(b)) })
}
