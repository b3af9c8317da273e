package trace

import (
	"cmp"
	"slices"
	"time"

	"mixsim/internal/input/units"
)

// Survey is what a person should know of a trace before using it.
type Survey struct {
	Rows      int
	Skipped   int
	Users     int
	Senders   int
	Receivers int
	First     string
	Last      string
	// Seconds is the time from the first message to the last.
	Seconds float64
	Gaps    []Gap
	// Activity counts the messages in equal parts of that time.
	Activity  []int
	Suggested Suggestion
}

// Gap is a long time without a message.
type Gap struct {
	From    string
	To      string
	Seconds float64
	// RowsBefore tells a stray early row from a pause.
	RowsBefore int
}

// Suggestion is a cut that gives the adversary about 15 rounds for each sender.
type Suggestion struct {
	Senders int
	Round   string
	Start   string // past stray early rows
	Rounds  int    // short of stray late ones
}

// Survey looks the whole trace over.
func (t *Trace) Survey() Survey {
	const bars, slicesPerBar = 60, 100
	s := Survey{
		Rows: t.Rows, Skipped: t.Skipped, Users: len(t.users), First: t.Format(t.First), Last: t.Format(t.Last),
		Seconds: float64(t.Last-t.First) / 1e9, Activity: make([]int, bars), Gaps: []Gap{},
	}
	// A gap that matters spans whole slices, so their ends find it without sorting.
	parts, sends, receives := make([]activity, bars*slicesPerBar), make([]bool, len(t.users)), make([]bool, len(t.users))
	scale := float64(len(parts)) / float64(t.Last-t.First+1)
	for m := range t.messages() {
		i := min(len(parts)-1, int(float64(m.time-t.First)*scale))
		p := &parts[i]
		p.count++
		if p.count == 1 {
			p.first, p.last = m.time, m.time
		}
		p.first, p.last = min(p.first, m.time), max(p.last, m.time)
		s.Activity[i/slicesPerBar]++
		sends[m.sender], receives[m.receiver] = true, t.HasReceivers
	}
	for user := range t.users {
		if sends[user] {
			s.Senders++
		}
		if receives[user] {
			s.Receivers++
		}
	}
	parts = slices.DeleteFunc(parts, func(p activity) bool { return p.count == 0 })
	start, end, before := t.First, t.Last, 0
	for i, p := range parts[:len(parts)-1] {
		before += p.count
		next := parts[i+1].first
		if float64(next-p.last)/1e9 < s.Seconds*max(0.02, 10/float64(t.Rows)) {
			continue
		}
		s.Gaps = append(s.Gaps, Gap{t.Format(p.last), t.Format(next), float64(next-p.last) / 1e9, before})
		if before <= t.Rows/100 {
			start = next
		} else if t.Rows-before <= t.Rows/100 {
			end = min(end, p.last)
		}
	}
	slices.SortStableFunc(s.Gaps, func(a, b Gap) int { return cmp.Compare(b.Seconds, a.Seconds) })
	s.Suggested = t.suggest(min(s.Senders, 100), start, end)
	return s
}

func (t *Trace) suggest(senders int, start, end int64) Suggestion {
	s := Suggestion{Senders: senders, Round: "1ms"}
	round := time.Millisecond
	for _, name := range []string{"10ms", "100ms", "1s", "5s", "15s", "1m", "5m", "15m", "30m", "1h", "2h", "3h", "4h", "6h", "8h", "12h", "1d", "2d", "7d"} {
		if length, _ := units.ParseDuration(name); (end-start)/int64(length) >= int64(max(100, min(15*senders, t.Rows/4))) {
			s.Round, round = name, length
		}
	}
	if start > t.First {
		s.Start = t.Format(start)
	}
	if end < t.Last {
		s.Rounds = int((end-start)/int64(round)) + 1
	}
	return s
}
