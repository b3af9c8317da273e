package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"mixsim/internal/input/table"
	"mixsim/internal/input/units"
)

// Times reads a column of times in another kind of table, by the rules of a trace's.
type Times struct {
	// Known is false for numbers in an unknown unit, which are read as seconds.
	Known   bool
	Warning string

	clock  clock
	prefix string // a day, for times of day
}

// IsMoment reports whether a field is a date or a time of day.
func IsMoment(field []byte) bool { return !isNumber(field) && (isDate(field) || isClock(field)) }

// IsUnix reports whether a field has the size of a Unix time.
func IsUnix(field []byte) bool { return isUnix(field) }

// NewTimes judges by a column's name and its first fields.
func NewTimes(name []byte, fields [][]byte) *Times {
	t := &Times{}
	unit := units.Among(table.Words(name))
	sure, err := t.clock.guessUnit(fields)
	if err != nil { // such as 1,500, whose steps are even whatever the mark means
		t.clock.use("s")
	}
	if err == nil || unit == "s" {
		t.Known, t.Warning = t.clock.heed(unit, fields, sure)
	}
	if !isDate(fields[0]) && IsMoment(fields[0]) {
		t.prefix = anyDay
	}
	if slices.ContainsFunc(fields, func(field []byte) bool { _, err := t.clock.read(field); return err == errOrder }) {
		t.chooseOrder(fields)
	}
	return t
}

// chooseOrder takes the order of day and month that keeps the dates closest, as those of rounds are.
func (t *Times) chooseOrder(fields [][]byte) {
	orders := []int{0, 1, 2}
	if slices.Contains(fields[0], '/') {
		orders = []int{1, 0, 2}
	}
	best, least, possible := orders[0], int64(math.MaxInt64), 0
	for _, order := range orders {
		t.clock.order = 1 << order
		first, last, fits := int64(math.MaxInt64), int64(math.MinInt64), true
		for _, field := range fields {
			if isDate(field) {
				at, err := t.Read(field)
				first, last, fits = min(first, at), max(last, at), fits && err == nil && t.clock.parsed.orders()&t.clock.order != 0
			}
		}
		if fits {
			possible++
		}
		if fits && last-first < least {
			best, least = order, last-first
		}
	}
	t.clock.order = 1 << best
	if possible > 1 {
		t.Warning = fmt.Sprintf("The dates were read %s. If that is wrong, write them as 2024-01-31.", DateOrders[best])
	}
}

// Read returns a time in nanoseconds. Its errors name no key, as only traces have those.
func (t *Times) Read(field []byte) (int64, error) {
	if t.prefix != "" {
		field = append([]byte(t.prefix), field...)
	}
	at, err := t.clock.read(field)
	if err == errOrder {
		return 0, errors.New("could have the day or the month first; write dates as 2024-01-31")
	}
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), ", or set ")
		return 0, errors.New(cause)
	}
	return at, nil
}
