package fault

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestAFaultNamesWhatItKnowsOfItsPlace(t *testing.T) {
	for want, err := range map[string]error{
		"a.toml: rounds: 0 is too few": New("a.toml", "rounds", "%d is too few", 0),
		"a.toml: empty":                New("a.toml", "", "empty"),
		"--out: taken":                 New("", "--out", "taken"),
		"bare":                         New("", "", "bare"),
		"a.csv: line 7: x is no time":  AtLine("a.csv", 7, "%s is no time", "x"),
	} {
		if err.Error() != want {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

func TestIsLooksInsideErrors(t *testing.T) {
	f := New("", "", "wrong")
	for err, want := range map[error]bool{f: true, fmt.Errorf("in: %w", f): true, errors.Join(io.EOF, f): true, io.EOF: false, nil: false} {
		if Is(err) != want {
			t.Errorf("Is(%v) is not %v", err, want)
		}
	}
}

func TestSplitFlattensInOrder(t *testing.T) {
	a, b := errors.New("a"), errors.New("b")
	wrapped := fmt.Errorf("in: %w", a)
	if got := Split(errors.Join(b, errors.Join(nil, wrapped, a))); !slices.Equal(got, []error{b, wrapped, a}) {
		t.Errorf("got %v", got)
	}
	if got := Split(nil); got != nil {
		t.Errorf("nil gave %v", got)
	}
}

func TestNearestTakesOnlyLikelySlips(t *testing.T) {
	options := []string{"lsda", "sda", "Rounds", "constrained", "p"}
	for word, want := range map[string]string{
		"ROUNDS":                 "Rounds",
		"ruonds":                 "Rounds",
		"sdaa":                   "sda",  // nearer than an earlier option
		"xsda":                   "lsda", // the first on a tie
		"constrai":               "constrained",
		"constra":                "", // four edits
		"q":                      "", // nothing of "p" is left
		"":                       "",
		strings.Repeat("x", 1e5): "",
	} {
		if got := Nearest(word, options); got != want {
			t.Errorf("%.20q gave %q, want %q", word, got, want)
		}
	}
}

func TestChooseSuggestsOrLists(t *testing.T) {
	for word, want := range map[string]string{"pol": `did you mean "pool"?`, "router": "use one of mix, pool"} {
		if got := Choose(word, []string{"mix", "pool"}); got != want {
			t.Errorf("%q gave %q", word, got)
		}
	}
}
