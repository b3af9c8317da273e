package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
)

// reader collects what is wrong with a file.
type reader struct {
	file     File
	scenario *Scenario // as far as it has been read
	faults   []error
	notes    note.List
	// roundFlag, if set, stands for traffic.round in advice.
	roundFlag string
}

// section reads one table. A faulty key gives a harmless value, so that reading
// goes on and finds every other fault.
type section struct {
	*reader
	path     string
	in       setting.Value
	resolved setting.Value // what was read, defaults included
	asked    []string
	missing  []setting.Field // with the fix as text

	kind    string
	unsure  bool     // the kind is faulty, so the keys cannot be judged
	foreign []string // the keys of other kinds
}

// required is the default of a key that has none.
var required = setting.Value{}

func (s *section) where(key string) string { return strings.Trim(s.path+"."+key, ".") }

func (s *section) fault(key, format string, args ...any) {
	s.faults = append(s.faults, fault.New(s.file.Path, s.where(key), format, args...))
}

func (s *section) wrong(key string, v setting.Value, want string) {
	if _, err := fmt.Sscan(v.Text, new(float64)); v.Kind == setting.Text && err == nil && !withUnit(v) && strings.Contains(want, "number") {
		want += ", without quotes"
	}
	s.fault(key, "%s is not allowed; use %s", text.Short(v.String(), 60), want)
}

func (s *section) has(key string) bool {
	if !slices.Contains(s.asked, key) {
		s.asked = append(s.asked, key)
	}
	return s.in.Get(key).Kind != setting.Missing
}

// take returns a key's value or its default, and whether there is either.
func (s *section) take(key string, otherwise setting.Value, want string) (setting.Value, bool) {
	v := otherwise
	if s.has(key) {
		v = s.in.Get(key)
	} else if v.Kind == setting.Missing {
		s.lack(key, "give "+want)
	}
	s.resolved = s.resolved.With(key, v)
	return v, v.Kind != setting.Missing
}

func (s *section) lack(key, fix string) {
	s.missing = append(s.missing, setting.Field{Key: key, Value: setting.OfText(fix)})
}

func (s *section) whole(key string, least, most int, otherwise setting.Value) int {
	want := fmt.Sprintf("a whole number from %s to %s", text.Count(least), text.Count(most))
	v, ok := s.take(key, otherwise, want)
	if v.Kind == setting.Float && v.Float == math.Trunc(v.Float) && math.Abs(v.Float) < 1e15 {
		v = setting.OfInt(int64(v.Float))
	}
	if v.Kind == setting.Int && v.Int >= int64(least) && v.Int <= int64(most) {
		return int(v.Int)
	}
	if ok {
		s.wrong(key, v, want)
	}
	return 0
}

// span is the real numbers that a key allows.
type span struct {
	least, most float64
	open        bool // least itself is not allowed
}

func (r span) holds(v setting.Value) bool {
	return v.Number() && v.Float <= r.most && (v.Float > r.least || v.Float == r.least && !r.open)
}

func (r span) String() string {
	if r.open {
		return fmt.Sprintf("above %s and at most %s", text.Number(r.least), text.Number(r.most))
	}
	return fmt.Sprintf("from %s to %s", text.Number(r.least), text.Number(r.most))
}

func (s *section) real(key string, allowed span, otherwise setting.Value) (value float64, ok bool) {
	v, ok := s.take(key, otherwise, "a number "+allowed.String())
	if allowed.holds(v) {
		return v.Float, true
	}
	if ok {
		s.wrong(key, v, "a number "+allowed.String())
	}
	return allowed.most, false
}

// reals reads a list. It is nil on a fault.
func (s *section) reals(key string, allowed span) []float64 {
	want := "a list of numbers " + allowed.String()
	v, ok := s.take(key, required, want)
	if ok && len(v.List) == 0 {
		s.wrong(key, v, want)
	}
	var values []float64
	for i, item := range v.List {
		if !allowed.holds(item) {
			s.wrong(fmt.Sprintf("%s.%d", key, i+1), item, "a number "+allowed.String())
			return nil
		}
		values = append(values, item.Float)
	}
	return values
}

func (s *section) text(key string, otherwise setting.Value, want string) string {
	v, ok := s.take(key, otherwise, want)
	if v.Text == "" && ok {
		s.wrong(key, v, want+", in quotes")
	} else if ok {
		s.resolved = s.resolved.With(key, setting.OfText(v.Text))
	}
	return v.Text
}

// label reads a name, in one spelling of its accents.
func (s *section) label(key string, otherwise setting.Value, want string) string {
	name := norm.NFC.String(s.text(key, otherwise, want))
	if name != "" {
		s.resolved = s.resolved.With(key, setting.OfText(name))
	}
	return name
}

// choice returns one of the options: on a fault the nearest, or "".
func (s *section) choice(key string, options []string, otherwise setting.Value) string {
	word := s.text(key, otherwise, "one of "+strings.Join(options, ", "))
	if word != "" && !slices.Contains(options, word) {
		s.fault(key, "%s is unknown; %s", text.Quote(word), fault.Choose(word, options))
		return fault.Nearest(word, options)
	}
	return word
}

// either returns which of two keys that exclude each other is set, or "". An
// override displaces the file's.
func (s *section) either(a, b string) string {
	switch hasA, hasB := s.has(a), s.has(b); {
	case !hasA && !hasB:
		return ""
	case !hasA:
		return b
	case !hasB:
	case s.in.Get(a).Overrides == s.in.Get(b).Overrides:
		s.fault(b, "this and %s exclude each other; keep one", a)
	case s.in.Get(b).Overrides:
		s.displace(a, b)
		return b
	default:
		s.displace(b, a)
	}
	return a
}

func (s *section) displace(key, by string) {
	s.notes.Add(note.Overridden.Of(s.where(key), s.where(by)))
}

// dataFile reads the name of a data file, and returns where it is.
func (s *section) dataFile(key string) string {
	name := s.text(key, required, "the path of a file")
	if name == "" {
		return ""
	}
	path := s.file.locate(name)
	if err := text.Readable(path); err != nil {
		s.fault(key, "cannot read %s: %v; give a path that is absolute or relative to the scenario file", text.Printable(path), err)
	}
	return path
}

// table reads a table under a key, and reports whether there is one.
func (s *section) table(key string, read func(*section)) bool {
	if !s.has(key) {
		return false
	}
	s.resolved = s.resolved.With(key, s.within(s.where(key), s.in.Get(key), read))
	return true
}

// tables reads a list of tables that must not be empty.
func (s *section) tables(key string, most int, want string, read func(*section)) {
	v, ok := s.take(key, required, want)
	if !ok {
		return
	}
	if len(v.List) == 0 || len(v.List) > most {
		s.wrong(key, v, fmt.Sprintf("%s, at most %s", want, text.Count(most)))
		return
	}
	list := setting.Value{Kind: setting.List}
	for i, item := range v.List {
		label := fmt.Sprint(i + 1)
		if name := item.Get("name").Text; name != "" {
			label = text.Short(name, 40)
		}
		list.List = append(list.List, s.within(s.where(key)+"."+label, item, read))
	}
	s.resolved = s.resolved.With(key, list)
}

// within reads a table, reports the keys that read lacked or left, and returns
// the resolved table.
func (r *reader) within(path string, in setting.Value, read func(*section)) setting.Value {
	s := &section{reader: r, path: path, in: in, resolved: setting.Value{Kind: setting.Table}}
	if in.Kind != setting.Table {
		s.wrong("", in, "a table, such as { kind = \"…\" }")
		s.reader = &reader{file: r.file, scenario: r.scenario} // its keys' faults would say nothing more
	}
	read(s)
	for _, f := range in.Fields {
		foreign := slices.Contains(s.foreign, f.Key)
		switch near := fault.Nearest(f.Key, s.asked); {
		case slices.Contains(s.asked, f.Key) || foreign && s.unsure:
		case foreign && in.Get("kind").Overrides && !f.Value.Overrides:
			s.displace(f.Key, "kind")
		case foreign:
			s.fault(f.Key, "this key does not apply here; remove it (this %s takes %s)", s.kind, strings.Join(s.asked, ", "))
		case path != "" && slices.Contains(topKeys, f.Key):
			s.fault(f.Key, "this key belongs to no table; move it to the top of the file, above the first [table]")
		default:
			s.fault(text.Short(f.Key, 60), "there is no such key; %s", fault.Choose(f.Key, s.asked))
			s.missing = slices.DeleteFunc(s.missing, func(m setting.Field) bool { return m.Key == near })
		}
	}
	for _, m := range s.missing {
		s.fault(m.Key, "this is missing; %s", m.Value.Text)
	}
	return s.resolved
}
