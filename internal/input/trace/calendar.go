package trace

import (
	"errors"
	"fmt"
	"time"
)

// The orders in which a date in digits may name its parts, as bits of a set.
const (
	dayFirst = 1 << iota
	monthFirst
	yearFirst
)

// DateOrders are the values of the key date_order, in the order of their bits.
var DateOrders = []string{"day-first", "month-first", "year-first"}

var (
	errNotTime = errors.New("is not a time; write Unix seconds or ISO 8601, such as 2024-01-31T17:40:10Z")
	errZone    = errors.New("has a zone whose offset is unknown or ambiguous; write it as a number, such as +01:00")
	errRange   = fmt.Errorf("lies outside the years %d to %d; correct it, or set time_unit", firstYear, lastYear)
)

const firstYear, lastYear = 1830, 2110

// calendar is a date and time whose order of day and month may still be open.
type calendar struct {
	parts     [3]int
	digits    [3]int // of each part; 0 for a month's name
	count     int
	marks     int // dashes, slashes and points between the parts
	dashes    bool
	clock     time.Duration
	hasClock  bool
	offset    time.Duration
	namedZone bool
}

func isDigit(b byte) bool  { return b-'0' < 10 }
func isLetter(b byte) bool { return b|0x20-'a' < 26 }

// digitsAt reads the digits at s[at:], at most nine, and returns where they end.
func digitsAt(s []byte, at int) (value, end int) {
	for end = at; end < len(s) && end-at < 9 && isDigit(s[end]); end++ {
		value = 10*value + int(s[end]-'0')
	}
	return value, end
}

// parse reads ISO 8601, e-mail dates and what spreadsheets show. The standard
// library is not used because it takes a zone that it does not know for UTC.
func (c *calendar) parse(s []byte) error {
	*c = calendar{}
	zoned := false // by a number
	for at := 0; at < len(s); {
		ok := true
		switch b := s[at]; {
		case isDigit(b):
			at, ok = c.number(s, at)
		case isLetter(b):
			start := at
			for at < len(s) && isLetter(s[at]) {
				at++
			}
			if err := c.word(s[start:at], zoned); err != nil {
				return err
			}
		case (b == '+' || b == '-') && c.hasClock && !zoned:
			at, ok = c.zone(s, at)
			zoned = true
		case (b == '(' || b == '[') && (zoned || c.namedZone): // a comment, such as the zone's name
			at = len(s)
			ok = s[len(s)-1] == ')' || s[len(s)-1] == ']'
		case b == '-' || b == '/' || b == '.':
			at++
			ok = c.count > 0 && (!c.hasClock || b == '.')
			c.marks++
			c.dashes = c.dashes || b == '-'
		default:
			skip := spaceAt(s, at)
			at += skip
			ok = skip > 0
		}
		if !ok {
			return errNotTime
		}
	}
	// Three bare numbers are columns, not a date.
	if c.count != 3 || c.marks < 2 && c.digits[0] != 0 && c.digits[1] != 0 || c.digits[2] == 3 && !c.hasClock {
		return errNotTime
	}
	return nil
}

// spaceAt returns the length of the filler at s[at:]. Newer systems put a
// no-break space before AM and PM.
func spaceAt(s []byte, at int) int {
	for _, space := range []string{" ", ",", "_", "\t", "\u00a0", "\u202f"} {
		if len(s)-at >= len(space) && string(s[at:at+len(space)]) == space {
			return len(space)
		}
	}
	return 0
}

func (c *calendar) add(part, digits int) bool {
	if c.count == 3 {
		return false
	}
	c.parts[c.count], c.digits[c.count] = part, digits
	c.count++
	return true
}

func (c *calendar) number(s []byte, start int) (end int, ok bool) {
	n, end := digitsAt(s[:min(len(s), start+8)], start)
	digits := end - start
	minute := 0
	second := 0
	switch {
	case digits == 8 && c.count == 0:
		c.marks = 2
		return end, c.add(n/10000, 4) && c.add(n/100%100, 2) && c.add(n%100, 2)
	case end < len(s) && s[end] == ':' && digits <= 2:
		minute, start = digitsAt(s, end+1)
		if start != end+3 {
			return 0, false
		}
		end = start
		if end < len(s) && s[end] == ':' {
			second, start = digitsAt(s, end+1)
			if start != end+3 {
				return 0, false
			}
			end = start
		} else if end+1 < len(s) && s[end] == '.' {
			return 0, false
		}
	case c.count == 3 && (digits == 2 || digits == 4 || digits == 6) && (isDigit(s[start-1]) || s[start-1] == 'T'):
		for range (6 - digits) / 2 {
			n *= 100
		}
		if digits == 2 && end < len(s) && s[end] == '.' { // 17.23 is no hour with a fraction of a second
			return 0, false
		}
		n, minute, second = n/10000, n/100%100, n%100
	default:
		return end, digits <= 4 && (digits != 3 || c.count == 2 && c.mailOrder()) && c.add(n, digits)
	}
	ok = !c.hasClock && (n < 24 || n == 24 && minute+second == 0) && minute < 60 && second <= 60
	c.clock = time.Duration(3600*n+60*minute+second) * time.Second
	c.hasClock = true
	if end+1 < len(s) && (s[end] == '.' || s[end] == ',') && isDigit(s[end+1]) {
		place := time.Second
		for end++; end < len(s) && isDigit(s[end]); end++ {
			place /= 10
			c.clock += place * time.Duration(s[end]-'0')
		}
	}
	return end, ok
}

func (c *calendar) zone(s []byte, sign int) (end int, ok bool) {
	hours, end := digitsAt(s, sign+1)
	minutes := 0
	digits := end - sign - 1
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if end+2 < len(s) && s[end] == ':' {
		minutes, end = digitsAt(s, end+1)
	}
	ok = c.offset == 0 && (digits == 1 || digits == 2 || digits == 4) && hours < 24 && minutes < 60
	c.offset = time.Duration(60*hours+minutes) * time.Minute
	if s[sign] == '-' {
		c.offset = -c.offset
	}
	return end, ok
}

// zoneHours has the zones of RFC 5322, and those of Europe that have one meaning.
var zoneHours = map[string]int{
	"z": 0, "ut": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
	"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
}

// calendarWords gives each month its number, and 0 to words that add nothing.
var calendarWords = func() map[string]int {
	words := map[string]int{"t": 0, "at": 0, "st": 0, "nd": 0, "rd": 0, "th": 0, "sept": 9}
	add := func(name string, value int) {
		name = string(name[0]|0x20) + name[1:]
		words[name], words[name[:3]] = value, value
	}
	for month := time.January; month <= time.December; month++ {
		add(month.String(), int(month))
	}
	for day := time.Sunday; day <= time.Saturday; day++ {
		add(day.String(), 0)
	}
	return words
}()

func (c *calendar) word(letters []byte, zoned bool) error {
	// The letters of ISO 8601 are spared the look-ups.
	if string(letters) == "T" {
		return nil
	}
	if string(letters) == "Z" && c.hasClock && c.offset == 0 {
		c.namedZone = true
		return nil
	}
	var buffer [12]byte
	word := buffer[:min(len(letters), len(buffer))]
	for i := range word {
		word[i] = letters[i] | 0x20
	}
	if month, ok := calendarWords[string(word)]; ok {
		if month > 0 && !c.add(month, 0) {
			return errNotTime
		}
		return nil
	}
	hours, known := zoneHours[string(word)]
	switch half := string(word) == "am" || string(word) == "pm"; {
	case !c.hasClock || half && c.clock >= 13*time.Hour:
		return errNotTime
	case half:
		c.clock %= 12 * time.Hour
		if word[0] == 'p' {
			c.clock += 12 * time.Hour
		}
	case !known:
		return errZone
	case !zoned:
		c.offset = time.Duration(hours) * time.Hour
		c.namedZone = true
	}
	return nil
}

// mailOrder reports whether the date starts as in e-mail, such as 31 Jan.
func (c *calendar) mailOrder() bool {
	return c.marks == 0 && c.digits[0] != 0 && c.digits[0] <= 2 && c.digits[1] == 0
}

// orders returns the orders between which the date's spelling does not decide.
func (c *calendar) orders() int {
	switch {
	case c.digits[0] == 4 || c.digits[0] == 0 || c.digits[1] == 0:
		return 0
	case c.digits[2] < 4 && c.dashes:
		return dayFirst | monthFirst | yearFirst
	}
	return dayFirst | monthFirst
}

// nanoseconds returns the Unix time, if the date exists in the given order.
func (c *calendar) nanoseconds(order int) (int64, error) {
	year, month, day := 2, 1, 0
	switch {
	case c.digits[0] == 4 || order == yearFirst && c.digits[0] != 0:
		year, day = 0, 2
	case c.digits[0] == 0 || c.digits[1] != 0 && order == monthFirst:
		month, day = 0, 1
	}
	y, m, d := c.parts[year], time.Month(c.parts[month]), c.parts[day]
	switch {
	case c.digits[year] == 3: // RFC 5322, section 4.3
		y += 1900
	case c.digits[year] == 2 && c.mailOrder():
		y = 1950 + (y+50)%100
	case c.digits[year] == 2: // as POSIX reads two digits
		y = 1969 + (y+31)%100
	}
	t := time.Date(y, m, d, 0, 0, 0, 0, time.UTC)
	if c.digits[year] < 2 || c.digits[day] == 0 || m < 1 || m > 12 || d < 1 || d > 28 && t.Day() != d || d > 31 {
		return 0, errNotTime
	}
	if y < firstYear || y > lastYear {
		return 0, errRange
	}
	return t.UnixNano() + int64(c.clock-c.offset), nil
}
