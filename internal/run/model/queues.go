package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/sim"
)

// streams tells the adversary how the queues of the columns of X behave. A packet leaves after its mean wait, whichever
// slots take it. Messages have so many packets, and if held they are also written while their sender is offline.
func (c *cover) streams(packets int, held bool) []adversary.Stream {
	writing := c.users.writing
	queued := make([]float64, len(writing))
	for i, rate := range writing {
		if c.users.Rates[i] == 0 {
			continue
		}
		if queued[i] = rate / (c.slots[i] - rate) * (float64(packets+1) / 2); c.constant {
			queued[i] -= rate / (c.slots[i] - rate) / 2
		}
	}
	queued, dummies := c.byColumn(queued), c.byColumn(c.senders)
	means := c.scored.Crowd.sumColumns(c.users.overTime(writing))
	streams := make([]adversary.Stream, c.scored.columns())
	for i, rate := range c.byColumn(writing) {
		if queued[i] == 0 {
			continue
		}
		if streams[i] = (adversary.Stream{Rate: rate, Take: min(1, rate/queued[i]/(rate+dummies[i]))}); held {
			streams[i].Rate = means[i]
		}
	}
	return streams
}

// allowForLoops tells the adversary where the senders' dummies come out.
func (c *cover) allowForLoops(known *adversary.Config) {
	dummies, own := c.byColumn(c.senders), c.inColumn(c.senders)
	for i, to := range c.home {
		column := i
		if c.scored.Crowd != nil {
			column = int(c.scored.Crowd.columns[i])
		}
		if to != sim.Dummy && own[i] > 0 {
			loop := adversary.Loop{Sender: column, Receiver: int(sim.Receiver(to)), Share: own[i] / dummies[column]}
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
	rates := c.byColumn(c.users.writing)
	for i, dummies := range c.byColumn(c.senders) {
		if rates[i] < leastReal*dummies {
			return true
		}
	}
	return false
}
