package model

import (
	"cmp"
	"math"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/core/law"
	"mixsim/internal/core/part"
	"mixsim/internal/net/continuous"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// streams tells the adversary how the queues of the columns of X behave. A
// message leaves after the mean wait of an M/M/1 queue, whichever packets take it.
func (c *cover) streams() []adversary.Stream {
	everyone := c.users.Rates
	queued := make([]float64, len(everyone))
	for i, rate := range everyone {
		if rate > 0 {
			queued[i] = rate / (c.slots[i] - rate)
		}
	}
	queued = c.scored.Crowd.sumColumns(queued)
	dummies := c.scored.Crowd.sumColumns(c.senders)
	streams := make([]adversary.Stream, c.scored.columns())
	for i, rate := range c.scored.Crowd.sumColumns(everyone) {
		if rate > 0 {
			streams[i] = adversary.Stream{Rate: rate, Take: rate / queued[i] / (rate + dummies[i])}
		}
	}
	return streams
}

// allowForLoops tells the adversary where the senders' dummies come out.
func (c *cover) allowForLoops(known *adversary.Config) {
	dummies := c.scored.Crowd.sumColumns(c.senders)
	for i, to := range c.home {
		column := i
		if c.scored.Crowd != nil {
			column = int(c.scored.Crowd.columns[i])
		}
		if to != sim.Dummy && c.senders[i] > 0 {
			loop := adversary.Loop{Sender: column, Receiver: int(sim.Receiver(to)), Share: c.senders[i] / dummies[column]}
			known.Loops = append(known.Loops, loop)
		}
	}
	if known.Sharpness == nil {
		return
	}
	// A sender's loops count as one more contact, weighted by how many it sends for each real message.
	known.Sharpness = slices.Clone(known.Sharpness)
	perMessage := make([]adversary.Loop, known.Receivers)
	for _, l := range known.Loops {
		l.Share *= 1/known.Real[l.Sender] - 1
		perMessage[l.Receiver] = l
		known.Sharpness[l.Sender] += l.Share * l.Share
	}
	for i := range known.Sharpness {
		c.scored.byColumn.DoRowNonZero(i, func(_, j int, p float64) {
			if perMessage[j].Sender == i {
				known.Sharpness[i] += 2 * p * perMessage[j].Share
			}
		})
	}
}

// someColumnIsAllDummies reports whether one has too few real messages to count its loops for each, as allowForLoops does.
func (c *cover) someColumnIsAllDummies() bool {
	const leastReal = 1e-50
	everyone := c.users.Rates
	rates := c.scored.Crowd.sumColumns(everyone)
	for i, dummies := range c.scored.Crowd.sumColumns(c.senders) {
		if rates[i] < leastReal*dummies {
			return true
		}
	}
	return false
}

// slotWaits returns the wait of Poisson senders for a slot, which is that of an
// M/M/1 queue. Senders whose mean waits are within a share alike count as one.
func (c *cover) slotWaits() []continuous.Share {
	const alike = 0.02
	rates := c.users.Rates
	load := signal.Sum(rates)
	var shares []continuous.Share
	var sums []float64
	at := map[int]int{}
	for i, rate := range rates {
		if rate == 0 {
			continue
		}
		wait := 1 / (c.slots[i] - rate)
		class := int(math.Log(wait) / alike)
		if _, ok := at[class]; !ok {
			at[class] = len(shares)
			shares, sums = append(shares, continuous.Share{}), append(sums, 0)
		}
		shares[at[class]].P += rate / load
		sums[at[class]] += rate / load * wait
	}
	for k, sum := range sums {
		shares[k].Wait = law.Gamma(sum/shares[k].P, 1)
	}
	return shares
}

// addSlotWait finds the delay that users get.
func (b builder) addSlotWait() error {
	n := b.Net
	if !b.Parts.Hold(part.Delay) {
		return nil
	}
	if b.cover.slots == nil {
		n.Experienced, n.experienced = n.Achieved, &n.transit
		return nil
	}
	waited, err := cmp.Or(n.timed, &continuous.Net{Entry: sim.Exit}).Delay(b.cover.slotWaits()...)
	if err != nil {
		return b.fault("cover.stream", "with the wait for a slot, %v; or raise the stream further above the senders' rates", err)
	}
	n.Experienced, n.experienced = waited.Rounds(), &waited
	if n.timed == nil {
		const negligibleTail = 5e-13
		n.Experienced = delay.Convolve(n.Experienced, n.Achieved).Trim(negligibleTail)
	}
	return nil
}
