package trace

import (
	"bytes"
	"slices"

	"mixsim/internal/input/table"
)

// joinDates makes one field of each date that spaces have split, and returns
// its column, or -1 if few rows have such a date.
func joinDates(rows []table.Row) (column int) {
	var votes [12]int
	data := table.WithoutComments(rows)
	for _, row := range data {
		// A neighbouring id can pass for a part: "5 Nov 15" lies within "5 Nov 15 2023".
		best, most := -1, 0
		for start := range min(len(row.Fields), len(votes)) {
			date, score := dateFrom(row.Fields[start:])
			if hasFullYear(date) {
				score += 100
			}
			if score > most {
				best, most = start, score
			}
		}
		if best >= 0 {
			votes[best]++
		}
	}
	column = slices.Index(votes[:], slices.Max(votes[:]))
	if votes[column] == 0 || 4*votes[column] < len(data) {
		return -1
	}
	for i, row := range rows {
		if date, parts := dateFrom(row.Fields[min(column, len(row.Fields)):]); parts > 0 && !row.Comment {
			rows[i].Fields = slices.Concat(row.Fields[:column], [][]byte{date}, row.Fields[column+parts:])
		}
	}
	return column
}

// dateFrom returns the longest date that two or more of the first fields make.
func dateFrom(fields [][]byte) (date []byte, parts int) {
	for parts = min(len(fields), 7); parts > 1; parts-- {
		date = bytes.Join(fields[:parts], []byte(" "))
		if isDate(date) {
			return date, parts
		}
	}
	return nil, 0
}

func hasFullYear(date []byte) bool {
	var c calendar
	c.parse(date) // an unknown zone leaves the parts before it
	year := slices.Index(c.digits[:], 4)
	return year >= 0 && c.parts[year] >= firstYear && c.parts[year] <= lastYear
}
