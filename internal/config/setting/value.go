// Package setting is the tree of keys and values that a scenario file holds,
// before they mean anything.
package setting

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
)

// Kind is the type of a Value.
type Kind int

// The kinds of value. A TOML date is Text.
const (
	Missing Kind = iota
	Bool
	Int
	Float
	Text
	List
	Table
)

// Value is one node of the tree. Values are never changed, so trees share them.
type Value struct {
	Kind   Kind
	Int    int64   // also a Bool, as 0 or 1
	Float  float64 // also an Int
	Text   string  // also the spelling of any single value from the command line
	List   []Value
	Fields []Field
	// Overrides says that the value comes from the command line or a sweep.
	Overrides bool
	// Repeats says that it overrides the file's own text with the same.
	Repeats bool
}

// Field is one entry of a table.
type Field struct {
	Key   string
	Value Value
}

// OfInt returns a whole number.
func OfInt[N int | int64](n N) Value { return Value{Kind: Int, Int: int64(n), Float: float64(n)} }

// OfFloat returns a real number.
func OfFloat(v float64) Value { return Value{Kind: Float, Float: v} }

// OfText returns a string.
func OfText(s string) Value { return Value{Kind: Text, Text: s} }

// OfList returns a list, whose elements of makes.
func OfList[T any](items []T, of func(T) Value) Value {
	v := Value{Kind: List}
	for _, item := range items {
		v.List = append(v.List, of(item))
	}
	return v
}

func ofBool(b bool) Value {
	if b {
		return Value{Kind: Bool, Int: 1}
	}
	return Value{Kind: Bool}
}

// Number reports whether the value is one, and finite.
func (v Value) Number() bool {
	return v.Kind == Int || v.Kind == Float && !math.IsNaN(v.Float) && !math.IsInf(v.Float, 0)
}

func (v Value) find(key string) int {
	return slices.IndexFunc(v.Fields, func(f Field) bool { return f.Key == key })
}

// Get follows keys through tables.
func (v Value) Get(keys ...string) Value {
	for _, key := range keys {
		i := v.find(key)
		if i < 0 {
			return Value{}
		}
		v = v.Fields[i].Value
	}
	return v
}

// With returns the table with one key set, or removed if value is Missing.
func (v Value) With(key string, value Value) Value {
	v.Kind = Table
	v.Fields = slices.Clone(v.Fields)
	switch i := v.find(key); {
	case i >= 0 && value.Kind == Missing:
		v.Fields = slices.Delete(v.Fields, i, i+1)
	case i >= 0:
		v.Fields[i].Value = value
	case value.Kind != Missing:
		v.Fields = append(v.Fields, Field{key, value})
	}
	return v
}

// Leaves returns what is no table, by dotted key.
func (v Value) Leaves() []Field {
	var leaves []Field
	for _, f := range v.Fields {
		if f.Value.Kind != Table {
			leaves = append(leaves, f)
		}
		for _, leaf := range f.Value.Leaves() {
			leaves = append(leaves, Field{f.Key + "." + leaf.Key, leaf.Value})
		}
	}
	return leaves
}

// Differences says, a line for each key, how the table now differs from before.
func Differences(before, now Value) []string {
	spellings := map[string][2]string{}
	for side, table := range []Value{before, now} {
		for _, leaf := range table.Leaves() {
			both := spellings[leaf.Key]
			both[side] = leaf.Value.String()
			spellings[leaf.Key] = both
		}
	}
	var lines []string
	for _, key := range slices.Sorted(maps.Keys(spellings)) {
		if both := spellings[key]; both[0] != both[1] {
			lines = append(lines, fmt.Sprintf("%s was %s and is now %s", key, excerpt(both[0], both[1]), excerpt(both[1], both[0])))
		}
	}
	return lines
}

// excerpt returns s, or if that is long the place where it departs from other.
func excerpt(s, other string) string {
	const most = 70
	if s == "" {
		return "not set"
	}
	a := []rune(s)
	b := []rune(other)
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	if same > most/2 && len(a) > most {
		a = append([]rune("…"), a[same-most/2:]...)
	}
	if len(a) > most {
		return string(a[:most]) + "…"
	}
	return string(a)
}

// MarshalJSON keeps the order of the keys.
func (v Value) MarshalJSON() ([]byte, error) { return v.appendJSON(nil), nil }

func (v Value) appendJSON(b []byte) []byte {
	switch v.Kind {
	case Missing:
		return append(b, "null"...)
	case List:
		b = append(b, '[')
		for _, item := range v.List {
			b = append(item.appendJSON(b), ',')
		}
		return append(bytes.TrimSuffix(b, []byte(",")), ']')
	case Table:
		b = append(b, '{')
		for _, f := range v.Fields {
			b = append(f.Value.appendJSON(append(append(b, quote(f.Key)...), ':')), ',')
		}
		return append(bytes.TrimSuffix(b, []byte(",")), '}')
	}
	return append(b, v.String()...)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (v *Value) UnmarshalJSON(data []byte) (err error) {
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	*v, err = decodeJSON(d)
	return err
}

func decodeJSON(d *json.Decoder) (v Value, err error) {
	token, err := d.Token()
	switch token := token.(type) {
	case bool:
		return ofBool(token), nil
	case string:
		return OfText(token), nil
	case json.Number:
		if n, err := strconv.ParseInt(string(token), 10, 64); err == nil {
			return OfInt(n), nil
		}
		f, err := token.Float64()
		return OfFloat(f), err
	case json.Delim:
		v.Kind = Table
		if token == '[' {
			v.Kind = List
		}
		for err == nil && d.More() {
			var item Value
			item, err = decodeJSON(d)
			if v.Kind == List {
				v.List = append(v.List, item)
			} else if err == nil {
				f := Field{Key: item.Text}
				f.Value, err = decodeJSON(d)
				v.Fields = append(v.Fields, f)
			}
		}
		_, closing := d.Token()
		return v, errors.Join(err, closing)
	}
	return v, err
}
