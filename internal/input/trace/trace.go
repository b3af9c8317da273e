// Package trace reads recorded messages from files as people have them, and
// cuts them into rounds.
//
// It reads what a file states or what is beyond doubt. Anything else is a fault
// that names the key that settles it or, where a usual layout fits, a warning
// that says what was assumed.
package trace

import (
	"iter"
	"math/bits"
	"os"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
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
	// ReceiverSeparator parts several receivers in one field. It is one of ReceiverSeparators.
	ReceiverSeparator string
}

// Trace is a file's messages, in the file's order.
type Trace struct {
	Path, Hash   string
	Rows         int   // messages: a row with several receivers is one to each
	Skipped      int   // rows
	First, Last  int64 // nanoseconds
	HasReceivers bool
	// Dated says that the times are dates, and not counted from an unknown moment.
	Dated bool
	// Understood is the options with all filled in that is beyond doubt. A guess
	// is left out, since a key would silence its warning.
	Understood Options
	// Guessed says that the columns or the unit of time are a guess.
	Guessed bool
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
	opened := false
	return load(func() (*text.Lines, error) {
		if info, err := os.Stat(path); opened && err == nil && !info.Mode().IsRegular() {
			return nil, fault.New(path, "", "a pipe cannot be read again, as the order of its dates or its lists of receivers require; name a file, or set date_order or receiver_separator")
		}
		opened = true
		return text.Open(path)
	}, o)
}

func load(open func() (*text.Lines, error), o Options) (*Trace, error) {
	t, err := pass(open, o, read)
	if err == errOrder {
		o.DateOrder, err = pass(open, o, findOrder)
		if err == nil {
			t, err = pass(open, o, read)
		}
	}
	if err != nil || o.ReceiverSeparator != "" || !t.HasReceivers {
		return t, err
	}
	o.ReceiverSeparator, err = t.findLists()
	if err != nil || o.ReceiverSeparator == "" {
		return t, err
	}
	return pass(open, o, read)
}

// pass opens the file, finds its layout, and hands both to visit.
func pass[T any](open func() (*text.Lines, error), o Options, visit func(*table.Reader, *layout, Options) (T, error)) (none T, _ error) {
	lines, err := open()
	if err != nil {
		return none, err
	}
	defer lines.Close()
	r, err := newReader(lines, o)
	if err != nil {
		return none, err
	}
	l, err := findLayout(r, o)
	if err != nil {
		return none, lines.Explain(err)
	}
	return visit(r, l, o)
}

// findOrder reads on until the dates leave one order of day and month.
func findOrder(r *table.Reader, l *layout, _ Options) (string, error) {
	possible := dayFirst | monthFirst | yearFirst
	example := ""
	line := 0
	var c calendar
	for row := l.next(r); row != nil; row = l.next(r) {
		fields, err := l.cut(row)
		if err != nil || c.parse(fields[when]) != nil || c.orders() == 0 {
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
