package attack

import (
	"slices"
	"testing"
)

func TestNamesComeInTheTablesOrderAndOnce(t *testing.T) {
	if got := Names(Named([]string{"sda", "lsda", "sda"})); !slices.Equal(got, []string{"lsda", "sda"}) {
		t.Errorf("got %v", got)
	}
}

func TestTheDefaultsFollowTheSize(t *testing.T) {
	for senders, want := range map[int][]string{100: {"lsda", "constrained"}, 600: {"lsda", "clipped"}} {
		if got := Names(Defaults(Size{Senders: senders, Receivers: senders})); !slices.Equal(got, want) {
			t.Errorf("%d senders: got %v", senders, got)
		}
	}
}
