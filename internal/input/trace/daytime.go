package trace

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/input/table"
)

// dayPart is a column that completes a date.
type dayPart struct {
	column        int
	holds         string
	before, after string // what is written around it
}

func (p dayPart) appendTo(date, field []byte) []byte {
	date = append(date, p.before...)
	if len(field) == 1 {
		date = append(date, '0')
	}
	return append(append(date, field...), p.after...)
}

var (
	clockNames = []*regexp.Regexp{regexp.MustCompile(`^(hour|hr|hh)( of day)?$`), regexp.MustCompile(`^(minute|min|mm)$`), regexp.MustCompile(`^(second|sec|ss)$`)}
	zoneColumn = regexp.MustCompile(`^(time ?zone|tz|utc offset|tz offset)$`)
)

func isHalf(field []byte) bool {
	return bytes.EqualFold(field, []byte("am")) || bytes.EqualFold(field, []byte("pm"))
}

func isSmall(field []byte) bool {
	_, end := digitsAt(field, 0)
	return end == len(field) && end > 0 && end <= 2
}

// findTimeOfDay finds the columns that complete the dates, and warns of those that might.
func (l *layout) findTimeOfDay(data []table.Row) {
	if !table.Mostly(data, l.column[when], isDate) {
		return
	}
	bare := table.Mostly(data, l.column[when], func(field []byte) bool {
		var c calendar
		return c.parse(field) == nil && !c.hasClock
	})
	if bare {
		l.findClock(data)
	}
	bare = bare && len(l.ofDay) == 0
	for _, j := range l.free(data) {
		hours := l.header == nil && j == l.column[when]+1 && j > 2 && table.Mostly(data, j, isSmall)
		switch {
		case !bare && (table.Mostly(data, j, isHalf) ||
			strings.ReplaceAll(l.name(j), " ", "") == "ampm" && !table.Mostly(data, j, isNumber)):
			l.addHalf(data, j)
		case bare && (hours || table.Mostly(data, j, isClock) ||
			l.header != nil && likeness(l.header.Field(j), when) == fully && !table.Mostly(data, j, isDate)):
			l.warnings = append(l.warnings, fmt.Sprintf("The times are whole days, and %s is not read; if it is the time of day, name it time and write it as 17:40.", l.describe(j)))
		case zoneColumn.MatchString(l.name(j)):
			l.warnings = append(l.warnings, fmt.Sprintf("The zones in %s are not read; if they differ, write each after its time.", l.describe(j)))
		}
	}
}

func (l *layout) findClock(data []table.Row) {
	free := l.free(data)
	for _, j := range free {
		// A duration looks like a time of day, so a header has to agree.
		agrees := l.header == nil && j == l.column[when]+1 || l.header != nil && (likeness(l.header.Field(j), when) > notAtAll || clockNames[0].MatchString(l.name(j)))
		if agrees && table.Mostly(data, j, isClock) {
			l.ofDay = []dayPart{{column: j, holds: "time of day", before: " "}}
			return
		}
	}
	for i, p := range []dayPart{{holds: "hour", before: " "}, {holds: "minute", before: ":"}, {holds: "second", before: ":"}} {
		at := slices.IndexFunc(free, func(j int) bool { return clockNames[i].MatchString(l.name(j)) && table.Mostly(data, j, isSmall) })
		if at < 0 {
			break
		}
		p.column = free[at]
		l.ofDay = append(l.ofDay, p)
	}
	if len(l.ofDay) == 1 {
		l.ofDay[0].after = ":00"
	}
}

// addHalf reads a column of AM and PM, unless the hours run to 24 and need none.
func (l *layout) addHalf(data []table.Row, j int) {
	for i := range data {
		date := slices.Clone(data[i].Field(l.column[when]))
		for _, p := range l.ofDay {
			date = p.appendTo(date, data[i].Field(p.column))
		}
		var c calendar
		if c.parse(date) == nil && c.parse(append(date, " pm"...)) != nil {
			return
		}
	}
	l.ofDay = append(l.ofDay, dayPart{column: j, holds: "AM or PM", before: " "})
}
