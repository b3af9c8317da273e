package words

import (
	"math"
	"strconv"
	"strings"

	"mixsim/internal/input/text"
)

// A figure with a margin is written to that margin's last digit, and both have one unit.

// lastPlace returns the power of ten of a margin's last digit. It gets one digit, or two if the first is 1 or 2.
func lastPlace(margin float64) int {
	const twoDigitsBelow = 3
	place := leadingPlace(margin)
	if margin < twoDigitsBelow*math.Pow10(place) {
		place--
	}
	return place
}

func leadingPlace(v float64) int { return int(math.Floor(math.Log10(math.Abs(v)))) }

func toPlace(v float64, place int) string {
	const mostDecimals, mostPlain = 6, 1e9
	rounded := math.Round(v/math.Pow10(place))*math.Pow10(place) + 0 // not −0
	switch size := math.Abs(rounded); {
	case place < -mostDecimals || size >= mostPlain:
		return text.Number(rounded)
	case place >= 0 || size >= 1000:
		return text.Count(int64(math.Round(rounded)))
	}
	return strconv.FormatFloat(rounded, 'f', -place, 64)
}

// withMargin writes both numbers, with a unit such as % after the first. A margin that is nil or too small to show is left out.
func withMargin(v float64, unit string, margin *float64) (_ string, shown bool) {
	const mostDigits = 5
	if margin == nil || !(*margin > 1e-12 && *margin > math.Abs(v)*math.Pow10(1-mostDigits)) {
		return "", false
	}
	place := lastPlace(*margin)
	if unit == "%" { // as the same share is written without its margin
		place = min(place, 0)
	}
	if v != 0 && math.Abs(v) < *margin { // which would otherwise be written as 0
		place = max(place-2, min(place, leadingPlace(v)))
	}
	return toPlace(v, place) + unit + " ± " + toPlace(*margin, place), true
}

// figure writes a number with its margin, if it has one.
func figure(v float64, margin *float64) string {
	if both, ok := withMargin(v, "", margin); ok {
		return both
	}
	return text.Number(v)
}

// percent writes a share with its margin, if it has one, in points.
func percent(share float64, margin *float64) string {
	const least = 1e-4
	if margin != nil && *margin >= least {
		if both, ok := withMargin(100*share, "%", new(100**margin)); ok {
			return both
		}
	}
	if share > 0 && share < least {
		return "under 0.01%"
	}
	return text.Percent(share)
}

// Ranged writes a time, and the range that it may lie in. Most is nil for an open one.
func (c Clock) Ranged(rounds, least float64, most *float64) (time, doubt string) {
	unit, round := c.Unit(rounds)
	if c.Round != nil && least*round < 0.1 && least > 0 { // so the unit that suits the time would not suit its range
		unit, round = c.Unit(least * 100)
	}
	width := rounds - least
	if most != nil {
		width = (*most - least) / 2
	}
	place := leadingPlace(rounds*round) - 2
	if width > 0 {
		place = max(place, min(lastPlace(width*round), leadingPlace(rounds*round)-1)) // two digits at least, since tables leave the range out
	}
	if c.Round == nil {
		place = max(0, place)
	}
	write := func(rounds float64) string {
		if rounds == 0 {
			return "0"
		}
		return toPlace(rounds*round, min(place, leadingPlace(rounds*round)))
	}
	if most == nil { // the time is near the run's end, and must not be rounded past it
		const exact = 1e-9
		step := math.Pow10(place) / round
		rounds = math.Floor(rounds/step+exact) * step
	}
	if time = write(rounds) + " " + unit; write(rounds) == "1" && unit != "ms" {
		time = strings.TrimSuffix(time, "s")
	}
	if most == nil {
		return time, "at least " + write(min(least, rounds))
	}
	return time, write(least) + " to " + write(*most)
}
