package latency

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
)

const (
	maxValue = 1e9
	// The median round trip between places on Earth lies within these, in ms.
	leastUsual, mostUsual = 1, 2000
)

var latencyName = regexp.MustCompile(`\b(rtts?|latency|latencies|pings?|delays?|round ?trips?|time|one ?way|owd)\b`)

var country = regexp.MustCompile(`(^| )US( |$)`)

var oneWayName = regexp.MustCompile(`\b(one ?way|owd)\b`)

func namesLatency(name []byte) bool { return latencyName.MatchString(table.Words(name)) }

// unitAmong passes over min, which is a minimum here.
func unitAmong(words string) string { return units.Among(words, "m", "h", "d") }

// heed takes the unit from a name such as rtt_us. Alone, us could be a country and s a source.
func (t *reading) heed(name []byte) {
	t.OneWay = oneWayName.MatchString(table.Words(name))
	words := table.Words(country.ReplaceAll(name, []byte(" ")))
	if namesLatency(name) || typicalName.MatchString(words) || len(words) > 2 && !strings.Contains(words, " ") {
		t.stated = cmp.Or(t.stated, unitAmong(words))
	}
}

// cutUnit parts a value such as 12 ms.
func cutUnit(field []byte) (number []byte, unit string) {
	number = bytes.TrimRightFunc(field, unicode.IsLetter)
	if unit = unitAmong(strings.ToLower(string(field[len(number):]))); unit == "" {
		return field, ""
	}
	return bytes.TrimSpace(number), unit
}

func isValue(field []byte) bool {
	number, _ := cutUnit(field)
	return table.IsNumber(number)
}

func isName(field []byte) bool { return table.IsWord(field) && !isValue(field) }

// value reads a cell, which is NaN if it is blank.
func (t *reading) value(field []byte) (float64, error) {
	number, unit := cutUnit(field)
	v, ok := table.Number(number)
	switch {
	case !ok && table.IsBlank(field) && !bytes.Contains(bytes.ToLower(field), []byte("inf")): // which means out of reach
		return math.NaN(), nil
	case !ok || v < 0 || v > maxValue || bytes.HasSuffix(number, []byte("%")):
		return 0, fmt.Errorf("%s is not a round trip; give a number from 0 up, without a separator of thousands", text.Quote(field))
	case unit != "" && t.stated != "" && unit != t.stated:
		return 0, fmt.Errorf("%s is among values in %s; give all in one unit", text.Quote(field), t.stated)
	}
	t.stated = cmp.Or(t.stated, unit)
	if v > 0 {
		t.marks.count(number)
	}
	return v, nil
}

// marks finds a value such as 1,204 among others that use no such mark.
type marks struct {
	values  int
	grouped [2]int // by point and comma
	decimal [2]bool
	example [2]string
}

func (m *marks) count(number []byte) {
	m.values++
	for k, mark := range []byte(".,") {
		switch {
		case bytes.IndexByte(number, mark) < 0:
		case m.decimal[k] || !table.MayBeGrouped(number):
			m.decimal[k] = true
		default:
			m.grouped[k]++
			m.example[k] = string(number)
		}
	}
}

// settleUnit prefers the scenario's unit to the file's, and questions any but the scenario's.
func (t *reading) settleUnit(given string) {
	t.Unit = cmp.Or(given, t.stated, "ms")
	if t.stated != "" && t.stated != t.Unit {
		t.warn("The file gives its values in %s, but they were read in %s, as topology.link.unit says.", t.stated, t.Unit)
	}
	for k, grouped := range t.marks.grouped {
		if grouped > 0 && !t.marks.decimal[k] && (grouped < t.marks.values || k == 1) {
			t.warn("Values such as %s were read as having decimals. If the mark parts thousands, save them without it.",
				t.marks.example[k])
		}
	}
	if given != "" {
		return
	}
	var apart []float64
	for from, row := range t.Values {
		for to, v := range row {
			if from != to && v > 0 {
				apart = append(apart, v)
			}
		}
	}
	if apart == nil {
		return
	}
	slices.Sort(apart)
	median := apart[len(apart)/2]
	if ms := median * float64(units.Named(t.Unit)) / float64(time.Millisecond); ms < leastUsual || ms > mostUsual {
		t.warn("The values were read in %s, though a median of %s %s between places is implausible; "+
			"set topology.link.unit to confirm or change that.",
			t.Unit, text.Number(median), t.Unit)
	}
}
