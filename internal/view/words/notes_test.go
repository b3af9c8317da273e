package words

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/disk"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

func TestEveryCodeHasWordsAndAllWordsACode(t *testing.T) {
	declared := map[string]bool{}
	for _, n := range note.All {
		if declared[n.Code] || !slices.Contains(topics, n.Topic) {
			t.Errorf("%s is declared twice, or its topic has no place", n.Code)
		}
		declared[n.Code] = true
		n = n.With(1, 2, 3, 4).Of("a", "b", "c")
		n.Inner = &note.Note{Text: "A point's note."}
		var sentence strings.Builder
		err := catalogue.ExecuteTemplate(&sentence, n.Code, n)
		if s := sentence.String(); err != nil || s == "" || strings.ContainsAny(s, "\n\t") || strings.Contains(s, "  ") {
			t.Errorf("%s reads %q: %v", n.Code, s, err)
		}
	}
	for _, entry := range catalogue.Templates() {
		// The name of a shared phrase has a space.
		if code := entry.Name(); code != "" && !strings.Contains(code, " ") && !declared[code] {
			t.Errorf("%s has words, and is not declared", code)
		}
	}
}

func TestNotesAreOrderedByTopicAndWeight(t *testing.T) {
	later := note.Note{Code: "later", Topic: note.Exposure, Weight: note.Minor, Text: "From a later release."}
	d := result.Noted{Notes: note.List{note.ObjectiveUnused, note.NoObjective, note.NoDelta, note.Bursts, later, note.Interrupted}}
	Fill(&d)
	var got []string
	for _, n := range ByWeight(d.Notable()) {
		got = append(got, n.Code)
	}
	if !slices.Equal(got, []string{"interrupted", "later", "bursts", "no_delta", "objective_unused"}) || d.Warnings[4] != later.Text {
		t.Errorf("got %q and %q", got, d.Warnings)
	}
}

func TestAnOldDocumentKeepsItsWarnings(t *testing.T) {
	old := []string{Worded(note.NoObjective).Text, Worded(note.NoneCrossed).Text}
	d := result.Noted{Warnings: old}
	Fill(&d)
	shown := ByWeight(d.Notable())
	if !slices.Equal(d.Warnings, old) || d.Notes != nil || len(shown) != 1 || shown[0].Topic != note.Delay {
		t.Errorf("got %v, shown as %v", d, shown)
	}
}

func TestOnlyAWordedDocumentIsWritten(t *testing.T) {
	c := new(result.Check)
	c.Notes.Add(note.AsymptoticOff.With(math.Inf(1)))
	if disk.EncodeJSON(io.Discard, c) == nil {
		t.Error("notes were written without their warnings")
	}
	Fill(c)
	if err := disk.EncodeJSON(io.Discard, c); err != nil {
		t.Fatal(err)
	}
	if data, _ := json.Marshal(c.Notes); !strings.Contains(string(data), `"ratio":null`) {
		t.Errorf("got %s", data)
	}
}
