package trace

import (
	"math"
	"time"

	"mixsim/internal/input/units"
)

// The units of a time that is a number, beside the durations.
const (
	spreadsheet = "spreadsheet" // days since 1899-12-30
	digitDate   = "yyyymmdd"    // with hh, hhmm or hhmmss, or without
)

// TimeUnits are the values of the key time_unit.
var TimeUnits = []string{"s", "ms", "us", "ns", "m", "h", "d", spreadsheet, digitDate}

// serial returns the time of a spreadsheet's day number, rounded so that whole
// seconds come back as they were.
func serial(d units.Decimal) (int64, error) {
	step := time.Second
	if d.Exponent < -8 {
		step = time.Millisecond
	}
	days := d.Size() - 25569
	if d.Negative || math.Abs(days) > 51000 {
		return 0, errRange
	}
	return int64(math.Round(days*float64(24*time.Hour/step))) * int64(step), nil
}

// unixUnit returns the unit in which a number is a time from 1980 to 2100, or "".
func unixUnit(size float64) string {
	for _, unit := range []string{"s", "ms", "us", "ns"} {
		if size >= 3.15e8 && size < 4.1e9 {
			return unit
		}
		size /= 1000
	}
	return ""
}
