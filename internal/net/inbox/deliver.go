package inbox

import (
	"math"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Deliver returns the next rounds of Y, which hold until the next call. The network's dummies
// of those rounds go through the inboxes too. All packets that arrive in them must have been taken.
func (o *Office) Deliver(dummies *sparse.Counts) *sparse.Counts {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	first, rows := int(o.Rounds), dummies.Rows()
	o.hits = o.hits[:0]
	for row := range rows {
		round := first + row
		o.takeDummies(round, dummies.Row(row))
		o.enqueue(o.coming.Take(round))
		for _, receiver := range o.arrived.Take(round) {
			o.hits = append(o.hits, sparse.Hit{Row: int32(row), Column: receiver})
		}
		o.handOver(row, o.due.Take(round))
	}
	o.Rounds += int64(rows)
	if o.Padded > 0 && !o.gateways {
		o.pad(first, rows)
	} else {
		o.tally.Count(&o.y, o.Receivers, rows, o.hits)
	}
	return &o.y
}

func (o *Office) takeDummies(round int, cells []sparse.Cell) {
	if len(cells) == 0 {
		return
	}
	moments := rng.Stream(rng.Derive(o.Seed, "dummies", 0), round)
	for _, cell := range cells {
		for range cell.Count {
			o.Arrive(&journey.Packet{Sender: journey.FromMix, To: sim.Loop(cell.Column)}, float64(round)+journey.Moment(&moments))
		}
	}
}

func (o *Office) handOver(row int, due []int32) {
	for _, receiver := range due {
		if receiver == wholeMessage {
			o.Delivered++
			continue
		}
		o.Fetched++
		if !o.gateways {
			o.hits = append(o.hits, sparse.Hit{Row: int32(row), Column: receiver})
		}
	}
}

// pad makes a Y that shows only the pulls.
func (o *Office) pad(first, rows int) {
	cells, end := make([][]sparse.Cell, rows), float64(first+rows)
	for receiver := range int32(o.Receivers) {
		for pull := o.next(receiver, float64(first)); pull < end; pull = o.next(receiver, math.Floor(pull)+1) {
			row, packets := &cells[int(pull)-first], int64(o.Padded)*o.pulls(receiver, pull, math.Floor(pull)+1)
			*row = append(*row, sparse.Cell{Column: receiver, Count: int32(packets)})
		}
	}
	o.y.Reset(o.Receivers)
	for _, row := range cells {
		o.y.AddRow(row)
	}
}

// The names of an Office's counts.
const (
	Padding   = "padding"       // the packets that filled the answers to pulls
	Unfetched = "never_fetched" // the messages whose receiver does not come online again
)

// Outcome is what an Office has counted.
type Outcome struct {
	// Tally has the senders' dummies only in rounds, and no delay beyond delay.MaxRounds.
	sim.Tally
	Times law.Histogram // all delays, which under the round clock are whole
}

// Finish ends the trial, and adds to its counts. Advance plays a network in rounds on, so
// that the end of the run cuts no long delay off. A message is sent with its last packet.
func (o *Office) Finish(counts map[string]int64, advance func(rounds int) error) Outcome {
	const step, leastPatience = 16, 100_000 // a pool may never release a packet
	o.closed = true
	for waited := int64(0); o.Inside > 0 && waited < max(o.Rounds, leastPatience); waited += step {
		if advance(step) != nil {
			break
		}
	}
	var late []arrival
	for _, a := range o.coming.All {
		late = append(late, a)
	}
	o.enqueue(late)
	if o.Padded > 0 {
		counts[Padding] = -o.Fetched
		for receiver := range int32(o.Receivers) {
			counts[Padding] += int64(o.Padded) * o.pulls(receiver, 0, float64(o.Rounds))
		}
	}
	if o.Unfetched > 0 {
		counts[Unfetched] = o.Unfetched
	}
	t := sim.Tally{Delivered: o.Delivered, Dummies: o.Dummies, Delays: o.delays, Stuck: (o.Inside + int64(o.packets) - 1) / int64(o.packets)}
	t.Sent = o.Complete + t.Stuck
	t.InFlight = t.Sent - t.Delivered
	return Outcome{t, o.times}
}
