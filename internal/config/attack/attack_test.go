package attack

import (
	"fmt"
	"slices"
	"testing"
)

func TestNamesComeInTheTablesOrderAndOnce(t *testing.T) {
	if got := Names(Named([]string{"sda", "lsda", "sda"})); !slices.Equal(got, []string{"lsda", "sda"}) {
		t.Errorf("got %v", got)
	}
}

func TestTheDefaultsFollowTheSize(t *testing.T) {
	for _, c := range []struct {
		users, rounds  int
		leftOut, first string
	}{
		{100, 1500, "[]", "[lsda constrained]"},
		{100, 200_000, "[]", "[lsda constrained]"},
		{600, 1500, "[constrained bayes]", "[lsda clipped]"},
		{600, 20_000_000, "[constrained bayes]", "[lsda clipped]"},
	} {
		s := Size{Senders: c.users, Receivers: c.users, Rounds: c.rounds, Messages: 500 * float64(c.rounds), Delay: []float64{0.5, 0.5}}
		if leftOut, first := Others(Names(Defaults(s)), false), Names(FirstDefaults(s)); fmt.Sprint(leftOut) != c.leftOut || fmt.Sprint(first) != c.first {
			t.Errorf("%+v: %v are left out, and the first release ran %v", c, leftOut, first)
		}
	}
}
