package scenario

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
)

// rounds reads a time in rounds, which need not be whole.
func (s *section) rounds(key string, allowed span, otherwise setting.Value) (value float64, ok bool) {
	if !s.hasUnit(key) {
		return s.real(key, allowed, otherwise)
	}
	_, value, ok = s.length(key, allowed)
	if !ok {
		return allowed.most, false
	}
	return value, true
}

// wholeRounds reads a time that must be a whole number of rounds.
func (s *section) wholeRounds(key string, least, most int, otherwise setting.Value) int {
	if !s.hasUnit(key) {
		return s.whole(key, least, most, otherwise)
	}
	harmless := 0
	if least == 0 {
		harmless = 1 // a delay of 0 could be a second fault, in a cycle
	}
	length, rounds, ok := s.length(key, span{float64(least), float64(most), false})
	if !ok {
		return harmless
	}
	round := s.scenario.Traffic.Round
	if rest := length % round; rest != 0 {
		s.fault(key, "%s is %s rounds of %s, and must be a whole number of them; use %q or %q, or a %s that divides it", s.in.Get(key),
			text.Number(rounds), units.FormatLength(round), units.FormatLength(length-rest), units.FormatLength(length-rest+round), s.roundKey())
		return harmless
	}
	return int(length / round)
}

// rates reads messages per round: one rate, or a list. It is nil on a fault.
func (s *section) rates(key string) []float64 {
	want := "a number " + anyRate.String() + ", or a list of them"
	v, ok := s.take(key, required, want)
	if !ok {
		return nil
	}
	if len(v.List) == 0 {
		if rate, ok := s.perRound(key, v, want); ok {
			return []float64{rate}
		}
	}
	var rates []float64
	want = "a number " + anyRate.String()
	for i, item := range v.List {
		rate, ok := s.perRound(fmt.Sprintf("%s.%d", key, i+1), item, want)
		if !ok {
			return nil
		}
		rates = append(rates, rate)
	}
	return rates
}

// perRound converts one rate. Want describes the bare numbers that would do.
func (s *section) perRound(key string, v setting.Value, want string) (float64, bool) {
	if anyRate.holds(v) {
		return v.Float, true
	}
	rate, ok := units.ParseRate(v.Text)
	switch {
	case !ok && withUnit(v):
		s.wrong(key, v, `messages per round, or a rate such as "55/s" or "20/d" (per ms, s, m, h, d or w)`)
	case !ok:
		s.wrong(key, v, want)
	case s.timed(key, v):
		count := rate.In(s.scenario.Traffic.Round)
		return count, s.inRange(key, v, count, "messages in a round", anyRate)
	}
	return 0, false
}

// length reads a time with a unit, and also returns it in rounds, rounded only once.
func (s *section) length(key string, allowed span) (length time.Duration, rounds float64, ok bool) {
	v, _ := s.take(key, required, "")
	length, ok = units.ParseLength(v.Text)
	if !ok {
		s.wrong(key, v, `a count of rounds, or a time such as "15ms" or "2h" (in ms, s, m, h, d or w)`)
	}
	if !ok || !s.timed(key, v) {
		return 0, 0, false
	}
	rounds, _ = big.NewRat(int64(length), int64(s.scenario.Traffic.Round)).Float64()
	return length, rounds, s.inRange(key, v, rounds, "rounds", allowed)
}

// inRange reports whether what v converts to is allowed.
func (s *section) inRange(key string, v setting.Value, converted float64, what string, allowed span) bool {
	if allowed.holds(setting.OfFloat(converted)) {
		return true
	}
	round, fix := s.scenario.Traffic.Round, "change it"
	if what == "rounds" {
		nearest := min(max(converted, allowed.least), allowed.most)
		fix = fmt.Sprintf("the nearest is %q", units.FormatLength(time.Duration(nearest)*round))
	}
	s.fault(key, "%s is %s %s of %s, and must be %s; %s, or use another %s", v, text.Number(converted), what, units.FormatLength(round), allowed, fix, s.roundKey())
	return false
}

// timed reports whether a round has the length that v needs.
func (s *section) timed(key string, v setting.Value) bool {
	switch t := s.scenario.Traffic; {
	case t.Round > 0:
		return true
	case t.RoundMessages > 0:
		s.fault(key, "%s needs a round's length, which threshold rounds do not have; give a bare number, which counts in rounds, or replace traffic.round_messages with traffic.round", v)
	case s.file.Tree.Get("traffic", "round").Kind == setting.Missing: // or that key has the fault
		s.fault(key, `%s needs a round's length; set %s, such as "1s", or give a bare number, which counts in rounds`, v, s.roundKey())
	}
	return false
}

func (r *reader) roundKey() string { return cmp.Or(r.roundFlag, "traffic.round") }

func (s *section) hasUnit(key string) bool { return withUnit(s.in.Get(key)) }

// withUnit leaves out a number in quotes, which has its own advice.
func withUnit(v setting.Value) bool {
	_, err := strconv.ParseFloat(v.Text, 64)
	return v.Kind == setting.Text && err != nil
}
