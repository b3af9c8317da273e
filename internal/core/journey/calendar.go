package journey

import (
	"maps"
	"math"
	"slices"

	"mixsim/internal/wire"
)

// Calendar keeps records, as package wire saves them, until their rounds. The zero value is empty.
type Calendar[T any] struct{ rounds map[int][]T }

// Never is the round of what no run lives to see.
const Never = math.MaxInt32

// RoundOf returns that of a time, which may be infinite.
func RoundOf(time float64) int { return int(min(time, Never)) }

// Add keeps a record for the round of a time.
func (c *Calendar[T]) Add(time float64, record T) {
	if c.rounds == nil {
		c.rounds = map[int][]T{}
	}
	c.rounds[RoundOf(time)] = append(c.rounds[RoundOf(time)], record)
}

// Take removes the records of a round, and returns them in the order in which they came.
func (c *Calendar[T]) Take(round int) []T {
	records := c.rounds[round]
	if records != nil {
		delete(c.rounds, round)
	}
	return records
}

// All yields the records with their rounds, in order.
func (c *Calendar[T]) All(yield func(round int, record T) bool) {
	for _, round := range slices.Sorted(maps.Keys(c.rounds)) {
		for _, record := range c.rounds[round] {
			if !yield(round, record) {
				return
			}
		}
	}
}

// Save writes the records.
func (c *Calendar[T]) Save(w *wire.Writer) {
	w.Int(int64(len(c.rounds)))
	for _, round := range slices.Sorted(maps.Keys(c.rounds)) {
		w.Int(int64(round))
		wire.Put(w, c.rounds[round])
	}
}

// Load reads what Save wrote, and fails r unless each record fits.
func (c *Calendar[T]) Load(r *wire.Reader, fits func(round int, record T) bool) {
	for n := r.Count(math.MaxInt); n > 0 && r.Err == nil; n-- {
		round := r.Count(Never)
		for _, record := range wire.Get[T](r) {
			r.Require(fits(round, record))
			c.Add(float64(round), record)
		}
	}
}
