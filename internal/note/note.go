// Package note is what a result says about its own figures. The code that computes raises a note, and view/words words it.
package note

import (
	"encoding/json"
	"math"
)

// Topic names the figures that a note belongs beside.
type Topic string

// Weight orders the notes of one topic.
type Weight int

// The topics and the weights. Results store both.
const (
	Verdict, Exposure, Links, Delay, Theory, Overrides Topic = "verdict", "exposure", "links", "delay", "theory", "overrides"

	Silent Weight = 0 // only a program needs the note
	Minor  Weight = 1 // the note explains a null, a formula or a choice, and stands beside that figure
	Major  Weight = 2 // a warning: the user should act on it, or doubt a figure
)

// Note is one caveat. Those in codes.go are ready to raise, and With and Of return a copy that has values.
type Note struct {
	Code    string            `json:"code"`
	Topic   Topic             `json:"topic"`
	Weight  Weight            `json:"weight"`
	Numbers map[string]Number `json:"numbers,omitempty"`
	Names   []string          `json:"names,omitempty"`
	Inner   *Note             `json:"note,omitempty"` // the note of a point, which a sweep repeats
	Text    string            `json:"text"`           // empty until the note is worded
	keys    []string          // of Numbers, in the order that With takes
}

// With gives the note its numbers, in the order of its declaration.
func (n Note) With(numbers ...float64) Note {
	n.Numbers = map[string]Number{}
	for i, key := range n.keys {
		n.Numbers[key] = Number(numbers[i])
	}
	return n
}

// Of gives the note the names that it is about.
func (n Note) Of(names ...string) Note {
	n.Names = names
	return n
}

// Number is null in JSON unless it is finite, so that no result is lost to its own note.
type Number float64

// MarshalJSON implements json.Marshaler.
func (v Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(v))
}

// List is notes in the order in which they were raised.
type List []Note

// Add raises notes. It never writes into an array that a copy of the list shares.
func (l *List) Add(notes ...Note) { *l = append((*l)[:len(*l):len(*l)], notes...) }

// AddInput passes on what a reader of input says about a file, which may be left unnamed.
func (l *List) AddInput(sayings []string, file ...string) {
	for _, said := range sayings {
		l.Add(Input.Of(append([]string{said}, file...)...))
	}
}
