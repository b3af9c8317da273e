package trace

import (
	"bytes"
	"fmt"
	"slices"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

// layout says where a file keeps what.
type layout struct {
	header   *table.Row // or nil
	first    int        // the first line that must hold a message
	width    int
	column   [roles]int // -1 for none
	ofDay    []dayPart  // the columns that complete the date
	spread   int        // the column whose date takes several fields, or -1
	markedID bool       // the first column holds words, which may start with a comment's mark
	clock    clock
	warnings []string
	// guessedColumns and guessedUnit say what the warnings ask to confirm.
	guessedColumns, guessedUnit bool

	lookalikes, firstLookalike int // comments that would be messages

	joined, dated []byte   // scratch
	fields        [][]byte // scratch
}

// newReader chooses a reader by what the file starts with.
func newReader(lines *text.Lines, o Options) (*table.Reader, error) {
	var r *table.Reader
	switch format := table.FormatOf(lines); {
	case format == table.JSON:
		r = table.NewJSON(lines)
	case format == table.Mbox:
		r = table.NewMbox(lines)
	case format == table.XML, format == table.Chat && o.Columns[sender] == Column{}:
		return nil, fault.New(lines.Path, "", "its format is %s, which is not read; save it as CSV, with a row of sender, receiver and time for each message", format)
	default:
		r = table.NewReader(lines, o.Separator)
	}
	return r, r.Err()
}

func findLayout(r *table.Reader, o Options) (*layout, error) {
	l := &layout{spread: -1, clock: newClock(o), header: r.Header}
	data := r.Sample
	if r.Header == nil {
		var err error
		data, err = l.findTable(r, o)
		if err != nil {
			return nil, err
		}
	} else {
		l.width = len(r.Header.Fields)
	}
	if len(data) == 0 {
		return nil, fault.New(r.Path, "", "there is no message in this file; give a row with a sender and a time for each")
	}
	l.first = data[0].Line
	if err := l.findColumns(data, o); err != nil {
		return nil, fault.New(r.Path, "columns", "%v", err)
	}
	if r.Format == table.JSON && len(data) == 1 && bytes.Contains(data[0].Field(l.column[when]), []byte(table.ListMark)) {
		return nil, fault.New(r.Path, "", "it is one JSON object with many times, as a chat export is; give an object for each message, one on a line or all in one array")
	}
	sure, err := l.clock.guessUnit(columnOf(data, l.column[when]))
	if err != nil {
		return nil, fault.New(r.Path, "time_unit", "%v", err)
	}
	if !sure {
		l.guessedUnit = true
		l.warnings = append(l.warnings, fmt.Sprintf("The times in column %d are no Unix times and were read as seconds; set time_unit to confirm or change that.", l.column[when]+1))
	}
	return l, nil
}

// findTable tells a header, titles and comments from the messages, which it returns.
func (l *layout) findTable(r *table.Reader, o Options) (data []table.Row, err error) {
	rows := slices.Clone(r.Sample)
	if table.FormatOf(r.Lines) == table.MatrixMarket {
		// The first row that is no comment gives the matrix's size.
		rows = rows[slices.IndexFunc(rows, func(row table.Row) bool { return !row.Comment })+1:]
		if o.Columns[when] == (Column{}) && o.TimeUnit == "" && !mostly(rows, 2, isStamp) && !mostly(rows, 3, isStamp) {
			return nil, fault.New(r.Path, "", "this Matrix Market file holds a matrix, and states no times; give a row for each message, or set columns.time if its values are times")
		}
	}
	unmarkAll(rows)
	l.width = table.SettledWidth(withoutComments(rows))
	at := findHeader(rows, l.width, o)
	// Spaces split dates, unless the header names each part.
	if r.Separator == table.Space && (at < 0 || len(rows[at].Fields) != l.width || len(likest(&rows[at], when)) == 0) {
		l.spread = joinDates(rows)
	}
	if l.spread >= 0 {
		l.width = table.SettledWidth(withoutComments(rows))
		at = findHeader(rows, l.width, o)
	}
	data = withoutComments(rows)
	titles := 0
	if at >= 0 {
		l.header = &rows[at]
		titles = len(withoutComments(rows[:at]))
		data = withoutComments(rows[at+1:])
		l.width = max(l.width, len(l.header.Fields))
	} else {
		for titles < len(data)-1 && isTitle(&data[titles], l.width, data[titles+1:]) {
			titles++
		}
		data = data[titles:]
	}
	if len(data) == 0 {
		return nil, nil
	}
	if titles > 0 {
		l.warnings = append(l.warnings, table.TitleWarning(titles, withoutComments(rows)[0].Line))
	}
	l.markedID = !mostly(data, 0, isTime)
	if l.header != nil {
		return data, l.alignHeader(r, data, o)
	}
	if numbersColumns(&data[0], l.width) {
		l.warnings = append(l.warnings, fmt.Sprintf("Line %d was taken for a message; if it numbers the columns, remove it.", data[0].Line))
	}
	return data, nil
}

// unmarkAll makes rows of the comments with a time, if no other row has one:
// every id may start with a comment's mark.
func unmarkAll(rows []table.Row) {
	timed := func(row table.Row) bool { return slices.ContainsFunc(row.Fields, isTime) }
	if slices.ContainsFunc(withoutComments(rows), timed) {
		return
	}
	for i, row := range rows {
		if row.Mark != "" && timed(row) {
			rows[i] = *unmarked(&row)
		}
	}
}

func withoutComments(rows []table.Row) []table.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row table.Row) bool { return row.Comment })
}

// isTitle tells prose above a table without a header from a faulty first message.
func isTitle(row *table.Row, width int, later []table.Row) bool {
	return !isTime(row.Fields[0]) && !recurs(&table.Row{Fields: row.Fields[:1]}, later) &&
		(len(row.Fields) != width || !slices.ContainsFunc(row.Fields, isTime))
}

func columnOf(rows []table.Row, j int) [][]byte {
	var fields [][]byte
	for i := range rows {
		fields = append(fields, rows[i].Field(j))
	}
	return fields
}

// mostly reports whether half of a column or more passes a test.
func mostly(rows []table.Row, j int, test func([]byte) bool) bool {
	passed := 0
	for i := range rows {
		if test(rows[i].Field(j)) {
			passed++
		}
	}
	return 2*passed >= len(rows)
}
