package client

import (
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
	"mixsim/traffic"
)

// Dummies is the stage that adds the senders' dummies, by a pattern that carries no state.
type Dummies struct {
	Pattern traffic.Pattern

	// The pattern is drawn for many rounds at a time.
	first  int
	counts sparse.Counts
}

func (d *Dummies) row(round int) []sparse.Cell {
	const mostRounds, mostPackets = 256, 1 << 16
	if round < d.first || round >= d.first+d.counts.Rows() {
		d.first = round
		rounds := min(mostRounds, 1+mostPackets/signal.Sum(d.Pattern.Rates()))
		traffic.CountSparse(d.Pattern, round, int(rounds), &d.counts)
	}
	return d.counts.Row(round - d.first)
}

// Pass is journey.Stage's. The dummies come last, by sender.
func (d *Dummies) Pass(round int, packets []journey.Packet, r *rand.PCG) []journey.Packet {
	for _, cell := range d.row(round) {
		for range cell.Count {
			t := float64(round) + journey.Moment(r)
			packets = append(packets, journey.Packet{Sender: cell.Column, To: sim.Dummy, Written: t, Sent: t})
		}
	}
	return packets
}

// Loops is the stage that sends dummies back. It has, by sender, the To of its dummies.
type Loops []int32

// Pass is journey.Stage's.
func (home Loops) Pass(_ int, packets []journey.Packet, _ *rand.PCG) []journey.Packet {
	for k := range packets {
		if p := &packets[k]; !p.Real() {
			p.To = home[p.Sender]
		}
	}
	return packets
}

// Received is the exit stage that adds the dummies that the network sends to the receivers.
type Received struct {
	Pattern traffic.Pattern

	dense         []int32
	drawn, summed sparse.Counts
}

// Deliver is journey.ExitStage's.
func (d *Received) Deliver(first int, y []int32) (_ []int32, dummies int64) {
	d.dense = slices.Grow(d.dense[:0], len(y))[:len(y)]
	d.Pattern.Count(first, d.dense)
	for i, count := range d.dense {
		dummies += int64(count)
		d.dense[i] += y[i]
	}
	return d.dense, dummies
}

// DeliverSparse is journey.ExitStage's.
func (d *Received) DeliverSparse(first int, y *sparse.Counts) (_ *sparse.Counts, dummies int64) {
	traffic.CountSparse(d.Pattern, first, y.Rows(), &d.drawn)
	d.summed.Sum(y, &d.drawn)
	return &d.summed, sparse.Total(d.drawn.Cells)
}
