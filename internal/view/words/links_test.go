package words

import (
	"fmt"
	"testing"

	"mixsim/delay"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

func TestABoundOnTheLinksIsMarked(t *testing.T) {
	for want, l := range map[string]result.Links{
		"[5.777 ± 0.004 5.77 0.049 3.7%]": {Entropy: new(5.777), EntropyCI95: new(0.004), Exact: true, Epsilon: new(5.77), Delta: new(0.049), CorruptPaths: new(1.0 / 27)},
		"[≤ 2.28 – – –]":                  {Entropy: new(2.28)},
	} {
		if got := fmt.Sprint(linksCells(&l)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestContinuousDelaysAreNotRoundedToRounds(t *testing.T) {
	s := &result.Setup{RoundSeconds: new(1.0)}
	s.Delay.Achieved = &result.Filter{Distribution: result.Distribution{PMF: delay.PMF{0.95, 0.05}, Mean: 0.05, P99: 1}}
	s.Delay.Timed = &result.Timings{Achieved: &result.Timing{Seconds: result.Seconds{Mean: 0.05, P95: 0.15, P99: 0.23}, Step: 0.01}}
	if got := fmt.Sprint(Moments(s)[1]); got != "[achieved 50 ms 150 ms 230 ms ]" {
		t.Errorf("got %s", got)
	}
}

func TestAnOldWarningFindsItsFigure(t *testing.T) {
	for warning, want := range map[string]note.Topic{
		"The file's objective.mean is not used, because objective.kind was overridden.": note.Overrides,
		"The exact error is 11 times the asymptotic one.":                               note.Theory,
		"No message crossed the network, so the measured delay is null.":                note.Delay,
		"The theory is null, and an adversary who follows each pool may learn more.":    note.Verdict,
		"Most observed rounds are empty.":                                               note.Verdict,
	} {
		if got := guessTopic(warning); got != want {
			t.Errorf("%q is about %s, want %s", warning, got, want)
		}
	}
}
