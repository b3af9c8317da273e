package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
)

// Spans is a file of the times in which users are online.
type Spans struct {
	Hash        string
	Users       []string // in the order in which they first appear
	Rows        []Span
	First, Last int64 // nanoseconds
	Dated       bool  // as a Trace is
	Warnings    []string
}

// Span is one row of Spans.
type Span struct {
	User       int32
	Start, End int64
}

const spanAdvice = "give each row a user, a start and an end, under the header user,start,end; each time is a number, or a date with its time of day"

// The columns of a span, and the words that name each.
const (
	spanUser = iota
	spanStart
	spanEnd
)

var spanWords = [...][]string{
	spanUser:  {"user", "userid", "username", "client", "device", "phone", "sender", "subscriber"},
	spanStart: {"start", "started", "begin", "from", "since", "login", "connect", "connected"},
	spanEnd:   {"end", "ended", "stop", "until", "to", "logout", "disconnect", "disconnected"},
}

// plainWords change no column's meaning. A name with any other word, such as offline or agent, is not understood.
var plainWords = []string{"id", "name", "time", "date", "datetime", "timestamp", "ts", "at", "utc", "session", "online"}

// spanRow is a row whose times wait until the whole file has shown how to read them.
type spanRow struct {
	line       int
	user       int32
	start, end []byte
}

// LoadSpans reads a file. Of the Options it takes the separator, the unit of time and the order of dates. Its errors are faults.
func LoadSpans(path string, o Options) (*Spans, error) {
	lines, err := text.Open(path)
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	r, err := newReader(lines, o)
	if err != nil {
		return nil, err
	}
	l, err := findSpans(r)
	if err != nil {
		return nil, lines.Explain(err)
	}
	if k := slices.IndexFunc(l.unread, isState); k >= 0 {
		return nil, fault.New(path, "", "the column %s suggests that not every row is a span online; keep only those that are, and remove it", text.Quote(l.unread[k]))
	}
	columns := l.columns
	o.TimeUnit = cmp.Or(o.TimeUnit, l.unit)
	var rows []spanRow
	u := users{byName: map[string]int32{}, whole: true}
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Comment || row.Line < l.firstLine {
			continue
		}
		if slices.ContainsFunc(columns[:], func(j int) bool { return len(row.Field(j)) == 0 }) {
			return nil, r.Explain(fault.AtLine(path, row.Line, "a field of this row is empty or missing; %s", spanAdvice))
		}
		if len(row.Fields) > l.width && r.Format == "" {
			return nil, fault.AtLine(path, row.Line, "this row has %d fields and the others have %d; quote a field that holds the separator", len(row.Fields), l.width)
		}
		user, err := u.sender(row.Field(columns[spanUser]))
		if err != nil {
			return nil, fault.AtLine(path, row.Line, "the user %s %v", text.Quote(row.Field(columns[spanUser])), err)
		}
		rows = append(rows, spanRow{row.Line, user, slices.Clone(row.Field(columns[spanStart])), slices.Clone(row.Field(columns[spanEnd]))})
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	s, err := timeSpans(path, rows, o)
	if err == nil {
		s.Users, s.Hash, s.Warnings = u.names, r.Hash(), append(r.Warnings(), u.warnings()...)
	}
	if err == nil && l.unread != nil {
		s.Warnings = append(s.Warnings, "Every row counts as a span online. These columns are not read: "+text.List(l.unread, 5)+".")
	}
	return s, err
}

func isState(name string) bool {
	return slices.Contains([]string{"status", "state", "online", "offline"}, strings.ToLower(name))
}

var wordsOfName = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)

// spanLayout is where a file has its spans.
type spanLayout struct {
	columns          [3]int
	width, firstLine int
	unit             string   // of the times, if the header gives it
	unread           []string // the other columns
}

// findSpans goes by a header, or without one by position.
func findSpans(r *table.Reader) (spanLayout, error) {
	first := slices.IndexFunc(r.Sample, func(row table.Row) bool {
		return !row.Comment && len(row.Fields) > spanEnd && slices.ContainsFunc(row.Fields, isTime)
	})
	if first < 0 {
		return spanLayout{}, fault.New(r.Path, "", "no row holds a span; %s", spanAdvice)
	}
	above, row := r.Sample[:first], r.Sample[first]
	if r.Header != nil {
		above = []table.Row{{Fields: r.Header.Fields}}
	}
	for _, header := range above {
		if l := layoutOfSpans(header); slices.Min(l.columns[:]) >= 0 {
			return l, nil
		}
	}
	l := spanLayout{columns: [3]int{spanUser, spanStart, spanEnd}, width: len(spanWords), firstLine: row.Line}
	if len(row.Fields) > l.width || slices.ContainsFunc(above, func(h table.Row) bool { return !h.Comment && len(h.Fields) >= l.width }) {
		return l, fault.AtLine(r.Path, row.Line, "it is not clear which columns hold the user, the start and the end; %s", spanAdvice)
	}
	return l, nil
}

// layoutOfSpans has -1 for a column that the header does not name, or names twice.
func layoutOfSpans(header table.Row) spanLayout {
	l := spanLayout{columns: [3]int{-1, -1, -1}, width: len(header.Fields), firstLine: header.Line + 1}
	var claims [len(spanWords)][]int
	stated := map[string]bool{}
	for j, name := range header.Fields {
		role, unit := nameOfSpanColumn(name)
		if role < 0 {
			continue
		}
		if claims[role] = append(claims[role], j); role != spanUser {
			l.unit, stated[unit] = unit, true
		}
	}
	for role, columns := range claims {
		if len(columns) == 1 && len(stated) == 1 {
			l.columns[role] = columns[0]
		}
	}
	if start, end := l.columns[spanStart], l.columns[spanEnd]; l.width == len(l.columns) && min(start, end) >= 0 {
		l.columns[spanUser] = len(l.columns) - start - end // the one that is left
	}
	for j, name := range header.Fields {
		if len(name) > 0 && !slices.Contains(l.columns[:], j) {
			l.unread = append(l.unread, string(name))
		}
	}
	return l
}

// nameOfSpanColumn returns the column that a name stands for, or -1, and any unit in it.
func nameOfSpanColumn(name []byte) (role int, unit string) {
	role = -1
	for _, word := range wordsOfName.FindAllString(string(name), -1) {
		word = strings.ToLower(word)
		switch named := slices.IndexFunc(spanWords[:], func(words []string) bool { return slices.Contains(words, word) }); {
		case named >= 0 && (role < 0 || role == named):
			role = named
		case units.Among(word) != "":
			unit = units.Among(word)
		case !slices.Contains(plainWords, word):
			return -1, ""
		}
	}
	return role, unit
}

// timeSpans takes the one order of day and month under which every span can be read.
func timeSpans(path string, rows []spanRow, o Options) (*Spans, error) {
	s, err := readTimes(path, rows, o)
	if err != errOrder {
		return s, err
	}
	var readings []*Spans
	var firstFault error
	for _, o.DateOrder = range DateOrders {
		if s, err := readTimes(path, rows, o); err == nil {
			readings = append(readings, s)
		} else if firstFault == nil {
			firstFault = err
		}
	}
	switch len(readings) {
	case 0:
		return nil, firstFault
	case 1:
		return readings[0], nil
	}
	return nil, fault.AtLine(path, rows[0].line, `no date in the file shows whether the day or the month comes first; set presence.date_order = "%s"`,
		strings.Join(DateOrders, `" or "`))
}

func readTimes(path string, rows []spanRow, o Options) (*Spans, error) {
	const sample = 1000
	c, s := newClock(o), &Spans{First: math.MaxInt64, Last: math.MinInt64}
	var fields [][]byte
	for _, row := range rows[:min(len(rows), sample)] {
		fields = append(fields, row.start, row.end)
	}
	if _, err := c.guessUnit(fields); err != nil {
		return nil, fault.New(path, "", "%v", err)
	}
	read := func(field []byte) (int64, error) {
		time, err := c.read(field)
		if err != nil && err != errOrder {
			err = fmt.Errorf("%s %v", text.Quote(field), err)
		}
		return time, err
	}
	for _, row := range rows {
		start, startErr := read(row.start)
		end, endErr := read(row.end)
		switch err := cmp.Or(startErr, endErr); {
		case errors.Is(err, errOrder):
			return nil, errOrder
		case err != nil:
			return nil, fault.AtLine(path, row.line, "%v", err)
		case end < start:
			return nil, fault.AtLine(path, row.line, "this span ends at %s, before it starts at %s; swap them, or mend the wrong one",
				text.Quote(row.end), text.Quote(row.start))
		}
		s.Rows = append(s.Rows, Span{row.user, start, end})
		s.First, s.Last = min(s.First, start), max(s.Last, end)
	}
	s.Dated = c.length == 0 || unixUnit(float64(s.Last)) == "ns"
	return s, nil
}
