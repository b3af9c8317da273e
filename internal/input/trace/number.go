package trace

import (
	"errors"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
	"time"
)

// The units of a time that is a number, beside the durations.
const (
	spreadsheet = "spreadsheet" // days since 1899-12-30
	digitDate   = "yyyymmdd"    // with hh, hhmm or hhmmss, or without
)

// TimeUnits are the values of the key time_unit.
var TimeUnits = []string{"s", "ms", "us", "ns", "m", "h", "d", spreadsheet, digitDate}

var durations = map[string]time.Duration{
	"ns": 1, "us": time.Microsecond, "ms": time.Millisecond, "s": time.Second,
	"m": time.Minute, "h": time.Hour, "d": 24 * time.Hour, "w": 7 * 24 * time.Hour,
}

// decimal is ±digits × 10^exponent. A float64 would put times that lie on the
// edge of a round on either side of it.
type decimal struct {
	digits   uint64
	exponent int
	negative bool
}

func parseDecimal(s []byte) (d decimal, ok bool) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		d.negative = s[0] == '-'
		s = s[1:]
	}
	fraction := 0
	for at, b := range s {
		switch {
		case isDigit(b) && d.digits < 1e18:
			d.digits = 10*d.digits + uint64(b-'0')
			d.exponent -= fraction
			ok = true
		case isDigit(b):
			d.exponent += 1 - fraction
		case (b == '.' || b == ',') && fraction == 0:
			fraction = 1
		case b|0x20 == 'e' && ok:
			power, err := strconv.ParseInt(string(s[at+1:]), 10, 8)
			d.exponent += int(power)
			return d, err == nil
		default:
			return d, false
		}
	}
	return d, ok
}

func (d decimal) size() float64 { return float64(d.digits) * math.Pow10(d.exponent) }

// times returns d units in nanoseconds, cut to a whole number.
func (d decimal) times(unit time.Duration) (int64, error) {
	hi, lo := bits.Mul64(d.digits, uint64(unit))
	for ; d.exponent < 0; d.exponent++ {
		lo, _ = bits.Div64(hi%10, lo, 10)
		hi /= 10
	}
	for ; d.exponent > 0 && hi == 0; d.exponent-- {
		hi, lo = bits.Mul64(lo, 10)
	}
	if hi > 0 || lo > timeLimit {
		return 0, errRange
	}
	if d.negative {
		return -int64(lo), nil
	}
	return int64(lo), nil
}

// serial returns the time of a spreadsheet's day number, rounded so that whole
// seconds come back as they were.
func (d decimal) serial() (int64, error) {
	step := time.Second
	if d.exponent < -8 {
		step = time.Millisecond
	}
	days := d.size() - 25569
	if d.negative || math.Abs(days) > 51000 {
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
		d, ok := parseDecimal(rest[:digits])
		rest = rest[digits:]
		if len(rest) > 0 && rest[0] == ' ' {
			rest = rest[1:]
		}
		letters := 0
		for letters < len(rest) && isLetter(rest[letters]) {
			letters++
		}
		unit := durations[string(rest[:letters])]
		part, err := d.times(unit)
		total += part
		if !ok || unit == 0 || err != nil || total > timeLimit {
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
	if _, isDecimal := parseDecimal([]byte(count)); !isDecimal || r.per == 0 {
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
