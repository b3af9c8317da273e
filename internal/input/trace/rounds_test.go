package trace

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"mixsim/internal/stattest"

	"pgregory.net/rapid"
)

func TestWindowMatchesACount(t *testing.T) {
	type row struct{ From, To, Second int }
	rapid.Check(t, func(t *rapid.T) {
		all := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) row {
			return row{rapid.IntRange(0, 5).Draw(t, "from"), rapid.IntRange(0, 5).Draw(t, "to"), rapid.IntRange(0, 100).Draw(t, "second")}
		}), 1, 60).Draw(t, "rows")
		start, length := all[0].Second, rapid.IntRange(1, 20).Draw(t, "length")
		cut := Cut{Start: fmt.Sprint(start), Round: time.Duration(length) * time.Second, Rounds: rapid.IntRange(1, 20).Draw(t, "rounds"), Senders: rapid.IntRange(1, 6).Draw(t, "senders")}
		window := func(rows []row) *Window {
			content := "from to time\n"
			for _, r := range rows {
				content += fmt.Sprintln(r.From, r.To, r.Second)
			}
			trace, err := parse(content, Options{})
			if err != nil {
				t.Fatal(err)
			}
			w, err := trace.Window(cut)
			if err != nil {
				t.Fatal(err)
			}
			return w
		}
		w := window(all)
		got, want, sent := map[string]int{}, map[string]int{}, map[string]int{}
		for _, e := range w.Events {
			got[fmt.Sprintln(e.Round, w.Senders[e.Sender], w.Receivers[e.Receiver])]++
		}
		for _, r := range all {
			if round, from := (r.Second-start)/length, fmt.Sprint(r.From); r.Second >= start && round < cut.Rounds {
				if sent[from]++; slices.Contains(w.Senders, from) {
					want[fmt.Sprintln(round, r.From, r.To)]++
				}
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		for from, count := range sent {
			if !slices.Contains(w.Senders, from) && (len(w.Senders) < cut.Senders || count > sent[w.Senders[len(w.Senders)-1]]) {
				t.Fatalf("%s sent %d and is not among %v", from, count, w.Senders)
			}
		}
		if shuffled := window(rapid.Permutation(all).Draw(t, "order")); !slices.Equal(shuffled.Senders, w.Senders) || !slices.Equal(shuffled.Receivers, w.Receivers) {
			t.Fatal("the order of the rows numbers the users")
		}
	})
}

func TestThresholdRoundsFollowTheTime(t *testing.T) {
	trace, _ := parse("from to time\nb x 50\na x 10\nb y 40\na y 20\na x 30\n", Options{})
	w, err := trace.Window(Cut{Messages: 2})
	if got, want := fmt.Sprint(w.Events, w.Senders, w.Receivers), "[{0 0 0} {0 0 1} {1 0 0} {1 1 1}] [a b] [x y]"; err != nil || got != want || len(w.Warnings) != 1 {
		t.Errorf("got %s, %q, %v", got, w.Warnings, err)
	}
}

func TestTheSuggestionPassesAStrayRow(t *testing.T) {
	var b strings.Builder
	b.WriteString("1 2 1600000000\n")
	for i := range 1000 {
		fmt.Fprintln(&b, i%10, i%7, 1_700_000_000+3600*i)
	}
	trace, _ := parse(b.String(), Options{})
	s := trace.Survey()
	if want := (Suggestion{Senders: 10, Round: "6h", Start: "2023-11-14T22:13:20Z"}); s.Suggested != want || len(s.Gaps) != 1 || s.Gaps[0].Seconds != 1e8 {
		t.Errorf("got %+v", s)
	}
}

func TestMessagesOfOneTimeFallIntoRoundsAtRandom(t *testing.T) {
	const senders, each = 10, 400
	content := "from to time\n"
	for k := range senders * each {
		content += fmt.Sprintln(k/each, k/each, 1_700_000_000)
	}
	trace, _ := parse(content, Options{})
	w, _ := trace.Window(Cut{Messages: 2, Seed: 1})
	alike := int64(0)
	for pair := range slices.Chunk(w.Events, 2) {
		if pair[0].Sender == pair[1].Sender {
			alike++
		}
	}
	chance := float64(each-1) / (senders*each - 1)
	if !stattest.Fits([]int64{alike, int64(w.Rounds) - alike}, []float64{chance, 1 - chance}) || len(w.Warnings) != 1 || !strings.Contains(w.Warnings[0], "100% of the messages") {
		t.Errorf("%d of %d rounds have one sender; the warnings are %q", alike, w.Rounds, w.Warnings)
	}
	if other, _ := trace.Window(Cut{Messages: 2, Seed: 2}); slices.Equal(other.Events, w.Events) {
		t.Error("the seed does not matter")
	}
}
