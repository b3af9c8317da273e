package counts

import (
	"io"

	"mixsim/internal/fault"
)

// Survey is what one pass over a sound file finds.
type Survey struct {
	Layout
	Rounds   int
	Totals   []int64 // by column
	Messages int64
}

// Check reads a whole file, and keeps only its totals.
func Check(path string) (*Survey, error) {
	r, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return r.survey()
}

func (r *Reader) survey() (*Survey, error) {
	s, row := &Survey{Totals: make([]int64, len(r.Labels))}, make([]int32, len(r.Labels))
	climbs, previous := true, int32(0)
	for err := r.Read(row); err != io.EOF; err = r.Read(row) {
		if err != nil {
			return nil, err
		}
		for j, count := range row {
			s.Totals[j] += int64(count)
			s.Messages += int64(count)
		}
		climbs = climbs && (s.Rounds == 0 || row[0] == previous+1)
		previous = row[0]
		s.Rounds++
	}
	if s.Messages == 0 {
		return nil, fault.New(r.Path, "", "there are no messages in this file; give the counts of an observation with traffic")
	}
	s.Layout = r.Layout
	if climbs && s.Rounds >= fewRows {
		s.Warnings = append(s.Warnings, "The first column of counts rises by 1 in every row, and was still taken for a user's. If it numbers the rounds, remove it.")
	}
	return s, nil
}
