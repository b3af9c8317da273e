package units

import (
	"slices"
	"strings"
)

var unitWords = map[string]string{
	"s": "s", "sec": "s", "secs": "s", "seconds": "s", "ms": "ms", "msec": "ms", "millis": "ms", "milliseconds": "ms",
	"us": "us", "µs": "us", "μs": "us", "usec": "us", "micros": "us", "microseconds": "us", "ns": "ns", "nanos": "ns", "nanoseconds": "ns",
	"min": "m", "minutes": "m", "h": "h", "hours": "h", "days": "d",
}

// Among returns the first unit that words in lower case name, as Named takes it, or "". It passes over some units.
func Among(words string, except ...string) string {
	for word := range strings.FieldsSeq(words) {
		if unit := unitWords[word]; unit != "" && !slices.Contains(except, unit) {
			return unit
		}
	}
	return ""
}
