package table

import (
	"regexp"
	"slices"
	"strings"
)

var (
	blank   = regexp.MustCompile(`(?i)^([-+]?(nan|inf|infinity)?|#?n/?a|<na>|null|none|\\N|\[\]|--+|[–—])$`)
	grouped = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	word    = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{L}+?\p{Ll}*|\d+`)
)

// IsBlank reports whether a field is empty, or what people and programs write for no value.
func IsBlank(field []byte) bool { return len(field) == 0 || blank.Match(field) }

// IsNumber reports whether Number reads a field.
func IsNumber(field []byte) bool {
	_, ok := Number(field)
	return ok
}

// IsWord reports whether a field could be a name. A missing number is none, so that a faulty row does not pass for a header.
func IsWord(field []byte) bool { return !IsNumber(field) && !IsBlank(field) && !IsError(field) }

// MayBeGrouped reports whether the mark in a number such as 1,234 could part thousands as well as decimals.
func MayBeGrouped(field []byte) bool { return len(field) > 4 && len(field) < 8 && grouped.Match(field) }

// Words turns a name such as srcPort or SRC_PORT into "src port".
func Words(name []byte) string {
	return strings.ToLower(strings.Join(word.FindAllString(string(name[:min(len(name), 200)]), -1), " "))
}

// NumbersColumns recognises a header of 0, 1, 2, … or 1, 2, 3, …, after any empty corner, and returns its first number.
func (r *Row) NumbersColumns() (first float64, ok bool) {
	names := r.Fields
	if len(names[0]) == 0 {
		names = names[1:]
	}
	for j, name := range names {
		v, ok := Number(name)
		if j == 0 {
			first = v
		}
		if !ok || v != first+float64(j) {
			return 0, false
		}
	}
	return first, len(names) > 1 && (first == 0 || first == 1)
}

// WithoutComments returns a copy of the other rows.
func WithoutComments(rows []Row) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return row.Comment })
}

// Column returns field j of each row.
func Column(rows []Row, j int) [][]byte {
	var fields [][]byte
	for i := range rows {
		fields = append(fields, rows[i].Field(j))
	}
	return fields
}

// Mostly reports whether half of a column or more passes a test.
func Mostly(rows []Row, j int, test func([]byte) bool) bool {
	passed := 0
	for i := range rows {
		if test(rows[i].Field(j)) {
			passed++
		}
	}
	return 2*passed >= len(rows)
}

// Distinct returns the different values of a column.
func Distinct(rows []Row, j int) map[string]bool {
	values := map[string]bool{}
	for i := range rows {
		values[string(rows[i].Field(j))] = true
	}
	return values
}
