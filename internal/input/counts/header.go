package counts

import (
	"cmp"
	"fmt"
	"slices"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
)

// fewRows is the least number of rows in which a pattern is hardly chance.
const fewRows = 4

const noHeader = "There is no header"

// hasWords allows for the time that a row of counts may start with.
func hasWords(row table.Row) bool {
	return table.IsWord(row.Fields[0]) && !trace.IsMoment(row.Fields[0]) || slices.ContainsFunc(row.Fields[1:], table.IsWord)
}

func number(field []byte) float64 {
	v, _ := table.Number(field)
	return v
}

func (l *Layout) warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// numbersRounds reports whether the first column rises as counts do not. It
// allows for skips, which are faults and must be found.
func numbersRounds(rows []table.Row) bool {
	ones, rises := stepsOf(rows, 0)
	steps := len(rows) - 1
	if len(rows) >= fewRows && ones == steps {
		return true
	}
	// Running totals rise too, but all of them do, and seldom by just 1.
	running := 10*ones < 8*steps
	for j := range rows[0].Fields {
		running = running && neverFalls(rows, j)
	}
	return len(rows) >= 2*fewRows && 10*rises >= 9*steps && !running
}

// stepsOf counts the rows in which a column rises by 1, and by anything.
func stepsOf(rows []table.Row, j int) (ones, rises int) {
	for i := 1; i < len(rows); i++ {
		step := number(rows[i].Field(j)) - number(rows[i-1].Field(j))
		if step == 1 {
			ones++
		}
		if step > 0 {
			rises++
		}
	}
	return ones, rises
}

// isTitle reports whether a row of words is too short for a header, or stands above one. Prose may hold the separator.
func isTitle(row, next table.Row, width int) bool {
	return hasWords(row) && (len(row.Fields) < width ||
		len(next.Fields) == width && !slices.ContainsFunc(next.Fields, table.IsNumber) && hasWords(next) ||
		len(row.Fields) > width && len(next.Fields) == width && hasWords(next))
}

// neverFalls reports whether a column is in order.
func neverFalls(rows []table.Row, j int) bool {
	return slices.IsSortedFunc(rows, func(a, b table.Row) int { return cmp.Compare(number(a.Field(j)), number(b.Field(j))) })
}

// findHeader returns the labels' row, which may be empty, and the rows below it.
func (l *Layout) findHeader(sample []table.Row, width int) (header table.Row, rows []table.Row, err error) {
	rows = table.WithoutComments(sample)
	titles := 0
	for titles < len(rows)-1 && isTitle(rows[titles], rows[titles+1], width) {
		titles++
	}
	above, rows := rows[:titles], rows[titles:]
	comment := slices.IndexFunc(sample, func(row table.Row) bool { return row.Line == rows[0].Line }) - 1
	l.Named = true
	top := rows[0]
	_, numbers := top.NumbersColumns()
	// Each row of a list may name a user, but only its header lacks a count.
	listed := width == listWidth && table.IsNumber(top.Field(2)) && hasWords(top) && len(rows) > 1 && table.IsWord(rows[1].Field(1))
	switch {
	case hasWords(top) && !listed || len(top.Fields[0]) == 0:
		header, rows = top, rows[1:]
		if hasWords(top) && !table.IsWord(top.Fields[0]) && len(top.Fields[0]) > 0 {
			l.warn("Line %d mixes numbers and words, and was taken for the labels.", top.Line)
		}
	case titles > 0 && len(above[titles-1].Fields) == width-1 &&
		(numbersRounds(rows) || trace.IsMoment(top.Fields[0])): // R leaves the corner out
		header, above = above[titles-1], above[:titles-1]
		header.Fields = append([][]byte{nil}, header.Fields...)
	case titles > 0 && len(above[titles-1].Fields) > 1:
		header = above[titles-1] // too short, which is a fault
	case comment >= 0 && sample[comment].Comment && len(sample[comment].Fields) == width && width > 1: // as numpy.savetxt writes it
		header = sample[comment]
		l.warn("The comment on line %d was taken for the labels.", header.Line)
	case numbers && len(top.Fields) > 2 && !numbersRounds(rows):
		header, rows = top, rows[1:]
		l.Named = false
		l.warn("Line %d numbers the columns, and was taken for labels. If it holds counts, add a header of names above it.", top.Line)
	case dwarfs(top, rows[1:]):
		return header, nil, fault.AtLine(l.Path, top.Line, "these numbers are far above the others, and could be labels or counts; if labels, add a first column named round, and if counts, add a header of names")
	default:
		l.Named = false
		l.warn(noHeader+", so line %d was taken for the first round and the users were numbered from 1.", top.Line)
	}
	if len(above) > 0 {
		l.warn("%s", table.TitleWarning(len(above), above[0].Line))
	}
	return header, rows, nil
}

// dwarfs recognises users' numbers above their counts.
func dwarfs(top table.Row, rows []table.Row) bool {
	sum := func(row table.Row) (total float64) {
		for _, field := range row.Fields {
			total += number(field)
		}
		return total
	}
	distinct := map[float64]bool{}
	for _, field := range top.Fields {
		if objection(number(field)) == "" {
			distinct[number(field)] = true
		}
	}
	fifth := sum(top) / 5
	return len(distinct) == len(top.Fields) && len(distinct) > 1 && len(rows) >= fewRows &&
		!slices.ContainsFunc(rows, func(row table.Row) bool { return sum(row) >= fifth })
}

// findTable returns the header, which may be empty, the first rows below it, and their width.
func (l *Layout) findTable(sample []table.Row) (header table.Row, rows []table.Row, width int, err error) {
	data := table.WithoutComments(sample)
	if len(data) > 0 {
		width = table.SettledWidth(data)
		header, rows, err = l.findHeader(sample, width)
	}
	switch {
	case err != nil:
	case len(rows) == 0:
		err = fault.New(l.Path, "", "there is no row of counts; give a row for each round and a column for each user")
	case header.Fields != nil && len(header.Fields) == len(rows[0].Fields):
		width = len(header.Fields) // so that the ragged rows are blamed, even if they are most
	case header.Fields != nil && len(header.Fields) != width:
		err = fault.AtLine(l.Path, header.Line, "the header has %s and the rows have %d; "+
			"give each column one label, and a count in every row",
			text.Counted(len(header.Fields), "field"), width)
	}
	return header, rows, width, err
}
