package counts

import (
	"slices"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

const (
	// A row that equals the sum of sureRows others, none of them empty, and has sureTotal messages, is hardly chance.
	sureRows, sureTotal = 3, 20
	// sureRises is as many rises without a fall as counts have once in 9! files.
	sureRises = 8
	// sureSteps is how many sizes the rises of running totals have, and those of a test's rising load have not.
	sureSteps = 3
	// aboveBaseline is how many times the largest rise the first reading must be, to show that the counters did not start with it.
	aboveBaseline = 5
)

// trend watches for running totals.
type trend struct {
	rises, falls, filled int // rounds
	steps                []int64
	largest              int64

	step int64 // in the current round
	fell bool
}

func (t *trend) see(before, now int32) {
	t.step += int64(now - before)
	t.fell = t.fell || now < before
}

func (t *trend) endRound() {
	if t.fell {
		t.falls++
	} else if t.step > 0 {
		t.rises++
	}
	if len(t.steps) < sureSteps && !slices.Contains(t.steps, t.step) {
		t.steps = append(t.steps, t.step)
	}
	t.largest, t.step, t.fell = max(t.largest, t.step), 0, false
}

// settleRunning decides whether the counts are running totals, unless the user has.
func (s *Survey) settleRunning(t *trend, stated *bool) error {
	switch {
	case stated != nil && *stated && t.falls > 0:
		return fault.New(s.Path, "", "the counts fall in %s, as running totals do not; "+
			"drop --cumulative, or mend the counters that were reset",
			text.Counted(t.falls, "round"))
	case stated != nil:
		s.running = *stated
	case t.falls == 0 && t.rises >= sureRises && len(t.steps) == sureSteps && !s.Listed():
		s.running = true
		s.warn("No count ever falls, so they were read as cumulative, and each round got the rise. " +
			"Add --cumulative to confirm that, or --cumulative=false if they are counts by round.")
	case t.falls == 0 && t.rises >= fewRows || t.rises >= 2*sureRises && t.rises > 2*sureRises*t.falls:
		s.warn("The counts hardly ever fall, and were still read as counts by round. " +
			"Add --cumulative if they are running totals, or --cumulative=false to confirm that they are not.")
	}
	return nil
}

func sum[N int32 | int64](counts []N) (total int64) {
	for _, count := range counts {
		total += int64(count)
	}
	return total
}

// dropTotals leaves out a first or last row that is the sum of the others, of which so many are filled.
func (s *Survey) dropTotals(first, last []int32, filled int) (dropped bool) {
	for _, end := range []struct {
		name string
		row  []int32
	}{{"last", last}, {"first", first}} {
		if filled < 2 || !slices.EqualFunc(end.row, s.Totals, func(count int32, total int64) bool { return 2*int64(count) == total }) {
			continue
		}
		if filled < sureRows || sum(end.row) < sureTotal {
			s.warn("The %s row is the sum of the others, and was still taken for a round. If it holds totals, remove it.", end.name)
			return false
		}
		s.warn("The %s row is the sum of the others, so it was taken for totals and left out. "+
			"If it is a round, put an empty round beyond it in both files.", end.name)
		for j := range s.Totals {
			s.Totals[j] /= 2
		}
		s.Rounds--
		if end.name == "first" {
			s.skipsFirst, s.first = true, s.first+s.step
			s.numbers.first++
		} else {
			s.last -= s.step
			s.numbers.last--
		}
		return true
	}
	return false
}
