// Package trace reads recorded messages from files as people have them, and
// cuts them into rounds.
//
// Whatever a file leaves open is either a fault that names the key that settles
// it, or a warning that says what was assumed.
package trace

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"path/filepath"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
)

const (
	maxRows   = 200_000_000
	chunkRows = 1 << 16 // rows are kept in chunks, which never need copying
	rowBytes  = 32      // a row, and what cutting it into rounds adds
)

// Column is chosen by name, by position from 1, or not at all.
type Column struct {
	Name     string
	Position int
}

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	Columns     [roles]Column // as in Roles
	Separator   byte
	TimeUnit    string // one of TimeUnits
	DateOrder   string // one of DateOrders
	SkipBadRows bool
}

// Trace is a file's messages, in the file's order.
type Trace struct {
	Path, Hash    string
	Rows, Skipped int
	First, Last   int64 // nanoseconds
	HasReceivers  bool
	// Dated says that the times are dates, and not counted from an unknown moment.
	Dated bool
	// Understood is the options with the columns and the kind of time filled in.
	Understood Options
	// Form and Layout say how the file was read, for people.
	Form, Layout string
	Warnings     []string

	users  []string
	chunks [][]message
	clock  clock
}

type message struct {
	time             int64
	sender, receiver int32 // indices of users; 0 for a missing receiver
}

func (t *Trace) messages() iter.Seq[message] {
	return func(yield func(message) bool) {
		for _, chunk := range t.chunks {
			for _, m := range chunk {
				if !yield(m) {
					return
				}
			}
		}
	}
}

// Load reads a file. Its errors are faults.
func Load(path string, o Options) (*Trace, error) {
	return load(func() (*text.Lines, error) { return text.Open(path) }, o)
}

func load(open func() (*text.Lines, error), o Options) (*Trace, error) {
	t, err := pass(open, o, read)
	if err == errOrder {
		o.DateOrder, err = pass(open, o, findOrder)
		if err == nil {
			t, err = pass(open, o, read)
		}
	}
	return t, err
}

// pass opens the file, finds its layout, and hands both to visit.
func pass[T any](open func() (*text.Lines, error), o Options, visit func(*table.Reader, *layout, Options) (T, error)) (none T, _ error) {
	lines, err := open()
	if err != nil {
		return none, err
	}
	defer lines.Close()
	r := table.NewReader(lines, o.Separator)
	if err := r.Err(); err != nil {
		return none, err
	}
	l, err := findLayout(r, o)
	if err != nil {
		return none, err
	}
	return visit(r, l, o)
}

// findOrder reads on until the dates leave one order of day and month.
func findOrder(r *table.Reader, l *layout, _ Options) (string, error) {
	possible := dayFirst | monthFirst | yearFirst
	example := ""
	line := 0
	var c calendar
	for row := r.Next(); row != nil; row = r.Next() {
		fields, err := l.cut(row)
		if row.Comment || row.Line < l.first || err != nil || c.parse(fields[when]) != nil || c.orders() == 0 {
			continue
		}
		fits := 0
		for order := dayFirst; order <= yearFirst; order *= 2 {
			if _, err := c.nanoseconds(order); err == nil {
				fits |= order & c.orders()
			}
		}
		if line == 0 {
			example, line = text.Quote(fields[when]), row.Line
		}
		if possible&fits != 0 { // any other row is a bad one, which read reports
			possible &= fits
		}
		if bits.OnesCount(uint(possible)) == 1 {
			return DateOrders[bits.TrailingZeros(uint(possible))], nil
		}
	}
	if err := r.Err(); err != nil {
		return "", err
	}
	return "", fault.AtLine(r.Path, line, `%s is ambiguous, and no date in the file shows whether the day or the month comes first; set date_order = "%s"`, example, strings.Join(DateOrders, `" or "`))
}

func read(r *table.Reader, l *layout, o Options) (*Trace, error) {
	t := &Trace{Path: r.Path, First: math.MaxInt64, Last: math.MinInt64, HasReceivers: l.column[receiver] >= 0, Warnings: l.warnings}
	u := users{byName: map[string]int32{}}
	var firstBad error
	var lookalikes, firstLookalike int
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Comment {
			if l.resembles(row) {
				lookalikes++
				if lookalikes == 1 {
					firstLookalike = row.Line
				}
			}
			continue
		}
		if row.Line < l.first {
			continue
		}
		m, err := l.message(row, &u)
		switch {
		case err == errOrder:
			return nil, err
		case err != nil && !o.SkipBadRows:
			return nil, fault.AtLine(r.Path, row.Line, "%v (or set skip_bad_rows = true to skip and count such rows)", err)
		case err != nil:
			t.Skipped++
			if firstBad == nil {
				firstBad = fault.AtLine("", row.Line, "%v", err)
			}
			continue
		}
		if t.Rows%chunkRows == 0 {
			if need := float64(t.Rows*rowBytes) + u.bytes; t.Rows >= maxRows || need > machine.Memory() {
				return nil, fault.AtLine(r.Path, row.Line, "the rows so far need %s; the limits are %s rows and the %s of memory here, so keep only a part of the trace", machine.Bytes(need), text.Count(maxRows), machine.Bytes(machine.Memory()))
			}
			t.chunks = append(t.chunks, make([]message, 0, chunkRows))
		}
		last := &t.chunks[len(t.chunks)-1]
		*last = append(*last, m)
		t.Rows++
		t.First = min(t.First, m.time)
		t.Last = max(t.Last, m.time)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if t.Rows == 0 {
		return nil, fault.New(r.Path, "", "every row is bad, the first in %v", firstBad)
	}
	if t.Skipped > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("Skipped %s, the first in %v.", text.Counted(t.Skipped, "bad row"), firstBad))
	}
	if lookalikes > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s, from line %d on, would be messages without the first character; quote ids that start with # or %%.", text.Counted(lookalikes, "comment"), firstLookalike))
	}
	t.users = u.names
	t.Hash = r.Hash()
	t.Warnings = append(append(t.Warnings, r.Warnings()...), u.warnings()...)
	return t, t.conclude(r, l, o)
}

func (l *layout) message(row *table.Row, u *users) (m message, err error) {
	fields, err := l.cut(row)
	if err != nil {
		return m, err
	}
	role := when
	m.time, err = l.clock.read(fields[when])
	if err == nil {
		role = sender
		m.sender, err = u.number(fields[sender])
	}
	if err == nil && l.column[receiver] >= 0 {
		role = receiver
		m.receiver, err = u.number(fields[receiver])
	}
	if err != nil && err != errOrder {
		err = errors.New(text.Quote(fields[role]) + " " + err.Error())
	}
	return m, err
}

// resembles reports whether a comment may be a message whose sender starts
// with a comment's mark.
func (l *layout) resembles(comment *table.Row) bool {
	fields, err := l.cut(comment)
	if err != nil || len(comment.Fields) < l.width || comment.Line < l.first && isNumber(fields[sender]) {
		return false // KONECT counts its rows and users in a comment
	}
	_, err = l.clock.read(fields[when])
	return err == nil
}

// conclude records how the file was read.
func (t *Trace) conclude(r *table.Reader, l *layout, o Options) error {
	t.clock = l.clock
	t.Understood = o
	t.Dated = l.clock.length == 0 || unixUnit(float64(t.Last)) == "ns"
	t.Understood.TimeUnit = l.clock.unit
	for role, j := range l.column {
		t.Understood.Columns[role] = Column{Position: j + 1}
	}
	t.Layout = l.describeAll()
	t.Form = strings.TrimPrefix(r.Packing+", "+r.Encoding, ", ")
	t.Form += ", " + table.SeparatorName(r.Separator) + "-separated"
	for i, warning := range t.Warnings {
		t.Warnings[i] = filepath.Base(t.Path) + ": " + warning
	}
	if !l.clock.guessed || t.First < 20_000e9 || t.Last > 80_000e9 || l.clock.unit != "s" {
		return nil
	}
	dayNumbers := l.header != nil && bytes.Contains(bytes.ToLower(l.header.Field(l.column[when])), []byte("date"))
	for m := range t.messages() {
		dayNumbers = dayNumbers || m.time%1e9 != 0
	}
	if dayNumbers {
		return fault.New(t.Path, "time_unit", `times such as %.10g could be a spreadsheet's day numbers or seconds; set time_unit = %q or "s"`, float64(t.First)/1e9, spreadsheet)
	}
	return nil
}
