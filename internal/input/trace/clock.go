package trace

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"mixsim/internal/input/table"
	"mixsim/internal/input/units"
)

// clock turns the time fields of one file into nanoseconds.
type clock struct {
	unit    string // of numbers; "" in a file of dates
	length  time.Duration
	guessed bool // the unit comes from the numbers' size
	order   int  // one bit, or 0 while it is open
	parsed  calendar
}

// errOrder asks for a look at the whole file.
var errOrder = errors.New("could have the day or the month first; set date_order")

func newClock(o Options) clock {
	c := clock{unit: o.TimeUnit, length: units.Named(o.TimeUnit)}
	if i := slices.Index(DateOrders, o.DateOrder); i >= 0 {
		c.order = 1 << i
	}
	return c
}

func (c *clock) read(field []byte) (int64, error) {
	d, numeric := units.ParseDecimal(field)
	switch {
	case !numeric || c.unit == digitDate:
		if err := c.parsed.parse(field); err != nil {
			return 0, err
		}
		if c.order == 0 && c.parsed.orders() != 0 {
			return 0, errOrder
		}
		return c.parsed.nanoseconds(c.order)
	case c.unit == "":
		return 0, errors.New("is a number among dates; write it as a date, or set time_unit")
	case c.unit == spreadsheet:
		return serial(d)
	}
	t, fits := d.Times(c.length)
	if c.guessed && c.length < time.Second && t < 1e17 {
		if unit := unixUnit(d.Size()); unit != "" {
			return 0, fmt.Errorf("looks like a time in %s among times in %s; use one unit, or set time_unit", unit, c.unit)
		}
	}
	if !fits {
		return 0, errRange
	}
	return t, nil
}

func (c *clock) use(unit string) { c.unit, c.length = unit, units.Named(unit) }

// heed follows the unit that a header states, after guessUnit. Only Unix times in another unit overrule it.
func (c *clock) heed(unit string, fields [][]byte, sure bool) (_ bool, warning string) {
	switch {
	case unit == "" || sure && (!c.guessed || unit == c.unit):
		return sure, ""
	case sure && !slices.ContainsFunc(fields, func(field []byte) bool { return isNumber(field) && !isUnix(field) }):
		return true, fmt.Sprintf("The header gives the times in %s, but they look like Unix times in %s and were read as those.",
			unit, c.unit)
	}
	c.use(unit)
	c.guessed = false
	return true, ""
}

// guessUnit judges by a sample of the time column. It reports whether that
// needed no assumption.
func (c *clock) guessUnit(fields [][]byte) (sure bool, err error) {
	var sizes []float64
	dates, grouped := 0, 0
	for _, field := range fields {
		if d, ok := units.ParseDecimal(field); ok {
			sizes = append(sizes, d.Size())
			if table.MayBeGrouped(field) {
				grouped++
			}
			if c.parsed.parse(field) == nil && c.parsed.parts[0] >= 1970 {
				if _, err := c.parsed.nanoseconds(0); err == nil {
					dates++
				}
			}
		}
	}
	if c.unit != "" || len(sizes) == 0 || 2*len(sizes) <= len(fields) && slices.ContainsFunc(fields, isDate) {
		return true, nil
	}
	slices.Sort(sizes)
	usual := sizes[len(sizes)/2]
	switch unit := unixUnit(usual); {
	case 10*dates > 9*len(sizes) && usual > 1e11:
		c.unit = digitDate
	case 10*dates > 9*len(sizes):
		return false, fmt.Errorf(`times such as %.0f could be dates or seconds; set time_unit = %q or "s"`, usual, digitDate)
	case 2*grouped > len(sizes) && sizes[len(sizes)-1] < 1000:
		return false, errors.New(`times such as 34,387 could have decimals or separators of thousands; save them without separators, or set time_unit = "s"`)
	case unit != "":
		c.use(unit)
		c.guessed = true
	default:
		c.use("s")
		c.guessed = true
		return false, nil
	}
	return true, nil
}

var zoneName = regexp.MustCompile(`([A-Z]{2,5}|[A-Z][a-z]+/[\w/]+)$`)

// isDate reports whether a field is a date in some order.
func isDate(field []byte) bool {
	var c calendar
	if _, numeric := units.ParseDecimal(field); numeric {
		return false
	}
	err := c.parse(field)
	if err == errZone { // reading it will say so, unless the words are other columns
		err = c.parse(zoneName.ReplaceAll(field, nil))
	}
	return err == nil
}

func isNumber(field []byte) bool {
	_, ok := units.ParseDecimal(field)
	return ok
}

func isTime(field []byte) bool { return isNumber(field) || isDate(field) }

func isUnix(field []byte) bool {
	d, ok := units.ParseDecimal(field)
	return ok && unixUnit(d.Size()) != ""
}

// isStamp reports whether a field is a time that needs no header to say so.
func isStamp(field []byte) bool { return isUnix(field) || isDate(field) }

const anyDay = "2000-01-01 "

// isClock reports whether a field is a time of day without a date.
func isClock(field []byte) bool {
	var c calendar
	return c.parse(append([]byte(anyDay), field...)) == nil && c.hasClock
}
