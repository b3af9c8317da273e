package links

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/matching"
	"mixsim/sim"
)

// What shows on the links stays the same here, but each mix lets another of its packets go, and loops become messages.
func TestTracingCannotTellWhichPacketIsWhich(t *testing.T) {
	const users, packets, layers, end = 5, 400, 2, 1000
	r := rand.New(rand.NewPCG(1, 0))
	var journeys []journey.Journey
	var hops []journey.Hop
	for handle := range int32(packets) {
		now, from, at := 20*r.Float64(), int32(r.IntN(users)), int16(journey.Outside)
		j := journey.Journey{Packet: journey.Packet{Sender: from, To: []int32{(from + 1) % users, sim.Loop(from)}[r.IntN(2)], Sent: now}}
		for layer := range layers {
			mix := int16(2*layer + r.IntN(2))
			hops = append(hops, journey.Hop{Time: now, Packet: handle, From: at, To: mix})
			now, at = now+r.ExpFloat64(), mix
		}
		j.Delivered = now
		journeys, hops = append(journeys, j), append(hops, journey.Hop{Time: now, Packet: handle, From: at, To: journey.Outside})
	}
	slices.SortFunc(hops, func(a, b journey.Hop) int { return cmp.Compare(a.Time, b.Time) })

	otherJourneys, otherHops, inside, moved := slices.Clone(journeys), slices.Clone(hops), map[int16][]int32{}, 0
	for k := range otherHops {
		h := &otherHops[k]
		if held := inside[h.From]; h.From >= 0 {
			chosen := r.IntN(len(held))
			h.Packet = held[chosen]
			inside[h.From] = slices.Delete(held, chosen, chosen+1)
		}
		inside[h.To] = append(inside[h.To], h.Packet)
		if was := journeys[hops[k].Packet]; h.To == journey.Outside {
			otherJourneys[h.Packet].To, otherJourneys[h.Packet].Delivered = sim.Receiver(was.To), was.Delivered
			if h.Packet != hops[k].Packet {
				moved++
			}
		}
	}
	estimate := func(journeys []journey.Journey, hops []journey.Hop) mat.Matrix {
		known := matching.Known{Senders: users, Receivers: users, Home: []int32{0, 1, 2, 3, 4}}
		tap := &Tracing{Tracer: matching.NewTracer(known, make([]*matching.Delay, 2*layers))}
		tap.Take(journeys, hops)
		matching.Weigh(tap.Inputs, slices.Repeat([]float64{0.5}, users), nil, nil)
		return tap.Solve(end, 1)
	}
	got, want := estimate(otherJourneys, otherHops), estimate(journeys, hops)
	if !mat.Equal(got, want) || moved < packets/2 {
		t.Errorf("with %d packets swapped, got\n%.3f, want\n%.3f", moved, mat.Formatted(got), mat.Formatted(want))
	}
	otherJourneys[0].To = (otherJourneys[0].To + 1) % users
	if mat.Equal(estimate(otherJourneys, otherHops), want) {
		t.Error("a change that shows on the links changes nothing")
	}
}
