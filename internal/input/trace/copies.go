package trace

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"mixsim/internal/input/table"
)

var copyName = regexp.MustCompile(`^b?cc( (list|ids?|address(es)?|e?mails?|recipients?))?$`)

// findCopies adds the columns cc and bcc to the receiver's, if they hold users like those. The name may stand for a country too.
func (l *layout) findCopies(data []table.Row) {
	to := l.column[receiver]
	if to < 0 || l.header == nil {
		return
	}
	hasAt := func(field []byte) bool { return bytes.IndexByte(field, '@') > 0 }
	addressed := slices.ContainsFunc(table.Column(data, to), hasAt)
	known := table.Distinct(data, to)
	for id := range table.Distinct(data, l.column[sender]) {
		known[id] = true
	}
	isUser := func(field []byte) bool {
		parts := append(items(string(bytes.Trim(field, "[]"))), splitList(string(field), " ")...)
		return addressed && hasAt(field) || slices.ContainsFunc(parts, func(id string) bool { return known[id] })
	}
	for j := range l.width {
		if !copyName.MatchString(l.name(j)) || slices.Contains(l.column[:], j) {
			continue
		}
		filled := slices.DeleteFunc(table.Column(data, j), table.IsBlank)
		// Numbers that say whether the row is a copy, or a code in every row, may equal users' ids by chance.
		flags := len(filled) > 0 && !slices.ContainsFunc(filled, func(f []byte) bool { return string(f) != "0" && string(f) != "1" })
		codes := len(filled) == len(data) && table.Mostly(data, j, isNumber)
		holdsUsers := !flags && !codes && (len(filled) == 0 || slices.ContainsFunc(filled, isUser))
		if holdsUsers && likeness(l.header.Field(to), receiver) > notAtAll {
			l.copies = append(l.copies, j)
		} else if len(filled) > 0 {
			l.warnings = append(l.warnings, fmt.Sprintf("The receivers in %s are not read; add them to %s if they count.",
				l.describe(j), l.describe(to)))
		}
	}
}

// withCopies returns a row's receivers as one list, which is valid until the next call.
func (l *layout) withCopies(row *table.Row) []byte {
	to := row.Field(l.column[receiver])
	l.listed = l.listed[:0]
	for _, j := range l.copies {
		if field := row.Field(j); !table.IsBlank(field) {
			l.listed = append(append(l.listed, field...), table.ListMark...)
		}
	}
	switch {
	case len(l.listed) == 0:
		return to
	case table.IsBlank(to):
		return l.listed[:len(l.listed)-len(table.ListMark)]
	}
	l.listed = append(l.listed, to...)
	return l.listed
}
