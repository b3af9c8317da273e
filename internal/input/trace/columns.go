package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

const columnsFix = "set columns = { sender = 1, receiver = 2, time = 3 }, with your own positions or names"

// findColumns gives each role the column that the options name, else the one
// that the header names, else the one that the values allow.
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
	err := l.placeNamed(data)
	if err == nil {
		err = l.placeTime(data)
	}
	if err == nil {
		l.findTimeOfDay(data)
		err = l.placeUsers(data, o)
	}
	if err == nil && o.Columns[sender] == (Column{}) {
		err = l.checkSource(data)
	}
	if err != nil {
		return fmt.Errorf("%v; %s", err, columnsFix)
	}
	l.findCopies(data)
	l.findCounts(data)
	return nil
}

// doubt owns up to a guess about the columns.
func (l *layout) doubt(format string, args ...any) {
	l.guessedColumns = true
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...)+"; set columns to confirm or change that.")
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

func (l *layout) placeNamed(data []table.Row) error {
	for role := range roles {
		if l.header == nil || l.column[role] >= 0 {
			continue
		}
		// A time is told by its values too, so a word of its name is enough.
		columns := slices.DeleteFunc(likest(l.header, role), func(j int) bool {
			return slices.Contains(l.column[:], j) || role == when && table.Mostly(data, j, isClock) ||
				likeness(l.header.Fields[j], role) == partly && (role != when || !table.Mostly(data, j, isStamp))
		})
		// The i of u,i is a receiver, and that of i,j is not.
		if role == receiver && len(columns) == 1 && likeness(l.header.Fields[columns[0]], role) == loosely && l.column[sender] < 0 {
			continue
		}
		if len(columns) == 2 && role != when {
			columns = l.preferID(columns, role)
		}
		if len(columns) > 1 {
			return fmt.Errorf("%s and %s could both hold the %s", l.describe(columns[0]), l.describe(columns[1]), Roles[role])
		}
		if len(columns) == 1 {
			l.column[role] = columns[0]
		}
	}
	return nil
}

// preferID takes from_id over from, as names may repeat, unless the other role has only names.
func (l *layout) preferID(columns []int, role int) []int {
	isID := func(j int) bool { return strings.HasSuffix(l.name(j), " id") }
	others := likest(l.header, sender+receiver-role)
	if j := l.column[sender+receiver-role]; j >= 0 {
		others = []int{j}
	}
	for k, j := range columns {
		if l.name(j) == l.name(columns[1-k])+" id" && (len(others) == 0 || slices.ContainsFunc(others, isID)) {
			return []int{j}
		}
	}
	return columns
}

func (l *layout) placeTime(data []table.Row) error {
	if l.column[when] >= 0 {
		return nil
	}
	free := l.free(data)
	counted := len(free) == 1 && l.header != nil && timeCount.MatchString(table.Words(l.header.Field(free[0])))
	j, sure, err := guessTime(data, free, l.clock.unit != "" || counted)
	if err == nil && l.clock.unit == "" {
		err = l.checkScores(data, j)
	}
	if err != nil {
		return err
	}
	l.column[when] = j
	if !sure {
		l.doubt("No header names the time, which was taken from %s", l.describe(j))
	}
	return nil
}

// placeUsers finds the users that nothing names.
func (l *layout) placeUsers(data []table.Row, o Options) error {
	free := l.free(data)
	if l.column[sender] >= 0 {
		switch {
		case l.column[receiver] >= 0 || len(free) == 0:
		case l.header == nil && len(free) == 1:
			l.column[receiver] = free[0]
		case len(l.hinted(free, receiver)) == 1:
			l.column[receiver] = l.hinted(free, receiver)[0]
			l.doubt("No header is a usual name of the receiver, which was taken from %s", l.describe(l.column[receiver]))
		case o.Columns[sender] == Column{}:
			l.doubt("No header names the receiver, so there is none and %s is not read", l.describe(free[0]))
		}
		return nil
	}
	if hints := l.hinted(free, sender); len(hints) == 1 {
		others := slices.DeleteFunc(free, func(j int) bool { return j == hints[0] })
		if len(others) > 1 || l.column[receiver] >= 0 {
			others = l.hinted(others, receiver)
		}
		free = append(hints, others...)
	}
	switch {
	case len(free) == 0 || len(free) > 1 && l.column[receiver] >= 0:
		return errors.New("no column is known to hold the sender")
	case len(free) > 2 && l.header != nil:
		return fmt.Errorf("any of %d columns could hold the sender and the receiver", len(free))
	}
	sure, err := guessUsers(data, free)
	if err != nil {
		return err
	}
	l.column[sender] = free[0]
	if len(free) > 1 {
		l.column[receiver] = free[1]
	}
	if !sure || l.header != nil {
		l.doubt("No header names the users: %s", l.describeAll())
	}
	return nil
}

// hinted keeps the columns whose names have a word of a role.
func (l *layout) hinted(columns []int, role int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return l.header == nil || likeness(l.header.Field(j), role) != partly })
}

// free lists the columns that could still have a role: they have none, are not
// empty, and are not stated to hold something else.
func (l *layout) free(data []table.Row) []int {
	var columns []int
	for j := range l.width {
		taken := slices.Contains(l.column[:], j) || slices.ContainsFunc(l.ofDay, func(p dayPart) bool { return p.column == j })
		rowNames := l.header != nil && j == 0 && l.name(0) == "" && len(table.Distinct(data, 0)) == len(data)
		filled := slices.ContainsFunc(data, func(row table.Row) bool { return len(row.Field(j)) > 0 })
		if filled && !taken && !rowNames && !otherThing.MatchString(l.name(j)) {
			columns = append(columns, j)
		}
	}
	return columns
}

// name returns the words of a column's name, if it has one.
func (l *layout) name(j int) string {
	if l.header == nil {
		return ""
	}
	return table.Words(l.header.Field(j))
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
	for _, j := range l.copies {
		parts = append(parts, "more receivers in "+l.describe(j))
	}
	for _, p := range l.ofDay {
		parts = append(parts, p.holds+" in "+l.describe(p.column))
	}
	return strings.Join(parts, ", ")
}
