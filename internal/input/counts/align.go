package counts

import (
	"math"
	"time"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

const (
	maxRounds = 2_000_000_000
	// mostlyEmpty is the rounds for each row of two lists past which their index is in doubt.
	mostlyEmpty = 100
	// mostEmptyRounds is as many of those as are attacked without a word from the user.
	mostEmptyRounds = 10_000_000
)

// Align makes sure that X and Y have the same rounds. A list leaves out the empty
// ones, so it takes those of the other file too. The round is the user's, or 0.
func Align(x, y *Survey, round time.Duration) error {
	switch {
	case x.Listed() && y.Listed():
		return alignLists(x, y, round)
	case x.Listed():
		return x.fitInto(y)
	case y.Listed():
		return y.fitInto(x)
	case x.Rounds != y.Rounds:
		return fault.New(y.Path, "", "this file has %s of counts and %s has %s; "+
			"give both the same rounds, a row each, and the same kind of header",
			text.Counted(y.Rounds, "row"), x.Path, text.Count(x.Rounds))
	case x.numbers.scale == numbered && y.numbers.scale == numbered && x.numbers.first != y.numbers.first:
		return fault.New(y.Path, "", "this file starts at round %d and %s at round %d; give both the same rounds",
			y.numbers.first, x.Path, x.numbers.first)
	case x.scale != y.scale:
		return nil
	case !x.near(x.first, y.first):
		return fault.New(y.Path, "", "this file starts at %s and %s at %s; give both the same rounds",
			y.name(y.first), x.Path, x.name(x.first))
	case !x.near(x.last, y.last):
		return fault.New(y.Path, "", "this file ends at %s and %s at %s; give both rounds of the same length",
			y.name(y.last), x.Path, x.name(x.last))
	}
	return nil
}

func (a axis) near(one, other int64) bool {
	return math.Abs(float64(one-other)) <= jitter*float64(a.step)
}

// roundOf returns the nearest round, from 0.
func (a axis) roundOf(at int64) int { return int((at - a.first + a.step/2) / max(1, a.step)) }

func unlike(list, other *Survey) error {
	return fault.New(list.Path, "", "this list leaves out empty rounds, and %s does not mark its rounds in the same way; "+
		"give both a column named round, or both a column of times", other.Path)
}

func alignLists(x, y *Survey, round time.Duration) error {
	if x.scale != y.scale {
		return unlike(x, y)
	}
	if x.last < y.first || y.last < x.first {
		return fault.New(y.Path, "", "this list runs from %s to %s, and %s from %s to %s; give both the same rounds",
			y.name(y.first), y.name(y.last), x.Path, x.name(x.first), x.name(x.last))
	}
	a := axis{x.scale, min(x.first, y.first), max(x.last, y.last), gcd(x.step, y.step)}
	a.step = gcd(a.step, tidy(max(x.first, y.first)-a.first))
	stated := a.scale == timed && round > 0 && a.step%int64(round) == 0
	if stated {
		a.step = int64(round)
	}
	rounds := a.roundOf(a.last) + 1
	usual := min(x.usualGap, y.usualGap)
	empty := rounds > mostlyEmpty*(len(x.list)+len(y.list))
	switch {
	case empty && a.scale != numbered && !stated:
		return fault.New(x.Path, "", "the times of the two lists are not evenly spaced, or leave nearly all rounds empty; "+
			"give each row the start of its round, and state the length with --round")
	case rounds > maxRounds:
		return fault.New(x.Path, "", "the two lists span %s, past the limit of %s; number the rounds in steps of 1",
			text.Counted(rounds, "round"), text.Count(maxRounds))
	case empty && rounds > mostEmptyRounds && round == 0:
		return fault.New(x.Path, "", "the two lists span %s, nearly all of them empty; number the rounds in steps of 1, "+
			"or confirm them by stating their length with --round", text.Counted(rounds, "round"))
	case !stated && usual > 2*a.step:
		x.warn("The rounds were taken to last %s, the longest step that fits all times, though most times are %s apart or more. "+
			"Give each row the start of its round, or confirm the step with --round.", time.Duration(a.step), time.Duration(usual))
	case empty:
		x.warn("The lists span %s, nearly all of them empty. Check that the rounds are numbered in steps of 1.",
			text.Counted(rounds, "round"))
	}
	x.axis, y.axis, x.Rounds, y.Rounds = a, a, rounds, rounds
	return nil
}

// fitInto gives a list the rounds of a table.
func (s *Survey) fitInto(other *Survey) error {
	a := other.axis
	if s.scale == numbered && other.numbers.scale == numbered {
		a = other.numbers
	}
	if a.scale != s.scale {
		a = s.axis
		if a.roundOf(a.last)+1 != other.Rounds {
			return unlike(s, other)
		}
	}
	for i, e := range s.list {
		k := a.roundOf(e.at)
		twice := i > 0 && s.list[i-1].at != e.at && a.roundOf(s.list[i-1].at) == k
		if k < 0 || k >= other.Rounds || twice || !a.near(e.at, a.first+int64(k)*a.step) {
			return fault.New(s.Path, s.name(e.at), "%s has no such round; give both files the same rounds", other.Path)
		}
	}
	s.axis, s.Rounds = a, other.Rounds
	return nil
}
