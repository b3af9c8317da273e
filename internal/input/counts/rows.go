package counts

import (
	"io"
	"slices"

	"mixsim/internal/fault"
	"mixsim/internal/num/sparse"
)

// Rows hands out the rounds of a surveyed file.
type Rows struct {
	survey *Survey
	table  *reader // nil for a list
	row    []int32
	rest   []entry
	done   int
	latest []int32 // the running totals so far
}

// Open starts at the first round. A table is read again.
func (s *Survey) Open() (*Rows, error) {
	if s.Listed() {
		return s.rows(nil)
	}
	table, err := open(s.Path)
	if err != nil {
		return nil, err
	}
	r, err := s.rows(table)
	if err != nil {
		table.file.Close()
	}
	return r, err
}

func (s *Survey) rows(table *reader) (*Rows, error) {
	r := &Rows{survey: s, table: table, rest: s.list, row: make([]int32, len(s.Labels)), latest: make([]int32, len(s.Labels))}
	copy(r.latest, s.baseline)
	switch {
	case table != nil && !slices.Equal(table.Labels, s.Labels):
		return nil, r.changed()
	case s.skipsFirst:
		return r, r.read()
	}
	return r, nil
}

func (r *Rows) changed() error {
	return fault.New(r.survey.Path, "", "this file changed while it was read; attack a copy that nothing writes to")
}

func (r *Rows) read() error {
	err := r.table.next(r.row)
	if err == io.EOF {
		return r.changed()
	}
	return err
}

// Next adds a round. It may be called as often as the survey has rounds.
func (r *Rows) Next(to *sparse.Counts) error {
	sound := true
	add := func(column, count int32) {
		if r.survey.running {
			count, r.latest[column] = count-r.latest[column], count
			sound = sound && count >= 0
		}
		if count > 0 {
			to.Add(column, count)
		}
	}
	if r.table != nil {
		if err := r.read(); err != nil {
			return err
		}
		for j, count := range r.row {
			add(int32(j), count)
		}
	}
	for ; len(r.rest) > 0 && r.survey.roundOf(r.rest[0].at) == r.done; r.rest = r.rest[1:] {
		add(r.rest[0].Column, r.rest[0].Count)
	}
	to.EndRow()
	r.done++
	if !sound {
		return r.changed()
	}
	return nil
}

// Close releases the file.
func (r *Rows) Close() {
	if r.table != nil {
		r.table.file.Close()
	}
}
