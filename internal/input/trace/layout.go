package trace

import (
	"bytes"
	"fmt"
	"slices"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
)

// layout says where a file keeps what.
type layout struct {
	header   *table.Row // or nil
	first    int        // the first line that must hold a message
	width    int
	column   [roles]int // -1 for none
	ofDay    []dayPart  // the columns that complete the date
	copies   []int      // the columns with more receivers
	counts   int        // a column of counts, which is not read, or -1
	spread   int        // the column whose date takes several fields, or -1
	markedID bool       // the first column holds words, which may start with a comment's mark
	clock    clock
	warnings []string
	// guessedColumns and guessedUnit say what the warnings ask to confirm.
	guessedColumns, guessedUnit bool

	lookalikes, firstLookalike int // comments that would be messages

	joined, dated, listed []byte   // scratch
	fields                [][]byte // scratch
}

// newReader chooses a reader by what the file starts with.
func newReader(lines *text.Lines, o Options) (*table.Reader, error) {
	var r *table.Reader
	switch format := table.FormatOf(lines); {
	case format == table.JSON:
		r = table.NewJSON(lines, func(key []byte) bool { return likeness(key, when) > notAtAll })
	case format == table.Mbox:
		r = table.NewMbox(lines)
	case format == table.XML, format == table.Chat && o.Columns[sender] == Column{}:
		return nil, fault.New(lines.Path, "", "its format is %s, which is not read; save it as CSV, with a row of sender, receiver and time for each message", format)
	case format == table.MailLog && o.Columns[sender] == Column{}:
		return nil, fault.New(lines.Path, "", "it is a mail server's log, which has a message's sender and receivers on separate lines; "+
			"join them by their queue id, and save a row of sender, receiver and time for each message as CSV")
	default:
		r = table.NewReader(lines, o.Separator)
	}
	return r, r.Err()
}

func findLayout(r *table.Reader, o Options) (*layout, error) {
	l := &layout{spread: -1, counts: -1, clock: newClock(o), header: r.Header}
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
	err := l.findColumns(data, o)
	if r.Format == table.JSON && len(data) == 1 {
		several := func(field []byte) bool { return bytes.Contains(field, []byte(table.ListMark)) }
		if several(data[0].Field(l.column[when])) || l.column[when] < 0 && slices.ContainsFunc(data[0].Fields, several) {
			return nil, fault.New(r.Path, "", "it is one JSON object with no list of timed messages "+
				"under a key, as the export of several chats is; "+
				"save one chat export, or an object for each message")
		}
	}
	if err != nil {
		return nil, fault.New(r.Path, "columns", "%v", err)
	}
	times := table.Column(data, l.column[when])
	sure, err := l.clock.guessUnit(times)
	if err != nil {
		return nil, fault.New(r.Path, "time_unit", "%v", err)
	}
	sure, overruled := l.clock.heed(units.Among(l.name(l.column[when])), times, sure)
	if overruled != "" {
		l.guessedUnit = true
		l.warnings = append(l.warnings, overruled+" Set time_unit to confirm or change that.")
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
		if o.Columns[when] == (Column{}) && o.TimeUnit == "" && !table.Mostly(rows, 2, isStamp) && !table.Mostly(rows, 3, isStamp) {
			return nil, fault.New(r.Path, "", "this Matrix Market file holds a matrix, and states no times; give a row for each message, or set columns.time if its values are times")
		}
	}
	unmarkAll(rows)
	l.width = table.SettledWidth(table.WithoutComments(rows))
	at := findHeader(rows, l.width, o)
	// Spaces split dates, unless the header names each part.
	if r.Separator == table.Space && (at < 0 || len(rows[at].Fields) != l.width || len(likest(&rows[at], when)) == 0) {
		l.spread = joinDates(rows)
	}
	if l.spread >= 0 {
		l.width = table.SettledWidth(table.WithoutComments(rows))
		at = findHeader(rows, l.width, o)
	}
	data = table.WithoutComments(rows)
	titles := 0
	if at >= 0 {
		l.header = &rows[at]
		titles = len(table.WithoutComments(rows[:at]))
		data = table.WithoutComments(rows[at+1:])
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
		l.warnings = append(l.warnings, table.TitleWarning(titles, table.WithoutComments(rows)[0].Line))
	}
	l.markedID = !table.Mostly(data, 0, isTime)
	if l.header != nil {
		return data, l.alignHeader(r, data, o)
	}
	if isPandasHeader(&data[0], l.width) {
		l.warnings = append(l.warnings, fmt.Sprintf("Line %d was taken for a message; if it numbers the columns, remove it.", data[0].Line))
	}
	return data, nil
}

// unmarkAll makes rows of the comments with a time, if no other row has one:
// every id may start with a comment's mark.
func unmarkAll(rows []table.Row) {
	timed := func(row table.Row) bool { return slices.ContainsFunc(row.Fields, isTime) }
	if slices.ContainsFunc(table.WithoutComments(rows), timed) {
		return
	}
	for i, row := range rows {
		if row.Mark != "" && timed(row) {
			rows[i] = *unmarked(&row)
		}
	}
}

// isTitle tells prose above a table without a header from a faulty first message.
func isTitle(row *table.Row, width int, later []table.Row) bool {
	return !isTime(row.Fields[0]) && !recurs(&table.Row{Fields: row.Fields[:1]}, later) &&
		(len(row.Fields) != width || !slices.ContainsFunc(row.Fields, isTime))
}
