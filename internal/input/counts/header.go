package counts

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

// fewRows is the least number of rows in which a pattern is hardly chance.
const fewRows = 4

// columns says where the counts of a table are.
type columns struct {
	width  int
	round  int // a column, or -1
	counts []int
	first  int // the line of the first round
}

// lacking matches what programs write for a missing number, so that a faulty
// first round does not pass for a header.
var lacking = regexp.MustCompile(`(?i)^([-+]?(nan|inf|infinity)?|n/?a|null|none)$`)

func isWord(field []byte) bool {
	_, number := table.Number(field)
	return !number && !lacking.Match(field) && !table.IsError(field)
}

func hasWords(row table.Row) bool { return slices.ContainsFunc(row.Fields, isWord) }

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
	ones, rises := 0, 0
	for i := 1; i < len(rows); i++ {
		step := number(rows[i].Field(0)) - number(rows[i-1].Field(0))
		if step == 1 {
			ones++
		}
		if step > 0 {
			rises++
		}
	}
	steps := len(rows) - 1
	return len(rows) >= fewRows && ones == steps || len(rows) >= 2*fewRows && 10*rises >= 9*steps
}

// findHeader returns the labels' row, which may be empty, and the rows below it.
func (l *Layout) findHeader(sample []table.Row, width int) (header table.Row, rows []table.Row, err error) {
	rows = slices.DeleteFunc(slices.Clone(sample), func(row table.Row) bool { return row.Comment })
	titles := 0
	for titles < len(rows)-1 && hasWords(rows[titles]) && len(rows[titles].Fields) < width {
		titles++
	}
	above, rows := rows[:titles], rows[titles:]
	comment := slices.IndexFunc(sample, func(row table.Row) bool { return row.Line == rows[0].Line }) - 1
	l.Named = true
	switch top := rows[0]; {
	case hasWords(top) || len(top.Fields[0]) == 0:
		header, rows = top, rows[1:]
		if hasWords(top) && !isWord(top.Fields[0]) && len(top.Fields[0]) > 0 {
			l.warn("Line %d mixes numbers and words, and was taken for the labels.", top.Line)
		}
	case titles > 0 && len(above[titles-1].Fields) == width-1 && numbersRounds(rows): // R leaves the corner out
		header, above = above[titles-1], above[:titles-1]
		header.Fields = append([][]byte{nil}, header.Fields...)
	case titles > 0 && len(above[titles-1].Fields) > 1:
		header = above[titles-1] // too short, which is a fault
	case comment >= 0 && sample[comment].Comment && len(sample[comment].Fields) == width && width > 1: // as numpy.savetxt writes it
		header = sample[comment]
		l.warn("The comment on line %d was taken for the labels.", header.Line)
	case numbersColumns(top) && !numbersRounds(rows):
		header, rows = top, rows[1:]
		l.Named = false
		l.warn("Line %d numbers the columns, and was taken for labels. If it holds counts, add a header of names above it.", top.Line)
	case dwarfs(top, rows[1:]):
		return header, nil, fault.AtLine(l.Path, top.Line, "these numbers are far above the others, and could be labels or counts; if labels, add a first column named round, and if counts, add a header of names")
	default:
		l.Named = false
		l.warn("There is no header, so line %d was taken for the first round and the users were numbered from 1.", top.Line)
	}
	if len(above) > 0 {
		l.warn("%s", table.TitleWarning(len(above), above[0].Line))
	}
	return header, rows, nil
}

// numbersColumns recognises 0, 1, 2, … and 1, 2, 3, ….
func numbersColumns(row table.Row) bool {
	first := number(row.Fields[0])
	for j, field := range row.Fields {
		if number(field) != first+float64(j) {
			return false
		}
	}
	return len(row.Fields) > 2 && (first == 0 || first == 1)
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

// findColumns settles the labels and the column of rounds.
func (l *Layout) findColumns(sample []table.Row) (columns, error) {
	data := slices.DeleteFunc(slices.Clone(sample), func(row table.Row) bool { return row.Comment })
	empty := fault.New(l.Path, "", "there is no row of counts; give a row for each round and a column for each user")
	if len(data) == 0 {
		return columns{}, empty
	}
	c := columns{width: table.SettledWidth(data)}
	header, rows, err := l.findHeader(sample, c.width)
	switch {
	case err != nil:
		return c, err
	case len(rows) == 0:
		return c, empty
	case header.Fields != nil && len(header.Fields) == len(rows[0].Fields):
		c.width = len(header.Fields) // so that the ragged rows are blamed, even if they are most
	case header.Fields != nil && len(header.Fields) != c.width:
		return c, fault.AtLine(l.Path, header.Line, "the header has %s and the rows have %d; give each column one label, and a count in every row", text.Counted(len(header.Fields), "field"), c.width)
	}
	c.first = rows[0].Line
	c.round = slices.IndexFunc(header.Fields, func(field []byte) bool { return strings.EqualFold(string(field), "round") })
	index := header.Fields != nil && len(header.Fields[0]) == 0 // of a data frame
	switch {
	case c.round >= 0:
	case index:
		c.round = 0
	case c.width > 1 && numbersRounds(rows):
		c.round = 0
		l.warn("The first column rises from row to row, and was taken for the rounds' numbers. If it holds counts, add a column named round.")
	}
	for j := range c.width {
		if j != c.round && (j > 0 || !index) {
			c.counts = append(c.counts, j)
		}
	}
	if len(c.counts) == 0 {
		return c, fault.AtLine(l.Path, c.first, "there are rounds but no counts; add a column for each user")
	}
	return c, l.label(header, c.counts)
}

func (l *Layout) label(header table.Row, counts []int) error {
	l.Labels = positions(len(counts))
	if header.Fields == nil {
		return nil
	}
	seen := map[string]bool{"": true}
	for k, j := range counts {
		name := norm.NFC.String(table.Label(header.Fields[j]))
		if seen[name] {
			return fault.AtLine(l.Path, header.Line, "the label %s of column %d is empty or used twice; give each user their own, or if this line is a round, make every cell a count", text.Quote(name), j+1)
		}
		if slices.Contains([]string{"total", "sum", "time", "timestamp"}, strings.ToLower(name)) {
			l.warn("The column %s was taken for a user's. If it is not, remove it.", text.Quote(name))
		}
		seen[name] = true
		l.Labels[k] = name
	}
	return nil
}
