package links

import (
	"math"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/matching"
	"mixsim/sim"
)

// Delays returns those of some mixes as the tracing attack takes them. Whole is for the round clock.
func Delays(mixes []Rule, whole bool) []*matching.Delay {
	delays := make([]*matching.Delay, len(mixes))
	for i, r := range mixes {
		if r.weights != nil && whole {
			delays[i] = &matching.Delay{Step: 1, P: r.weights, Whole: true}
		} else if r.weights != nil {
			delays[i] = &matching.Delay{Start: r.start + r.step/2, Step: r.step, P: r.weights}
		}
	}
	return delays
}

// Tracing is the tap of that attack. Of a journey it reads only what shows on the links: the sender
// at its first hop, and where it ends at its last. A handle names a packet only between two mixes.
type Tracing struct {
	*matching.Tracer
	Whole bool // the clock is that of rounds, which hides the moment at which a packet is sent
	// Waits, if set, says whether a packet that arrives for a user stays unseen in an inbox. One that is dropped then looks the same.
	Waits  func(matching.Output) bool
	onLink []matching.Carried // by handle
}

// Take is journey.Tap's.
func (t *Tracing) Take(journeys []journey.Journey, hops []journey.Hop) {
	t.onLink = append(t.onLink, make([]matching.Carried, len(journeys)-len(t.onLink))...)
	for _, h := range hops {
		t.Advance(h.Time)
		j, p := &journeys[h.Packet], &t.onLink[h.Packet]
		stored := h.To == journey.Outside && t.Waits != nil && (j.To == sim.Dummy || t.Waits(endOf(j)))
		switch {
		case h.From == journey.Outside && t.Whole:
			*p = t.Start(j.Sender, math.Floor(j.Sent))
		case h.From == journey.Outside:
			*p = t.Start(j.Sender, j.Sent)
		case h.From >= 0 && h.To == journey.Outside && !stored:
			t.LeaveAndEnd(int(h.From), h.Time, endOf(j))
			continue
		case h.From >= 0:
			*p = t.Leave(int(h.From), h.Time)
		}
		switch {
		case stored:
			t.Store(*p, j.Delivered, t.Whole)
		case h.To == journey.Outside:
			t.End(*p, endOf(j))
		case h.To >= 0:
			t.Arrive(*p, int(h.To), h.Time)
		}
	}
}

// endOf does not tell a loop from a message.
func endOf(j *journey.Journey) matching.Output {
	return matching.Output{Time: j.Delivered, Receiver: sim.Receiver(j.To), Count: 1}
}

// Ends is the tap of an adversary at the edges in continuous time. It lists when users send and get packets, in no order.
type Ends struct{ *matching.Edges }

// Take is journey.Tap's.
func (e Ends) Take(journeys []journey.Journey, hops []journey.Hop) {
	for _, h := range hops {
		j := &journeys[h.Packet]
		if h.From == journey.Outside && j.Sender != journey.FromMix {
			e.Inputs = append(e.Inputs, matching.Input{Time: j.Sent, Sender: j.Sender, Count: 1})
		}
		if h.To == journey.Outside && j.To != sim.Dummy {
			e.Outputs = append(e.Outputs, endOf(j))
		}
	}
}
