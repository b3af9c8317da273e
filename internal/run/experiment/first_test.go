package experiment

import (
	"fmt"
	"testing"

	"mixsim/internal/store/result"
)

func TestTheTimeSinceTheFirstMessageIsAMedianWithARange(t *testing.T) {
	// In 25 trials each, four senders are exposed in the gaps up to 100, 400 and 900 rounds, and never.
	r := &result.Run{Setup: result.Setup{Rounds: 1000, Trials: 25, Rates: []float64{1, 1, 1, 1}}}
	r.Convergence = []result.Point{{Rounds: 25}, {Rounds: 100}, {Rounds: 400}, {Rounds: 900}, {Rounds: 1000}}
	a := &Attack{Exposed: [][]float64{{0, 0, 0, 0}, {25, 0, 0, 0}, {25, 25, 0, 0}, {25, 25, 25, 0}, {25, 25, 25, 0}}}
	friendships := []friendship{{10, 30, 60}, {50, 90, 150, 199, 200, 300}, {350, 500, 550, 599, 700, 800, 850}, {0, 1, 2, 3, 4, 5, 6, 7}}
	// Halfway, by the logarithm, they are at 50, 200 and 600 rounds: 40, 150 and 250 after their
	// first messages. The doubt of 100 cases is 0.096, so the range is that of cases 41 to 60.
	s := a.sinceFirst(r, "lsda", friendships)
	if got := fmt.Sprint(s.LeastRounds, *s.Rounds, *s.MostRounds, s.LeastMessages, *s.Messages, *s.MostMessages); got != "51 150 550 1 4 7" {
		t.Errorf("got %s", got)
	}
	a.Exposed[3][2], a.Exposed[4][2] = 0, 0
	if s := a.sinceFirst(r, "lsda", friendships); *s.Rounds != 150 || s.MostRounds != nil || s.LeastRounds != 51 {
		t.Errorf("with just half exposed, got %+v", s)
	}
}
