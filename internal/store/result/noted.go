package result

import (
	"slices"

	"mixsim/internal/note"
)

// Noted is a document's caveats. The code that computes raises the Notes, and words.Fill then
// writes a warning for each, in the same order. Older documents have only the Warnings.
type Noted struct {
	Warnings []string  `json:"warnings"`
	Notes    note.List `json:"remarks,omitzero"`
}

// Caveats lets one function word every document that embeds a Noted.
func (n *Noted) Caveats() *Noted { return n }

// Unworded reports whether the warnings are still to be written. Package disk refuses such a document.
func (n *Noted) Unworded() bool { return len(n.Warnings) < len(n.Notes) }

// Notable returns the notes that people need. The warnings of an older document become notes that have only a text.
func (n *Noted) Notable() note.List {
	notes := slices.Clone(n.Notes)
	for _, w := range n.Warnings[min(len(notes), len(n.Warnings)):] {
		if w != "There is no objective, so the distance from it is null." { // the one silent warning that had no note
			notes = append(notes, note.Note{Weight: note.Major, Text: w})
		}
	}
	return slices.DeleteFunc(notes, func(n note.Note) bool { return n.Weight == note.Silent })
}
