// Package tune finds the least value of a key at which a result meets a goal.
package tune

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

// MostPoints bounds the values that a search tries.
const MostPoints = 12

// Probe is a value to try, with a multiple of the scenario's trials.
type Probe struct {
	Setting setting.Value
	Trials  int
}

// Search is a goal within a span.
type Search struct {
	Span *Span
	Goal result.Goal
	// Measure returns the point of each probe. It gets all so far, in order.
	Measure func([]Probe) ([]result.GridPoint, error)

	points []point
	most   int // the greatest multiple of the trials that a point may get
}

// moreTrials is the factor by which a doubtful point's trials grow.
const moreTrials = 4

type point struct {
	Probe
	value   float64
	trials  int
	measure result.Measure
	verdict *result.Verdict
	reading
}

// Run spreads four points over the span, and then halves the first gap that
// crosses the goal. A point that chance could put on the other side gets more
// trials first, and so does the answer in the end.
func (s *Search) Run() (*result.Tuning, error) {
	s.most = moreTrials
	s.add(s.Span.ends[0], s.Span.low)
	s.add(s.Span.ends[1], s.Span.high)
	s.add(s.Span.between(s.Span.low, s.Span.high, 1.0/3))
	s.add(s.Span.between(s.Span.low, s.Span.high, 2.0/3))
	for {
		if err := s.measure(); err != nil {
			return nil, err
		}
		if k := s.first(); !s.sharpen(k) && !s.halve(k) && !s.confirm(k) {
			return s.result(), nil
		}
	}
}

// halve adds a point in the gap below point k, unless that would measure only noise.
func (s *Search) halve(k int) bool {
	const closeEnough, closeInNoise = 1.03, 1.1
	if k == 0 || k == len(s.points) || len(s.points) == MostPoints {
		return false
	}
	below, above := s.points[k-1], s.points[k]
	if above.value < closeEnough*below.value || !below.clear(s.Goal) && above.value < closeInNoise*below.value {
		return false
	}
	return s.add(s.Span.between(below.value, above.value, 0.5))
}

// confirm gives point k more trials, since the first of many to meet a goal may have been lucky.
func (s *Search) confirm(k int) bool {
	if k == len(s.points) || s.points[k].Trials > 1 || s.points[k].least == s.points[k].most {
		return false
	}
	s.points[k].Trials = moreTrials
	return true
}

// add reports whether the value is new.
func (s *Search) add(written setting.Value, value float64) bool {
	at, found := slices.BinarySearchFunc(s.points, value, func(p point, v float64) int { return cmp.Compare(p.value, v) })
	if found || value < s.Span.low || value > s.Span.high {
		return false
	}
	s.points = slices.Insert(s.points, at, point{Probe: Probe{written, 1}, value: value})
	return true
}

func (s *Search) measure() error {
	var probes []Probe
	for _, p := range s.points {
		probes = append(probes, p.Probe)
	}
	measured, err := s.Measure(probes)
	for i := 0; i < len(measured) && err == nil; i++ {
		s.points[i].trials = int(measured[i].Scalars.Get("trials").Int)
		s.points[i].measure = measured[i].Measure
		s.points[i].verdict = cmp.Or(measured[i].Verdict, new(result.Verdict))
		s.points[i].reading, err = read(s.Goal, measured[i])
	}
	return err
}

// first returns the position of the first point that meets the goal beyond chance, or their number.
func (s *Search) first() int {
	for k, p := range s.points {
		if meets(s.Goal, p.figure) && p.clear(s.Goal) {
			return k
		}
	}
	return len(s.points)
}

// sharpen gives more trials to the doubtful point below the crossing, and to those further
// down whose figure meets the goal. It reports whether there were any.
func (s *Search) sharpen(k int) (more bool) {
	for i := range s.points[:k] {
		p := &s.points[i]
		promising := meets(s.Goal, p.figure)
		if k == len(s.points) && promising && p.Trials == moreTrials { // or the search would end without an answer
			s.most = moreTrials * moreTrials
		}
		if (promising || i == k-1) && !p.clear(s.Goal) && p.Trials < s.most {
			p.Trials *= moreTrials
			more = true
		}
	}
	return more
}

func (p point) try(g result.Goal) result.Try {
	try := result.Try{Value: p.value, Setting: p.Setting, Trials: p.trials, Meets: meets(g, p.figure), Doubtful: !p.clear(g)}
	bounded := func(v float64) *float64 {
		if math.IsInf(v, 0) {
			return nil
		}
		return &v
	}
	try.Figure = bounded(p.figure)
	if !math.IsInf(p.most, 0) {
		try.Margin = max(p.most-p.figure, p.figure-p.least)
	}
	if p.skewed {
		try.Least, try.Most = &p.least, bounded(p.most)
	}
	return try
}

func (s *Search) result() *result.Tuning {
	t := &result.Tuning{Format: result.Format, Version: result.Version, Key: s.Span.Key, Goal: s.Goal}
	k, rises, falls := s.first(), false, false
	for i, p := range s.points {
		t.Tried = append(t.Tried, p.try(s.Goal))
		if i < k && p.clear(s.Goal) {
			t.Fails = p.Setting
		}
		for _, earlier := range s.points[:i] {
			// A figure without a range may be noisy all the same.
			slack := 0.02 * math.Min(math.Abs(p.figure), math.Abs(earlier.figure))
			rises = rises || p.least > earlier.most+slack
			falls = falls || p.most < earlier.least-slack
		}
	}
	t.Monotonic = !(rises && falls)
	if k == len(s.points) {
		return t
	}
	found := s.points[k]
	if k > 0 && ofAdversary(s.Goal) {
		t.Unlike = found.measure.Unlike(s.points[k-1].measure)
	}
	if ofAdversary(s.Goal) {
		t.Unlike = append(t.Unlike, found.verdict.Flatters()...)
	}
	if found.verdict.SinceFirst != nil && strings.HasPrefix(s.Goal.Field, "verdict.half_exposed") {
		t.Notes.Add(note.CountsFromStart)
	}
	if t.Unlike == nil {
		t.Value, t.Setting, t.Meets = &found.value, found.Setting, found.Setting
	}
	return t
}
