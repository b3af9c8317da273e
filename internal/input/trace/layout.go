package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

// layout says where a file keeps what.
type layout struct {
	header    *table.Row // or nil
	first     int        // the first line that must hold a message
	width     int
	column    [roles]int // -1 for none
	timeOfDay int        // a column that completes the date, or -1
	spread    int        // the column whose date takes several fields, or -1
	clock     clock
	warnings  []string

	joined, dated []byte   // scratch
	fields        [][]byte // scratch
}

const columnsFix = "set columns = { sender = 1, receiver = 2, time = 3 }, with your own positions or names"

func findLayout(r *table.Reader, o Options) (*layout, error) {
	l := &layout{timeOfDay: -1, spread: -1, clock: newClock(o)}
	rows := slices.Clone(r.Sample)
	if len(rows) > 0 && rows[0].Comment && bytes.EqualFold(rows[0].Fields[0], []byte("MatrixMarket")) {
		// The first row that is no comment gives the matrix's size.
		rows = rows[slices.IndexFunc(rows, func(row table.Row) bool { return !row.Comment })+1:]
	}
	if r.Separator == table.Space {
		l.spread = joinDates(rows)
	}
	data := withoutComments(rows)
	l.width = table.UsualWidth(data[min(len(data)/2, 50):])
	titles := 0
	if at := findHeader(rows, l.width, o); at >= 0 {
		l.header = &rows[at]
		titles = len(withoutComments(rows[:at]))
		data = withoutComments(rows[at+1:])
		l.width = max(l.width, len(l.header.Fields))
		if r.Separator != table.Space && len(l.header.Fields) < l.width && len(data) > 0 {
			return nil, fault.AtLine(r.Path, l.header.Line, "the header has %d fields and the rows have %d; name every column, and quote the fields that hold the separator", len(l.header.Fields), l.width)
		}
	} else {
		for titles < len(data)-1 && isTitle(&data[titles], l.width, data[titles+1:]) {
			titles++
		}
		data = data[titles:]
	}
	if len(data) == 0 {
		return nil, fault.New(r.Path, "", "there is no message in this file; give a row with a sender and a time for each")
	}
	l.first = data[0].Line
	if titles > 0 {
		l.warnings = append(l.warnings, table.TitleWarning(titles, withoutComments(rows)[0].Line))
	}
	if err := l.findColumns(data, o); err != nil {
		return nil, fault.New(r.Path, "columns", "%v", err)
	}
	sure, err := l.clock.guessUnit(columnOf(data, l.column[when]))
	if err != nil {
		return nil, fault.New(r.Path, "time_unit", "%v", err)
	}
	if !sure {
		l.warnings = append(l.warnings, fmt.Sprintf("The times in column %d are no Unix times and were read as seconds; set time_unit to confirm or change that.", l.column[when]+1))
	}
	return l, nil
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

func (l *layout) findColumns(data []table.Row, o Options) error {
	if l.width > 1000 {
		return fmt.Errorf("the rows have %d fields; give a row with a sender and a time for each message", l.width)
	}
	l.column = [roles]int{-1, -1, -1}
	for role, column := range o.Columns {
		if err := l.place(role, column); err != nil {
			return err
		}
	}
	for role := range roles {
		if l.header == nil || l.column[role] >= 0 {
			continue
		}
		columns := slices.DeleteFunc(likest(l.header, role), func(j int) bool {
			return slices.Contains(l.column[:], j) || role == when && mostly(data, j, isClock)
		})
		if len(columns) > 1 {
			return fmt.Errorf("%s and %s could both hold the %s; %s", l.describe(columns[0]), l.describe(columns[1]), Roles[role], columnsFix)
		}
		if len(columns) == 1 {
			l.column[role] = columns[0]
		}
	}
	if l.column[when] < 0 {
		j, sure, err := guessTime(data, l.free(data))
		if err != nil {
			return fmt.Errorf("%v; %s", err, columnsFix)
		}
		l.column[when] = j
		if !sure {
			l.warnings = append(l.warnings, fmt.Sprintf("No header names the time, which was taken from column %d; set columns to confirm or change that.", j+1))
		}
	}
	l.findTimeOfDay(data)
	return l.placeUsers(data)
}

// place follows the user's choice of a column, if there is one.
func (l *layout) place(role int, c Column) error {
	j := c.Position - 1
	if c.Name != "" {
		if l.header == nil {
			return fmt.Errorf("no header names a column %q; give positions, from 1", c.Name)
		}
		columns := named(l.header, c.Name)
		if len(columns) != 1 {
			return fmt.Errorf("%d columns are named %q, in the header %s; give a name that one has, or a position", len(columns), c.Name, text.Quote(bytes.Join(l.header.Fields, []byte(", "))))
		}
		j = columns[0]
	}
	if j >= l.width || j >= 0 && slices.Contains(l.column[:], j) {
		return fmt.Errorf("the %s cannot be in column %d, which is taken or missing; give each role its own of the %d columns", Roles[role], j+1, l.width)
	}
	l.column[role] = j
	return nil
}

// free lists the columns that have no role and are not empty.
func (l *layout) free(data []table.Row) []int {
	var columns []int
	for j := range l.width {
		if !slices.Contains(l.column[:], j) && j != l.timeOfDay && slices.ContainsFunc(data, func(row table.Row) bool { return len(row.Field(j)) > 0 }) {
			columns = append(columns, j)
		}
	}
	return columns
}

func (l *layout) findTimeOfDay(data []table.Row) {
	bare := func(field []byte) bool {
		return isDate(field) && l.clock.parsed.parse(field) == nil && !l.clock.parsed.hasClock
	}
	if !mostly(data, l.column[when], bare) {
		return
	}
	for _, j := range l.free(data) {
		// A duration looks like a time of day, so a header has to agree.
		if l.header == nil && j == l.column[when]+1 || l.header != nil && likeness(l.header.Field(j), when) > 0 {
			if mostly(data, j, isClock) {
				l.timeOfDay = j
				return
			}
		}
	}
}

// placeUsers takes the first free columns for the users that nothing names.
func (l *layout) placeUsers(data []table.Row) error {
	free := l.free(data)
	switch {
	case l.column[sender] >= 0:
		if l.header == nil && l.column[receiver] < 0 && len(free) == 1 {
			l.column[receiver] = free[0]
		}
		return nil
	case len(free) == 0 || len(free) > 1 && l.column[receiver] >= 0:
		return errors.New("no column is known to hold the sender; " + columnsFix)
	case len(free) > 2 && (l.header != nil || countsRows(data, free[0]) || shared(data, free[1], free[2]) > 0.5+shared(data, free[0], free[1])):
		return fmt.Errorf("any of %d columns could hold the sender and the receiver; %s", len(free), columnsFix)
	}
	l.column[sender] = free[0]
	if len(free) > 1 {
		l.column[receiver] = free[1]
	}
	// KONECT's third column is a weight, which is 1 for a message.
	if l.header != nil || len(free) > 2 && (len(free) > 3 || !mostly(data, free[2], func(f []byte) bool { return string(f) == "1" })) {
		l.warnings = append(l.warnings, fmt.Sprintf("No header names the users: %s; set columns to confirm or change that.", l.describeAll()))
	}
	return nil
}

func (l *layout) describe(j int) string {
	if l.header != nil && len(l.header.Field(j)) > 0 {
		return fmt.Sprintf("column %d (%s)", j+1, text.Short(string(l.header.Field(j)), 40))
	}
	return fmt.Sprint("column ", j+1)
}

func (l *layout) describeAll() string {
	var parts []string
	for role, j := range l.column {
		if j >= 0 {
			parts = append(parts, Roles[role]+" in "+l.describe(j))
		}
	}
	if l.timeOfDay >= 0 {
		parts = append(parts, "time of day in "+l.describe(l.timeOfDay))
	}
	return strings.Join(parts, ", ")
}

// cut returns a row's fields by role. They are valid until the next call.
func (l *layout) cut(row *table.Row) (fields [roles][]byte, err error) {
	r := *row
	if extra := len(r.Fields) - l.width; l.spread >= 0 && l.spread < l.width && extra > 0 {
		l.joined = l.joined[:0]
		for _, part := range r.Fields[l.spread : l.spread+extra+1] {
			l.joined = append(append(l.joined, part...), ' ')
		}
		l.fields = append(append(append(l.fields[:0], r.Fields[:l.spread]...), l.joined[:len(l.joined)-1]), r.Fields[l.spread+extra+1:]...)
		r.Fields = l.fields
	}
	// Only a last column that is not read may hold separators or be missing.
	last := max(l.column[sender], l.column[receiver], l.column[when], l.timeOfDay)
	if len(r.Fields) > l.width && last == l.width-1 || len(r.Fields) <= last {
		return fields, fmt.Errorf("this row has %s and the others have %d; complete it, or quote a field that holds the separator", text.Counted(len(r.Fields), "field"), l.width)
	}
	for role, j := range l.column {
		fields[role] = r.Field(j)
		if j >= 0 && len(fields[role]) == 0 {
			return fields, fmt.Errorf("the %s in column %d is empty; fill it in", Roles[role], j+1)
		}
	}
	if l.timeOfDay >= 0 {
		l.dated = append(append(append(l.dated[:0], fields[when]...), ' '), r.Field(l.timeOfDay)...)
		fields[when] = l.dated
	}
	return fields, nil
}
