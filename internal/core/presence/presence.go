// Package presence says when each user is online. Times count rounds from the start.
package presence

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/num/rng"
)

// Schedule has the spans of all users: listed ones, or else random sessions. It never changes.
type Schedule struct {
	Users int
	// Edges has, by user, the ascending times at which it comes online and goes offline in turn.
	Edges [][]float64
	// Session and Absence are the means of exponential spans, or if Whole of geometric ones.
	Session, Absence float64
	Whole            bool
	Seed             uint64
}

// Span is a time in which a user stays online or offline. It includes From, and not Until.
type Span struct {
	From, Until float64
	number      int // among the user's spans, of which the first is an absence that may be empty
}

// Online reports whether the user is.
func (s Span) Online() bool { return s.number%2 == 1 }

// Merge returns the Edges of one user's spans online, which may overlap. It sorts them.
func Merge(spans []Span) (edges []float64) {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	for _, s := range spans {
		from, last := max(0, s.From), len(edges)-1
		switch {
		case s.Until <= from:
		case last >= 0 && from <= edges[last]:
			edges[last] = max(edges[last], s.Until)
		default:
			edges = append(edges, from, s.Until)
		}
	}
	return edges
}

// length draws that of a random span, as a function of its number. Lengths are multiples
// of a grain, so their sums are exact and a Clock finds the same spans in either direction.
func (s *Schedule) length(user int32, number int) float64 {
	const grain, fractionBits = 0x1p-22, 53
	r := rng.Stream(rng.Derive(s.Seed, "", int(user)), number)
	uniform := func() float64 { return float64(r.Uint64()>>(64-fractionBits)+1) / (1 << fractionBits) }
	if number == 0 && uniform() <= s.Session/(s.Session+s.Absence) {
		return 0
	}
	mean := s.Absence
	if number%2 == 1 {
		mean = s.Session
	}
	if s.Whole {
		return 1 + math.Floor(math.Log(uniform())/math.Log1p(-1/mean))
	}
	return grain * (1 + math.Floor(-mean*math.Log(uniform())/grain))
}

func (s *Schedule) after(user int32, span Span) Span {
	next := Span{From: span.Until, Until: math.Inf(1), number: span.number + 1}
	if s.Edges == nil {
		next.Until = next.From + s.length(user, next.number)
	} else if next.number < len(s.Edges[user]) {
		next.Until = s.Edges[user][next.number]
	}
	return next
}

func (s *Schedule) before(user int32, span Span) Span {
	previous := Span{Until: span.From, number: span.number - 1}
	if s.Edges == nil {
		previous.From = previous.Until - s.length(user, previous.number)
	} else if previous.number > 0 {
		previous.From = s.Edges[user][previous.number-1]
	}
	return previous
}

// Clock looks spans up, quickly if each time is near the one before for that user. It keeps
// nothing that a checkpoint needs, and serves one goroutine. To a nil Clock everyone is always online.
type Clock struct {
	schedule *Schedule
	latest   []Span // by user
}

// Clock returns a new one, which is nil for a nil schedule.
func (s *Schedule) Clock() *Clock {
	if s == nil {
		return nil
	}
	return &Clock{s, slices.Repeat([]Span{{number: -1}}, s.Users)}
}

// At returns the span around a finite time from 0 on.
func (c *Clock) At(user int32, time float64) Span {
	if c == nil {
		return Span{Until: math.Inf(1), number: 1}
	}
	span := &c.latest[user]
	for time >= span.Until {
		*span = c.schedule.after(user, *span)
	}
	for time < span.From {
		*span = c.schedule.before(user, *span)
	}
	return *span
}

// Next returns the first time from a given one on at which a user is online, which may be infinite.
func (c *Clock) Next(user int32, time float64) float64 {
	if span := c.At(user, time); !span.Online() {
		return span.Until
	}
	return time
}

// Online returns for how long a user is online between two times.
func (c *Clock) Online(user int32, from, until float64) (time float64) {
	for from < until {
		span := c.At(user, from)
		if span.Online() {
			time += min(until, span.Until) - from
		}
		from = span.Until
	}
	return time
}
