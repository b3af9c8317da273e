package counts

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"time"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
)

// scale is what a file marks its rounds with.
type scale int

const (
	unmarked scale = iota
	numbered
	spaced // times in an unknown unit, held as if in seconds
	timed  // in nanoseconds
)

const (
	maxRound = 1e15
	// jitter is the share of a round by which a clock, or a float's last digits, may be off.
	jitter = 0.01
)

// axis is where a file's rounds lie.
type axis struct {
	scale             scale
	first, last, step int64 // step is 0 until a second round shows it
}

// Round returns the length of a round, or 0 if the file does not give it.
func (a axis) Round() time.Duration {
	if a.scale != timed {
		return 0
	}
	return time.Duration(a.step)
}

// LacksUnit reports whether the file has times that do not say how long they are, such as a spreadsheet's day numbers.
func (a axis) LacksUnit() bool { return a.scale == spaced }

func (a axis) name(at int64) string {
	switch {
	case a.scale == numbered:
		return fmt.Sprint("round ", at)
	case a.scale == timed && trace.IsUnix(fmt.Append(nil, at/int64(time.Second))):
		return time.Unix(0, at).UTC().Format(time.RFC3339Nano)
	}
	return fmt.Sprint("time ", time.Duration(at).Seconds())
}

var totalName = regexp.MustCompile(`(?i)^((grand |row |column )?totals?|sums?|all):?$`)

// index reads the column that tells a row's round.
type index struct {
	axis
	column int
	times  *trace.Times // nil for numbers of rounds
}

// newIndex takes a column for times, unless it holds only the numbers of rounds.
func (l *Layout) newIndex(name []byte, rows []table.Row, column int) *index {
	x := &index{axis: axis{scale: numbered, step: 1}, column: column}
	fields := table.Column(rows, column)
	if isRound(name) && !table.Mostly(rows, column, trace.IsMoment) {
		return x
	}
	times := trace.NewTimes(name, fields)
	byOne, whole := len(fields) == 1, !table.Mostly(rows, column, hasFraction)
	for i := 1; i < len(fields); i++ {
		byOne = byOne || math.Abs(number(fields[i])-number(fields[i-1])) == 1 && whole
	}
	switch {
	case times.Known:
		x.axis, x.times = axis{scale: timed}, times
	case trace.NamesTime(name) && !byOne:
		x.axis, x.times = axis{scale: spaced}, times
	}
	if times.Warning != "" {
		l.warn("%s", times.Warning)
	}
	return x
}

func isRound(name []byte) bool { return bytes.EqualFold(name, []byte("round")) }

func hasFraction(field []byte) bool { return number(field) != math.Floor(number(field)) }

func (x *index) read(path string, row *table.Row) (int64, error) {
	field := row.Field(x.column)
	if x.times != nil {
		at, err := x.times.Read(field)
		if err != nil {
			return 0, fault.AtLine(path, row.Line, "%s in column %d %v", text.Quote(field), x.column+1, err)
		}
		return at, nil
	}
	v, ok := table.Number(field)
	if !ok || v != math.Floor(v) || math.Abs(v) > maxRound {
		return 0, fault.AtLine(path, row.Line, "%s in column %d is not the number of a round; "+
			"number the rounds or remove that column, and remove any row of totals", text.Quote(field), x.column+1)
	}
	return int64(v), nil
}

// follow requires that a row's round comes right after the rounds that are done.
func (x *index) follow(path string, row *table.Row, done int) error {
	const fix = "give every round one row, in order, with zeros if it is empty, or give a list the header round,user,count"
	at, err := x.read(path, row)
	if err != nil {
		return err
	}
	step := at - x.last
	switch {
	case done == 0:
		x.first = at
	case x.scale == numbered && step != 1:
		return fault.AtLine(path, row.Line, "column %d has round %d where %d should follow; %s", x.column+1, at, x.last+1, fix)
	case step <= 0 || done > 1 && math.Abs(float64(step-x.step)) > jitter*float64(x.step):
		return fault.AtLine(path, row.Line, "the times in column %d do not rise evenly at %s; %s",
			x.column+1, text.Quote(row.Field(x.column)), fix)
	default:
		x.step = tidy((at - x.first) / int64(done))
	}
	x.last = at
	return nil
}

// tidy rounds off what a float's last digits add to a time.
func tidy(nanoseconds int64) int64 {
	if d := time.Duration(nanoseconds); d.Abs() > 100*time.Microsecond {
		return int64(d.Round(time.Microsecond))
	}
	return nanoseconds
}
