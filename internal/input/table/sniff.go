package table

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// innerComma matches a comma that belongs to a number or a date in a line whose
// fields spaces divide.
var innerComma = regexp.MustCompile(`(?i)(^|\s)([-+]?\d+,\d+(e[-+]?\d+|%)?|(mon|tue|wed|thu|fri|sat|sun),\s+\d+\s+[a-z]{3}|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\s+\d+,\s+\d{4}|\S+\s+\S+\s+\S+\s*:\d\d,\d+)(\s|$)`)

var quoted = regexp.MustCompile(`"[^"]*"`)

// sniff returns the first separator that divides most lines.
func sniff(lines [][]byte) byte {
	const longEnough = 1 << 12
	var rows, marked [][]byte
	for _, line := range lines {
		if holdsData(line) {
			rows = append(rows, line)
		} else if _, mark, _ := cutComment(line); mark != "" {
			marked = append(marked, line)
		}
	}
	if len(rows) == 0 { // every id may start with a mark
		rows = marked
	}
	top := slices.Clone(rows[:min(len(rows), titleLines)])
	// The last lines are the least likely to be titles.
	rows = rows[max(0, len(rows)-200):]
	for i, row := range rows {
		if len(row) > longEnough {
			row = row[:longEnough]
			if space := bytes.LastIndexAny(row, " \t"); space > longEnough/2 { // or the cut may split a number
				row = row[:space]
			}
		}
		rows[i] = quoted.ReplaceAll(row, []byte("q")) // what is quoted separates nothing
	}
	best, most := byte(Space), 0
	for _, s := range []byte(Separators[:len(Separators)-1]) {
		divided := 0
		for _, row := range rows {
			if fields, _ := split(nil, row, s); len(fields) > 1 && (s != ',' || !onlyInnerCommas(row)) {
				divided++
			}
		}
		if 2*divided >= len(rows) && 4*divided > 5*most {
			best, most = s, divided
		}
	}
	if best == '\t' && mixesTabsAndSpaces(rows) {
		return Space
	}
	return aboveLists(best, top, rows)
}

// titleLines is how far down a header is looked for.
const titleLines = 50

// aboveLists returns the separator of the fields, if the best one only parts a list in most rows.
// The header has no list, and as many fields as the rows.
func aboveLists(best byte, top, rows [][]byte) byte {
	width := func(row []byte, separator byte) int {
		fields, _ := split(nil, row, separator)
		return len(fields)
	}
	below := slices.IndexFunc(top, func(row []byte) bool { return width(row, best) > 1 })
	if below < 1 || best == Space {
		return best
	}
	for _, s := range []byte(Separators[strings.IndexByte(Separators, best)+1 : len(Separators)-1]) {
		want, fitting := width(top[below-1], s), 0
		for _, row := range rows {
			fields, _ := split(nil, row, best)
			inText := slices.ContainsFunc(fields, func(f []byte) bool { return bytes.IndexByte(f, s) >= 0 && !IsNumber(f) })
			if inText && bytes.Count(row, []byte{s})+1 == want {
				fitting++
			}
		}
		// The line below may be the header, under a title.
		if want > 2 && bytes.IndexByte(top[below], s) >= 0 && 2*fitting > len(rows) {
			return s
		}
	}
	return best
}

func onlyInnerCommas(row []byte) bool {
	if len(bytes.Fields(row)) < 2 {
		return false
	}
	for range 2 { // neighbouring matches share the space between them
		row = innerComma.ReplaceAll(row, []byte("  "))
	}
	return bytes.IndexByte(row, ',') < 0
}

// mixesTabsAndSpaces recognises columns of numbers that are lined up with both,
// as in KONECT's "1 2 1<tab>1262454010".
func mixesTabsAndSpaces(rows [][]byte) bool {
	mixed := 0
	for _, row := range rows {
		words := bytes.Fields(row)
		numbers := bytes.IndexByte(trim(row), ' ') >= 0 || bytes.Contains(trim(row), []byte("\t\t"))
		for _, word := range words {
			_, ok := Number(word)
			numbers = numbers && ok
		}
		if numbers {
			mixed++
		}
	}
	return 2*mixed > len(rows)
}

// Number reads a decimal number with a point or a comma, and perhaps a per cent sign.
func Number(field []byte) (float64, bool) {
	if len(field) == 1 && field[0] == '0' {
		return 0, true
	}
	field, percent := bytes.CutSuffix(field, []byte("%"))
	field = trim(field)
	if len(bytes.Trim(field, "0123456789+-.,eE")) > 0 || bytes.ContainsAny(field, "xX_") {
		return 0, false
	}
	if bytes.IndexByte(field, ',') >= 0 {
		field = bytes.Replace(field, []byte(","), []byte("."), 1)
	}
	v, err := strconv.ParseFloat(string(field), 64)
	if percent {
		v /= 100
	}
	return v, err == nil
}
