package words

import "mixsim/internal/input/text"

// Clock writes a number of rounds as real time, where a round has a length.
type Clock struct{ Round *float64 }

// Time writes a time with its unit.
func (c Clock) Time(rounds float64) string {
	if c.Round != nil {
		return text.Span(rounds * *c.Round)
	} else if rounds == 1 {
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
