package trace

import (
	"fmt"
	"slices"

	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

// next returns the next row that should hold a message, or nil at the end.
func (l *layout) next(r *table.Reader) *table.Row {
	for row := r.Next(); row != nil; row = r.Next() {
		switch {
		case !row.Comment:
			if row.Line >= l.first {
				return row
			}
		case l.header != nil && row.Line <= l.header.Line || !l.resembles(row):
		case row.Mark != "" && l.markedID:
			return unmarked(row)
		default:
			l.lookalikes++
			if l.lookalikes == 1 {
				l.firstLookalike = row.Line
			}
		}
	}
	return nil
}

// resembles reports whether a comment has the fields and the time of a message.
func (l *layout) resembles(comment *table.Row) bool {
	fields, err := l.cut(comment)
	if comment.Mark != "" && l.markedID {
		fields, err = l.cut(unmarked(comment))
	}
	if err != nil {
		return false
	}
	// Above the table, comments count the rows and the users.
	if comment.Line < l.first && !isStamp(fields[when]) && (l.header == nil || comment.Mark == "") && (isNumber(fields[sender]) || !l.guessedUnit) {
		return false
	}
	_, err = l.clock.read(fields[when])
	return err == nil || err == errOrder
}

// unmarked returns a comment as a row whose first field starts with the mark.
func unmarked(comment *table.Row) *table.Row {
	fields := slices.Clone(comment.Fields)
	fields[0] = append([]byte(comment.Mark), fields[0]...)
	return &table.Row{Line: comment.Line, Fields: fields}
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
	last := max(l.column[sender], l.column[when])
	for _, p := range l.ofDay {
		last = max(last, p.column)
	}
	needed := last
	last = max(last, l.column[receiver])
	if l.copies == nil {
		needed = last
	} else {
		last = max(last, slices.Max(l.copies))
	}
	if len(r.Fields) > l.width && last == l.width-1 || len(r.Fields) <= needed {
		return fields, fmt.Errorf("this row has %s and the others have %d; complete it, or quote a field that holds the separator", text.Counted(len(r.Fields), "field"), l.width)
	}
	for role, j := range l.column {
		fields[role] = r.Field(j)
		if role == receiver && l.copies != nil {
			fields[role] = l.withCopies(&r)
		}
		if j >= 0 && len(fields[role]) == 0 {
			return fields, fmt.Errorf("the %s in column %d is empty; fill it in", Roles[role], j+1)
		}
	}
	if len(l.ofDay) > 0 {
		l.dated = append(l.dated[:0], fields[when]...)
		for _, p := range l.ofDay {
			if len(r.Field(p.column)) == 0 {
				return fields, fmt.Errorf("the %s in column %d is empty; fill it in", p.holds, p.column+1)
			}
			l.dated = p.appendTo(l.dated, r.Field(p.column))
		}
		fields[when] = l.dated
	}
	return fields, nil
}
