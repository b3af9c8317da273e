// Package units reads lengths of time and rates exactly.
package units

import (
	"math"
	"math/bits"
	"strconv"
	"time"
)

// Longest keeps the difference of any two times, in nanoseconds, within an int64.
const Longest = math.MaxInt64 / 2

func isDigit(b byte) bool { return b-'0' < 10 }

// Decimal is ±digits × 10^Exponent. A float64 would put times that lie on the
// edge of a round on either side of it.
type Decimal struct {
	digits   uint64
	Exponent int
	Negative bool
}

// ParseDecimal takes a point or a comma before the fraction.
func ParseDecimal(s []byte) (d Decimal, ok bool) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		d.Negative = s[0] == '-'
		s = s[1:]
	}
	fraction := 0
	for at, b := range s {
		switch {
		case isDigit(b) && d.digits < 1e18:
			d.digits = 10*d.digits + uint64(b-'0')
			d.Exponent -= fraction
			ok = true
		case isDigit(b):
			d.Exponent += 1 - fraction
		case (b == '.' || b == ',') && fraction == 0:
			fraction = 1
		case b|0x20 == 'e' && ok:
			power, err := strconv.ParseInt(string(s[at+1:]), 10, 8)
			d.Exponent += int(power)
			return d, err == nil
		default:
			return d, false
		}
	}
	return d, ok
}

// Size returns the number without its sign.
func (d Decimal) Size() float64 { return float64(d.digits) * math.Pow10(d.Exponent) }

// Times returns d units in nanoseconds, cut to a whole number.
func (d Decimal) Times(unit time.Duration) (nanoseconds int64, fits bool) {
	hi, lo := bits.Mul64(d.digits, uint64(unit))
	for ; d.Exponent < 0; d.Exponent++ {
		lo, _ = bits.Div64(hi%10, lo, 10)
		hi /= 10
	}
	for ; d.Exponent > 0 && hi == 0; d.Exponent-- {
		hi, lo = bits.Mul64(lo, 10)
	}
	if hi > 0 || lo > Longest {
		return 0, false
	}
	if d.Negative {
		return -int64(lo), true
	}
	return int64(lo), true
}
