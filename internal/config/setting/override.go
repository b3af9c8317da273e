package setting

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ParseOverride reads KEY=VALUE, where the value is TOML or a bare word.
func ParseOverride(assignment string) (Field, error) {
	key, written, err := cutAssignment(assignment)
	if err != nil {
		return Field{}, err
	}
	value, err := parseWord(written)
	return Field{key, value}, err
}

// ParseAxis reads KEY=A,B,C into a key with a list.
func ParseAxis(assignment string) (Field, error) {
	key, written, err := cutAssignment(assignment)
	if err != nil {
		return Field{}, err
	}
	axis := Field{key, Value{Kind: List}}
	for _, word := range splitOutside(written, ',') {
		value, err := parseWord(word)
		if err != nil {
			return Field{}, err
		}
		axis.Value.List = append(axis.Value.List, value)
	}
	return axis, nil
}

func cutAssignment(assignment string) (key, value string, err error) {
	parts := splitOutside(assignment, '=')
	key = strings.TrimSpace(parts[0])
	if len(parts) < 2 || key == "" || !utf8.ValidString(assignment) {
		return "", "", errors.New("write KEY=VALUE, such as objective.mean=3")
	}
	return key, strings.Join(parts[1:], "="), nil
}

func parseWord(word string) (Value, error) {
	word = strings.TrimSpace(word)
	if word == "" {
		return Value{}, errors.New(`a value is empty; give one, or "" for an empty text`)
	}
	doc, err := Parse("v = " + word)
	if err != nil {
		doc, err = Parse("v = " + quoteUnits(word))
	}
	switch v := doc.Get("v"); {
	case err == nil && len(doc.Fields) == 1 && (v.Kind >= List || !strings.Contains(word, "#") || strings.ContainsAny(word[:1], `"'`)):
		if v.Kind < Text {
			v.Text = word
		}
		return v, nil
	case strings.ContainsAny(word[:1], `[{"'`):
		return Value{}, fmt.Errorf(`%.60s is not valid TOML; close its brackets and quote its words, as in ["lsda", "sda"]`, word)
	}
	return OfText(word), nil
}

// unitOrString matches strings too, so that nothing within one passes for a unit.
var unitOrString = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|([\[,=]\s*)([\d.]+(?:e-?\d+)?/?(?:[\d.]*(?:[num]s|[smhdw]))+)\b`)

// quoteUnits quotes the times and rates in a list or a table, as in [1/s, 2/s].
func quoteUnits(written string) string {
	if !strings.ContainsAny(written[:1], "[{") {
		return written
	}
	return unitOrString.ReplaceAllStringFunc(written, func(match string) string {
		if parts := unitOrString.FindStringSubmatch(match); parts[2] != "" {
			return parts[1] + quote(parts[2])
		}
		return match
	})
}

// splitOutside cuts s at each separator that is in no quotes or brackets. A
// quote opens only where a word starts, so that O'Brien is a word.
func splitOutside(s string, separator byte) []string {
	var parts []string
	start := 0
	depth := 0
	quote := byte(0)
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quote == '"' && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case (c == '"' || c == '\'') && (i == 0 || strings.IndexByte(" ,.=[{", s[i-1]) >= 0):
			quote = c
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		case c == separator && depth <= 0:
			parts = append(parts, s[start:i])
			start = i + 1
		}
	}
	return append(parts, s[start:])
}

// Override returns the table with a dotted key set. Within a list, a part of
// the key is an element's name or its position from 1.
func (v Value) Override(f Field) (Value, error) {
	path := splitOutside(f.Key, '.')
	for i := range path {
		path[i] = strings.Trim(strings.TrimSpace(path[i]), `"'`)
		if path[i] == "" || i > maxDepth {
			return v, errors.New("this is no key; write names joined by dots, such as objective.mean")
		}
	}
	f.Value.Overrides = true
	return v.override(path, f.Value)
}

func (v Value) override(path []string, value Value) (_ Value, err error) {
	switch {
	case len(path) == 0:
		value.Repeats = v.Kind == Text && v.Text == value.Text && (v.Repeats || !v.Overrides)
		return value, nil
	case v.Kind == Table || v.Kind == Missing:
		value, err = v.Get(path[0]).override(path[1:], value)
		return v.With(path[0], value), err
	case v.Kind != List:
		return v, fmt.Errorf("%q would lie within the single value %.40s; shorten the key", path[0], v)
	}
	i := slices.IndexFunc(v.List, func(item Value) bool { return item.Get("name").Text == path[0] })
	if position, err := strconv.Atoi(path[0]); i < 0 && err == nil {
		i = position - 1
	}
	if i < 0 || i >= len(v.List) {
		return v, fmt.Errorf("the list has no element %q; give an element's name, or a position from 1 to %d", path[0], len(v.List))
	}
	v.List = slices.Clone(v.List)
	v.List[i], err = v.List[i].override(path[1:], value)
	return v, err
}
