package counts

import (
	"io"
	"slices"

	"mixsim/internal/fault"
)

// Survey is what one pass over a sound file finds.
type Survey struct {
	Layout
	Rounds   int     // of a list, only after Align
	Totals   []int64 // by column
	Messages int64

	skipsFirst bool    // the first row holds totals
	running    bool    // the counts are running totals
	baseline   []int32 // what those start from, or nil for 0
}

// Check reads a whole file. Of a table it keeps only the totals. Cumulative says
// whether the counts are running totals, or is nil to judge by them.
func Check(path string, cumulative *bool) (*Survey, error) {
	r, err := open(path)
	if err != nil {
		return nil, err
	}
	defer r.file.Close()
	return r.survey(cumulative)
}

// Listed reports whether the file has rows of round, user and count.
func (l *Layout) Listed() bool { return l.list != nil }

// Bytes is the memory that the survey holds on to.
func (s *Survey) Bytes() float64 { return float64(cap(s.list)) * entryBytes }

func (r *reader) survey(cumulative *bool) (*Survey, error) {
	s := &Survey{Layout: r.Layout, Totals: make([]int64, len(r.Labels))}
	var first []int32
	var t trend
	var err error
	latest := make([]int32, len(r.Labels))
	if s.Listed() {
		first = s.scanList(&t, latest)
	} else if first, err = s.scanTable(r, &t, latest); err != nil {
		return nil, err
	}
	// Running totals have no row of totals.
	if s.Listed() || cumulative != nil && *cumulative || !s.dropTotals(first, latest, t.filled-1) {
		if err := s.settleRunning(&t, cumulative); err != nil {
			return nil, err
		}
	}
	if s.running {
		if t.rises > 0 && sum(first) > aboveBaseline*t.largest {
			s.baseline = first
			s.warn("The running totals start far above 0, so the first round was taken for their baseline, without messages.")
		}
		for j := range s.Totals {
			if s.Totals[j] = int64(latest[j]); s.baseline != nil {
				s.Totals[j] -= int64(first[j])
			}
		}
	}
	if s.Messages = sum(s.Totals); s.Messages == 0 {
		return nil, fault.New(r.Path, "", "there are no messages in this file; give the counts of an observation with traffic")
	}
	return s, nil
}

// scanTable returns the first row, and leaves the last in latest.
func (s *Survey) scanTable(r *reader, t *trend, latest []int32) (first []int32, _ error) {
	row := make([]int32, len(latest))
	climbs, summed := true, len(row) > 2
	for err := r.next(row); err != io.EOF; err = r.next(row) {
		if err != nil {
			return nil, err
		}
		for j, count := range row {
			s.Totals[j] += int64(count)
		}
		if s.Rounds == 0 {
			first = slices.Clone(row)
		} else {
			for j, count := range row {
				t.see(latest[j], count)
			}
			t.endRound()
			climbs = climbs && row[0] == latest[0]+1
		}
		messages := sum(row)
		summed = summed && messages == 2*int64(row[len(row)-1])
		t.filled += int(min(1, messages))
		copy(latest, row)
		s.Rounds++
	}
	s.Layout = r.Layout
	if climbs && s.Rounds >= fewRows {
		s.warn("The first column of counts rises by 1 in every row, and was still taken for a user's. " +
			"If it numbers the rounds, remove it.")
	}
	if summed && t.filled >= fewRows {
		s.warn("The last column is the sum of the others, and was still taken for a user's. If it holds totals, remove it.")
	}
	return first, nil
}

// scanList returns the counts of the first round, and leaves each user's last in latest.
func (s *Survey) scanList(t *trend, latest []int32) (first []int32) {
	first = make([]int32, len(latest))
	seen := make([]bool, len(latest))
	for i, e := range s.list {
		if e.at == s.first {
			first[e.Column] = e.Count
		}
		if seen[e.Column] {
			t.see(latest[e.Column], e.Count)
		}
		if i+1 == len(s.list) || s.list[i+1].at != e.at {
			t.endRound()
		}
		s.Totals[e.Column] += int64(e.Count)
		latest[e.Column], seen[e.Column] = e.Count, true
	}
	return first
}
