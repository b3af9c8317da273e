package inbox

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"mixsim/delay"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Office has all the inboxes of a trial. It gets the packets from the network in
// place of the engine's Y, and so it makes Y and measures the messages' delays.
type Office struct {
	*fetcher
	packets  int  // of a message
	gateways bool // Y counts the packets as they arrive in the inboxes

	// In rounds, the engine plays one block while the one before is delivered.
	mutex sync.Mutex
	totals
	coming  journey.Calendar[arrival] // for padded pulls, which must take them in order
	arrived journey.Calendar[int32]   // the receivers, with gateways
	due     journey.Calendar[int32]   // the receivers, by when they fetch
	queues  []queue                   // by receiver, with padding
	partial map[message]assembly
	delays  []int64 // by whole rounds, up to the longest that a PMF holds
	times   law.Histogram

	moments rand.PCG // of the arrivals in one round of the network
	round   int      // that one
	closed  bool     // the run has ended, so what is sent from now on does not count
	hits    []sparse.Hit
	tally   sparse.Tally
	y       sparse.Counts
}

type totals struct {
	Rounds int64 // delivered
	// Packets: the senders' dummies, the real ones inside a network in rounds, and all that were fetched.
	Dummies, Inside, Fetched int64
	// Messages: those with every packet filed, and of those the ones that have been fetched, and that never will be.
	Complete, Delivered, Unfetched int64
}

// message names one, as client.Split has it.
type message struct {
	Sender, To int32
	Written    float64
}

type arrival struct {
	message
	Time float64
}

// assembly is a message of which some packets have arrived.
type assembly struct {
	Packets int64
	Fetched float64 // the latest of those
}

// wholeMessage stands among the receivers of the packets that are due, for each message that those complete.
const wholeMessage = -1

// queue has the latest pull that will carry a receiver's packets, and how many.
type queue struct {
	Tick    float64
	Packets int64
}

// NewOffice returns one with empty inboxes, for messages of so many packets.
func NewOffice(rule Rule, packets int, gateways bool) *Office {
	o := &Office{fetcher: newFetcher(rule), packets: packets, gateways: gateways, partial: map[message]assembly{}, round: -1}
	o.times.Counts = map[int]int64{}
	if rule.Padded > 0 {
		o.queues = make([]queue, rule.Receivers)
	}
	return o
}

// Arrive takes a packet that is not dropped, no later than in the round in which it arrives.
func (o *Office) Arrive(p *journey.Packet, time float64) {
	if o.gateways {
		o.arrived.Add(time, sim.Receiver(p.To))
	}
	a := arrival{message{p.Sender, p.To, p.Written}, time}
	if o.Padded > 0 {
		o.coming.Add(time, a)
	} else {
		o.file(a, o.next(sim.Receiver(p.To), time))
	}
}

// Take is journey.Tap's, for a network in rounds. A packet arrives at a random moment of its round.
func (o *Office) Take(journeys []journey.Journey, hops []journey.Hop) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for _, h := range hops {
		j := &journeys[h.Packet]
		switch {
		case j.Sender == journey.FromMix || o.closed && j.Sent >= float64(o.Rounds):
		case h.From == journey.Outside && j.Real():
			o.Inside++
		case h.From == journey.Outside:
			o.Dummies++
		case j.To != sim.Dummy:
			if round := int(j.Delivered); round != o.round {
				o.round, o.moments = round, rng.Stream(rng.Derive(o.Seed, "arrivals", 0), round)
			}
			if j.Real() {
				o.Inside--
			}
			o.Arrive(&j.Packet, j.Delivered+journey.Moment(&o.moments))
		}
	}
}

// enqueue gives each of some arrivals, in the order of their times, a place in the first pull that has one left.
func (o *Office) enqueue(arrivals []arrival) {
	slices.SortFunc(arrivals, func(a, b arrival) int {
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		return byWriting(a.message, b.message)
	})
	for _, a := range arrivals {
		receiver := sim.Receiver(a.To)
		q := &o.queues[receiver]
		if tick := o.tickFrom(receiver, a.Time); tick > q.Tick || q.Packets == 0 {
			*q = queue{Tick: o.pullFrom(receiver, tick)}
		} else if q.Packets == int64(o.Padded) {
			*q = queue{Tick: o.pullFrom(receiver, q.Tick+1)}
		}
		q.Packets++
		o.file(a, o.timeOf(receiver, q.Tick))
	}
}

// file notes when a packet will be fetched. A message is delivered with the last of its packets.
func (o *Office) file(a arrival, time float64) {
	o.due.Add(time, sim.Receiver(a.To))
	if a.To < 0 {
		return
	}
	if o.packets > 1 {
		parts := o.partial[a.message]
		parts = assembly{parts.Packets + 1, max(parts.Fetched, time)}
		if parts.Packets < int64(o.packets) {
			o.partial[a.message] = parts
			return
		}
		delete(o.partial, a.message)
		time = parts.Fetched
	}
	o.Complete++
	o.due.Add(time, wholeMessage)
	if math.IsInf(time, 1) {
		o.Unfetched++
	} else {
		o.measure(a.Written, time)
	}
}

func (o *Office) measure(written, delivered float64) {
	rounds, took := math.Floor(delivered)-math.Floor(written), max(0, delivered-written)
	if o.Whole {
		took = rounds
	}
	o.times.Sum += took
	o.times.Counts[law.Bin(took)]++
	if rounds <= delay.MaxRounds {
		o.delays = append(o.delays, make([]int64, max(0, int(rounds)+1-len(o.delays)))...)
		o.delays[int(rounds)]++
	}
}
