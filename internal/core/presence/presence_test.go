package presence

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func TestSessionsHaveTheirMeansFromTheStart(t *testing.T) {
	for _, whole := range []bool{false, true} {
		s := &Schedule{Users: 4000, Session: 3, Absence: 5, Whole: whole, Seed: 1}
		var first, sessions, absences []float64
		for user, clock := int32(0), s.Clock(); int(user) < s.Users; user++ {
			first = append(first, clock.Online(user, 0, 1))
			away := clock.At(user, clock.At(user, clock.Next(user, 0)).Until)
			back := clock.At(user, away.Until)
			absences, sessions = append(absences, away.Until-away.From), append(sessions, back.Until-back.From)
			if away.Online() || !back.Online() || whole != (back.Until == math.Floor(back.Until)) {
				t.Fatalf("%+v is followed by %+v", away, back)
			}
		}
		if stattest.Sigmas(first, 3.0/8) > 4 || stattest.Sigmas(sessions, 3) > 4 || stattest.Sigmas(absences, 5) > 4 || stattest.Sigmas(absences, 6) < 4 {
			t.Errorf("whole is %v: the means are off", whole)
		}
	}
}

func TestAClockGivesTheSameSpanWhateverItWasAskedBefore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := &Schedule{Users: 1, Session: 1.5, Absence: 2.5, Whole: rapid.Bool().Draw(t, "whole"), Seed: rapid.Uint64().Draw(t, "seed")}
		used := s.Clock()
		for _, time := range rapid.SliceOf(rapid.Float64Range(0, 300)).Draw(t, "times") {
			if got, want := used.At(0, time), s.Clock().At(0, time); got != want || time < got.From || time >= got.Until {
				t.Fatalf("at %g: %+v, and a new clock %+v", time, got, want)
			}
		}
	})
}

func TestListedSpansMayOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var spans []Span
		for _, from := range rapid.SliceOfN(rapid.IntRange(-3, 20), 0, 6).Draw(t, "starts") {
			spans = append(spans, Span{From: float64(from), Until: float64(from + rapid.IntRange(0, 5).Draw(t, "length"))})
		}
		clock, online, next := (&Schedule{Users: 1, Edges: [][]float64{Merge(spans)}}).Clock(), 0.0, math.Inf(1)
		for time := 30.0; time >= 0; time-- {
			if slices.ContainsFunc(spans, func(s Span) bool { return s.From <= time && time < s.Until }) {
				online, next = online+1, time
			}
			if clock.Next(0, time) != next || clock.Online(0, time, 40) != online {
				t.Fatalf("from %g on: next at %g, and online for %g", time, clock.Next(0, time), clock.Online(0, time, 40))
			}
		}
	})
}
