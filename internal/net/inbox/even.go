package inbox

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
)

// Evener prepares Y for the estimators that count. What a receiver fetches after an absence says little of
// when it came, and its size would drown the rest. So it is left out, and the receiver is taken
// to get its mean so far for as long as it is away. That uses only what the adversary has seen by then.
type Evener struct {
	*fetcher
	least  float64 // the shortest absence that is evened out
	looped []bool  // by receiver: its own loops come back, so only what it misses tells its mean
	round  int
	users  []evened
	wake   journey.Calendar[int32]
	row    []sparse.Cell
	y      sparse.Counts
}

// evened is the state of a receiver.
type evened struct {
	From, Until float64 // of its present or next absence, which lasts until it fetches again
	Got, Missed float64 // packets, and the rounds of its absences so far
	Rate, Made  float64 // in this absence: the packets that it is taken to get in a round, and so far
	Wake        int32   // the next round in which any of this changes
	Away        bool
}

// NewEvener takes the spread of the network's delay, and the receivers of loops. Rule must have a Schedule.
func NewEvener(rule Rule, spread float64, looped []bool) *Evener {
	const leastFetches = 2 // rounds or pulls that an absence must span
	e := &Evener{fetcher: newFetcher(rule), looped: looped, users: make([]evened, rule.Receivers)}
	e.least = max(spread, leastFetches*max(1, rule.Every))
	for receiver := range int32(rule.Receivers) {
		e.lookAhead(receiver, 0)
	}
	return e
}

// lookAhead finds the receiver's first absence that ends after a time.
func (e *Evener) lookAhead(receiver int32, time float64) {
	u, span := &e.users[receiver], e.span(receiver, time)
	u.From, u.Until, u.Away = time, math.Inf(1), false
	if span.Online() {
		u.From = span.Until
	}
	if u.From < journey.Never {
		u.Until = e.next(receiver, u.From)
	}
	e.sleep(receiver, u.From)
}

func (e *Evener) sleep(receiver int32, until float64) {
	e.users[receiver].Wake = int32(journey.RoundOf(until))
	e.wake.Add(until, receiver)
}

// Even takes the next rounds of Y, and returns counts that hold until the next call.
func (e *Evener) Even(y *sparse.Counts) *sparse.Counts {
	e.y.Reset(y.Width)
	for r := range y.Rows() {
		e.row = e.row[:0]
		for _, cell := range y.Row(r) {
			u := &e.users[cell.Column]
			if u.Away || !e.looped[cell.Column] {
				u.Got += float64(cell.Count)
			}
			if !u.Away {
				e.row = append(e.row, cell)
			}
		}
		for _, receiver := range e.wake.Take(e.round) {
			e.step(receiver)
		}
		slices.SortFunc(e.row, func(a, b sparse.Cell) int { return cmp.Compare(a.Column, b.Column) })
		for _, cell := range e.row {
			e.y.Add(cell.Column, cell.Count)
		}
		e.y.EndRow()
		e.round++
	}
	return &e.y
}

// step takes a receiver through the round at hand.
func (e *Evener) step(receiver int32) {
	u, end := &e.users[receiver], float64(e.round+1)
	if !u.Away && u.Until-u.From < e.least {
		e.lookAhead(receiver, max(end, u.Until))
		return
	}
	if !u.Away {
		watched := u.From
		if e.looped[receiver] {
			watched = u.Missed
		}
		u.Away, u.Rate, u.Made = true, u.Got/max(watched, e.least), 0
	}
	if made := math.Round(u.Rate * (end - u.From)); made > u.Made {
		e.row = append(e.row, sparse.Cell{Column: receiver, Count: int32(made - u.Made)})
		u.Made = made
	}
	if u.Until < end {
		u.Missed += end - u.From
		e.lookAhead(receiver, end)
		return
	}
	e.sleep(receiver, max(end, min(u.Until, u.From+(u.Made+0.5)/u.Rate)))
}

// Save is journey.Stateful's.
func (e *Evener) Save(w *wire.Writer) {
	w.Int(int64(e.round))
	wire.Put(w, e.users)
}

// Load is journey.Stateful's.
func (e *Evener) Load(r *wire.Reader) {
	e.round = r.Count(journey.Never)
	users := wire.Get[evened](r)
	r.Require(len(users) == len(e.users))
	e.wake = journey.Calendar[int32]{}
	for receiver := 0; receiver < len(users) && r.Err == nil; receiver++ {
		u := users[receiver]
		r.Require(int(u.Wake) >= e.round && u.From >= 0 && u.Until >= u.From && u.Got >= 0 && u.Rate >= 0)
		e.users[receiver] = u
		e.wake.Add(float64(u.Wake), int32(receiver))
	}
}
