package units

import (
	"errors"
	"math/big"
	"strconv"
	"strings"
	"time"
)

var durations = map[string]time.Duration{
	"ns": 1, "us": time.Microsecond, "ms": time.Millisecond, "s": time.Second,
	"m": time.Minute, "h": time.Hour, "d": 24 * time.Hour, "w": 7 * 24 * time.Hour,
}

// Named returns the length of a unit such as "ms", or 0.
func Named(unit string) time.Duration { return durations[unit] }

// ParseDuration reads a length of time such as 4h, 1.5d or 1h30m.
func ParseDuration(s string) (time.Duration, error) {
	if length, _ := ParseLength(s); length > 0 {
		return length, nil
	}
	return 0, errors.New(`is not a length of time; write a number and a unit (ms, s, m, h, d or w), such as "4h"`)
}

// ParseLength is ParseDuration for a time that may be 0.
func ParseLength(s string) (length time.Duration, ok bool) {
	var total int64
	for rest := []byte(s); len(rest) > 0; {
		digits := 0
		for digits < len(rest) && (isDigit(rest[digits]) || rest[digits] == '.') {
			digits++
		}
		d, ok := ParseDecimal(rest[:digits])
		rest = rest[digits:]
		if len(rest) > 0 && rest[0] == ' ' {
			rest = rest[1:]
		}
		letters := 0
		for letters < len(rest) && rest[letters]|0x20-'a' < 26 {
			letters++
		}
		unit := durations[string(rest[:letters])]
		part, fits := d.Times(unit)
		total += part
		if !ok || unit == 0 || !fits || total > Longest {
			return 0, false
		}
		rest = rest[letters:]
	}
	return time.Duration(total), s != ""
}

// FormatLength writes a time exactly, as ParseLength reads it.
func FormatLength(length time.Duration) string {
	if length == 0 {
		return "0s"
	}
	for _, unit := range []string{"d", "h", "m", "s", "ms", "us"} {
		if length%durations[unit] == 0 {
			return strconv.FormatInt(int64(length/durations[unit]), 10) + unit
		}
	}
	return strconv.FormatInt(int64(length), 10) + "ns"
}

// Rate is a number per time.
type Rate struct {
	count *big.Rat
	per   time.Duration
}

// ParseRate reads a rate such as 55/s or 3/10m.
func ParseRate(s string) (r Rate, ok bool) {
	count, per, _ := strings.Cut(s, "/")
	count, per = strings.TrimSpace(count), strings.TrimSpace(per)
	if durations[per] > 0 {
		per = "1" + per
	}
	r.per, _ = ParseLength(per)
	if _, isDecimal := ParseDecimal([]byte(count)); !isDecimal || r.per == 0 {
		return r, false
	}
	r.count, ok = new(big.Rat).SetString(count)
	return r, ok
}

// In returns the number in a length of time, rounded only once.
func (r Rate) In(length time.Duration) float64 {
	count, _ := new(big.Rat).Mul(r.count, big.NewRat(int64(length), int64(r.per))).Float64()
	return count
}
