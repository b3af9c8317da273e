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

// Among returns the last unit that words in lower case name, as Named takes it, or "". It passes over
// some units, a multiple such as 100 ms, and the min that begins a name such as min time.
func Among(words string, except ...string) string {
	all := strings.Fields(words)
	for k, word := range slices.Backward(all) {
		multiple := k > 0 && strings.Trim(all[k-1], "0123456789") == ""
		minimum := k == 0 && word == "min" && len(all) > 1
		if unit := unitWords[word]; unit != "" && !multiple && !minimum && !slices.Contains(except, unit) {
			return unit
		}
	}
	return ""
}
