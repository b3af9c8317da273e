package words

import (
	"mixsim/internal/input/text"
)

// Clock writes a number of rounds as real time, where a round has a length.
type Clock struct{ Round *float64 }

// Time writes a time with its unit.
func (c Clock) Time(rounds float64) string {
	if c.Round != nil {
		return text.Span(rounds * *c.Round)
	} else if text.Number(rounds) == "1" {
		return "1 round"
	}
	return text.Number(rounds) + " rounds"
}

// Unit returns the unit for times of up to so many rounds, and a round's length in it.
func (c Clock) Unit(rounds float64) (name string, round float64) {
	if c.Round == nil {
		return "rounds", 1
	}
	unit := text.UnitFor(rounds * *c.Round)
	return unit.Name, *c.Round / unit.Seconds
}

// Bare is Time where the context says what a bare number counts.
func (c Clock) Bare(rounds float64) string {
	if c.Round == nil {
		return text.Number(rounds)
	}
	return c.Time(rounds)
}

// Extent writes the time observed, with the rounds that it is cut into.
func (c Clock) Extent(rounds int) string {
	if c.Round == nil {
		return text.Counted(rounds, "round")
	}
	return c.Time(float64(rounds)) + " in " + text.Counted(rounds, "round") + " of " + c.Time(1)
}

// Frequency returns the unit for a spectrum, and one cycle per round in it.
func (c Clock) Frequency() (name string, cycle float64) {
	switch {
	case c.Round == nil:
		return "cycles per round", 1
	case *c.Round < 60:
		return "Hz", 1 / *c.Round
	case *c.Round < 3600:
		return "cycles per hour", 3600 / *c.Round
	}
	return "cycles per day", 86400 / *c.Round
}

// between words a time that lies from least to most. It gives only the least if the other is near.
func (c Clock) between(least, most int) string {
	const near = 1.3
	if float64(most-1) <= near*float64(least) {
		return c.Time(float64(least))
	}
	unit, round := c.Unit(float64(most))
	if low := round * float64(least); low < 1 && c.Round != nil { // which another unit suits
		lowUnit, lowRound := c.Unit(float64(least))
		return text.Rough(lowRound*float64(least)) + " " + lowUnit + " to " + text.Rough(round*float64(most)) + " " + unit
	}
	return text.Rough(round*float64(least)) + " to " + text.Rough(round*float64(most)) + " " + unit
}

// Mean is Time to three digits, also in rounds.
func (c Clock) Mean(rounds float64) string {
	if c.Round == nil {
		rounds = text.Significant(rounds, 3)
	}
	return c.Time(rounds)
}
