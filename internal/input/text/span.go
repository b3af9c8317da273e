package text

// Unit is a unit of time.
type Unit struct {
	Name    string // in the plural
	Seconds float64
}

// UnitFor returns the unit that suits a length of time.
func UnitFor(seconds float64) Unit {
	for _, unit := range []Unit{{"days", 86400}, {"hours", 3600}, {"minutes", 60}} {
		if seconds >= 2*unit.Seconds {
			return unit
		}
	}
	if seconds > 0 && seconds < 1 {
		return Unit{"ms", 1e-3}
	}
	return Unit{"seconds", 1}
}

// Span writes a length of time in the unit that suits it, to about three digits.
func Span(seconds float64) string {
	seconds = Significant(seconds, 6) // or a second could be 1,000 ms
	unit := UnitFor(seconds)
	if one, ok := map[float64]string{1: "1 second", 60: "1 minute", 3600: "1 hour", 86400: "1 day"}[seconds]; ok {
		return one
	}
	return Number(Significant(seconds/unit.Seconds, 3)) + " " + unit.Name
}
