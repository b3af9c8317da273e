package trace

import (
	"bytes"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
)

// The roles of columns.
const (
	sender = iota
	receiver
	when
	roles
)

// Roles names the keys of Options.Columns.
var Roles = [roles]string{"sender", "receiver", "time"}

// named returns the columns that have the given name, in any case.
func named(header *table.Row, name string) []int {
	var columns []int
	for j, field := range header.Fields {
		if strings.EqualFold(string(field), strings.TrimSpace(name)) {
			columns = append(columns, j)
		}
	}
	return columns
}

// findHeader returns the index of the row that names the columns, or -1.
func findHeader(rows []table.Row, width int, o Options) int {
	// A line of prose may hold "from" and "time" too, so the closest fit wins.
	best, most := -1, 0
	for i, data := 0, 0; i < len(rows) && data < 50; i++ {
		row := &rows[i]
		score := 0
		if !row.Comment {
			data++
		}
		if row.Comment && string(row.Fields[0]) == "fields" && len(row.Fields) > 1 && data == 0 { // Zeek
			row.Fields = row.Fields[1:]
			return i
		}
		if row.Comment && (data > 0 || len(row.Fields) != width) || len(row.Fields) > 1000 || slices.ContainsFunc(row.Fields, isDate) {
			continue
		}
		for role, column := range o.Columns {
			if column.Name != "" && len(named(row, column.Name)) > 0 {
				score += 8
			} else if columns := likest(row, role); len(columns) > 0 && !slices.ContainsFunc(row.Fields, isNumber) {
				score += 2 * max(1, int(likeness(row.Fields[columns[0]], role)-partly))
			}
		}
		if score > 0 && len(row.Fields) >= min(width, 2) && (score >= 6 || !row.Comment && len(row.Fields) == width && !recurs(row, rows[i+1:])) {
			if len(row.Fields) == width {
				score++
			}
			if score > most {
				best, most = i, score
			}
		}
	}
	if best >= 0 {
		return best
	}
	if at := slices.IndexFunc(rows, func(row table.Row) bool { return !row.Comment }); at >= 0 && isPandasHeader(&rows[at], width) {
		// Among small numbers alone, it may be a message too.
		later := table.WithoutComments(rows[at+1:])
		for j := range width {
			if len(rows[at].Fields[0]) == 0 || table.Mostly(later, j, isUnix) || !table.Mostly(later, j, isNumber) {
				return at
			}
		}
	}
	// A header in unknown words is the row of words just above the first time.
	for i := range rows {
		if row := &rows[i]; !row.Comment && len(row.Fields) == width {
			if slices.ContainsFunc(row.Fields, isTime) || recurs(row, rows[i+1:]) {
				break
			}
			best = i
		}
	}
	return best
}

// recurs reports whether a field of row appears in later rows, as an id would.
func recurs(row *table.Row, later []table.Row) bool {
	for _, other := range later {
		for _, field := range row.Fields[:min(len(row.Fields), 3)] {
			if len(field) > 0 && !other.Comment && slices.ContainsFunc(other.Fields, func(f []byte) bool { return string(f) == string(field) }) {
				return true
			}
		}
	}
	return false
}

// isPandasHeader recognises the header 0,1,2 that pandas writes, after any index.
func isPandasHeader(row *table.Row, width int) bool {
	first, ok := row.NumbersColumns()
	return ok && first == 0 && len(row.Fields) == width
}

// alignHeader settles which columns a header names if it is shorter than the rows.
func (l *layout) alignHeader(r *table.Reader, data []table.Row, o Options) error {
	names := l.header.Fields
	missing := l.width - len(names)
	if missing <= 0 || bytes.HasPrefix(names[len(names)-1], []byte("comma_separated_list")) { // JODIE
		return nil
	}
	stamped := func(shift int) bool {
		return slices.ContainsFunc(likest(l.header, when), func(j int) bool { return table.Mostly(data, j+shift, isStamp) })
	}
	// R does not name its column of row names, which all differ.
	rowNames := missing == 1 && len(table.Distinct(data, 0)) == len(data) && !stamped(0)
	// Users recur, so a column without a repeat holds none.
	noUsers := len(data) >= 100 && max(likeness(names[0], sender), likeness(names[0], receiver)) >= loosely
	switch {
	case rowNames && (noUsers || stamped(1) || countsRows(data, 0) && string(data[0].Fields[0]) == "1"):
		l.header.Fields = append([][]byte{nil}, names...)
	case r.Separator != table.Space: // else the last column is text with spaces
		return fault.AtLine(r.Path, l.header.Line, "the header has %d fields and the rows have %d; name every column, and quote the fields that hold the separator", len(names), l.width)
	case rowNames && o.Columns[sender].Position == 0:
		l.doubt("The header has a name too few, and was matched to the columns from the left")
	}
	return nil
}
