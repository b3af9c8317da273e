package setting

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/BurntSushi/toml"
)

// maxDepth keeps the parser's recursion within the stack.
const maxDepth = 200

// Parse reads TOML. An error that has a line is a toml.ParseError.
func Parse(source string) (Value, error) {
	depth, dots := 0, 0
	for _, c := range []byte(source) {
		switch c {
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(0, depth-1)
		case '.':
			dots++
		case '\n', ',', '=', '#':
			dots = 0
		}
		if depth > maxDepth || dots > 5*maxDepth {
			return Value{}, errors.New("lists, tables or keys are nested too deeply")
		}
	}
	var v Value
	_, err := toml.Decode(source, &v)
	return v, err
}

// UnmarshalTOML gives the parser's values their types. Keys come sorted.
func (v *Value) UnmarshalTOML(data any) error {
	*v = convert(data)
	return nil
}

func convert(data any) Value {
	switch data := data.(type) {
	case bool:
		return ofBool(data)
	case int64:
		return OfInt(data)
	case float64:
		return OfFloat(data)
	case time.Time:
		// The parser gives a time without a zone this machine's, under such a name.
		if strings.HasSuffix(data.Location().String(), "-local") {
			return OfText(strings.TrimSuffix(data.Format("2006-01-02T15:04:05.999999999"), "T00:00:00"))
		}
		return OfText(data.Format(time.RFC3339Nano))
	case []any:
		return OfList(data, convert)
	case []map[string]any:
		return OfList(data, func(table map[string]any) Value { return convert(table) })
	case map[string]any:
		v := Value{Kind: Table}
		for _, key := range slices.Sorted(maps.Keys(data)) {
			v.Fields = append(v.Fields, Field{key, convert(data[key])})
		}
		return v
	}
	return OfText(fmt.Sprint(data))
}

// String writes the value as TOML on one line. Equal numbers are spelt alike.
func (v Value) String() string {
	var parts []string
	switch v.Kind {
	case Bool:
		return strconv.FormatBool(v.Int != 0)
	case Int:
		return strconv.FormatInt(v.Int, 10)
	case Float:
		if v.Float == math.Trunc(v.Float) && math.Abs(v.Float) < 1e15 {
			return strconv.FormatInt(int64(v.Float), 10)
		}
		return strings.ToLower(strconv.FormatFloat(v.Float, 'g', -1, 64))
	case Text:
		return quote(v.Text)
	case List:
		for _, item := range v.List {
			parts = append(parts, item.String())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case Table:
		for _, f := range v.Fields {
			parts = append(parts, bare(f.Key)+" = "+f.Value.String())
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	}
	return ""
}

// Word is String without the quotes of a text.
func (v Value) Word() string {
	if v.Kind == Text {
		return v.Text
	}
	return v.String()
}

// quote writes a string that both TOML and JSON read.
func quote(s string) string {
	b := []byte{'"'}
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case unicode.IsControl(r):
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			b = append(b, string(r)...)
		}
	}
	return string(append(b, '"'))
}

func bare(key string) string {
	if key == "" || strings.Trim(key, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-") != "" {
		return quote(key)
	}
	return key
}

// Document writes a table as a file, with a section for each table in it.
func (v Value) Document() string {
	var b strings.Builder
	lines := func(fields []Field, tables bool) {
		for _, f := range fields {
			switch {
			case f.Value.Kind == Table && !tables:
			case f.Value.Kind == List && len(f.Value.List) > 0 && f.Value.List[0].Kind == Table:
				fmt.Fprintf(&b, "%s = [\n", bare(f.Key))
				for _, item := range f.Value.List {
					fmt.Fprintf(&b, "  %s,\n", item)
				}
				b.WriteString("]\n")
			default:
				fmt.Fprintf(&b, "%s = %s\n", bare(f.Key), f.Value)
			}
		}
	}
	lines(v.Fields, false)
	for _, f := range v.Fields {
		if f.Value.Kind == Table {
			fmt.Fprintf(&b, "\n[%s]\n", bare(f.Key))
			lines(f.Value.Fields, true)
		}
	}
	return strings.TrimPrefix(b.String(), "\n")
}
