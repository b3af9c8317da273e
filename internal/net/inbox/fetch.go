// Package inbox takes packets from the end of the network to their receivers, who
// may be offline or pull them, and puts messages together. Times count rounds.
package inbox

import (
	"math"

	"mixsim/internal/core/presence"
	"mixsim/internal/num/rng"
)

// Rule says when receivers get their packets.
type Rule struct {
	Receivers int
	// Every is the time between a receiver's pulls, or 0 for a push.
	Every float64
	// Padded, unless 0, is the packets in the answer to each pull.
	Padded int
	// Schedule is nil if everyone is always online. Users has each receiver's number in it.
	Schedule *presence.Schedule
	Users    []int32
	Whole    bool // the clock is that of rounds
	Seed     uint64
}

// fetcher finds the times at which a receiver empties its inbox. A receiver's ticks are
// evenly spaced from a random start, and it pulls at those at which it is online.
type fetcher struct {
	Rule
	online *presence.Clock
	phases []float64 // by receiver: the time of tick 0
}

func newFetcher(rule Rule) *fetcher {
	f, r := &fetcher{Rule: rule, online: rule.Schedule.Clock()}, rng.New(rule.Seed, 0)
	for j := 0; j < rule.Receivers && rule.Every > 0; j++ {
		phase := rule.Every * r.Float64()
		if rule.Whole { // so that every receiver has the same mean wait in whole rounds
			phase = math.Floor(phase) + 0.5
		}
		f.phases = append(f.phases, phase)
	}
	return f
}

func (f *fetcher) span(receiver int32, time float64) presence.Span {
	if f.online != nil {
		receiver = f.Users[receiver]
	}
	return f.online.At(receiver, time)
}

func (f *fetcher) timeOf(receiver int32, tick float64) float64 {
	return f.phases[receiver] + float64(tick*f.Every)
}

// tickFrom returns the first tick whose timeOf is not before a time, however that is rounded.
func (f *fetcher) tickFrom(receiver int32, time float64) float64 {
	tick := math.Round((time - f.phases[receiver]) / f.Every)
	if f.timeOf(receiver, tick) < time {
		tick++
	}
	return tick
}

// pullFrom returns the first tick from a given one on at which the receiver pulls. It is infinite if there is none.
func (f *fetcher) pullFrom(receiver int32, tick float64) float64 {
	for !math.IsInf(tick, 1) {
		span := f.span(receiver, f.timeOf(receiver, tick))
		if span.Online() {
			break
		}
		tick = f.tickFrom(receiver, span.Until)
	}
	return tick
}

// next returns the first fetch from a time on, or an infinite time.
func (f *fetcher) next(receiver int32, time float64) float64 {
	if f.Every > 0 {
		return f.timeOf(receiver, f.pullFrom(receiver, f.tickFrom(receiver, time)))
	}
	if span := f.span(receiver, time); !span.Online() {
		return span.Until
	}
	return time
}

// last returns since when the inbox has been filling just before a time: that time itself if it is being pushed.
func (f *fetcher) last(receiver int32, time float64) float64 {
	if f.Every == 0 {
		if span := f.span(receiver, math.Nextafter(time, 0)); !span.Online() {
			return span.From
		}
		return time
	}
	for tick := f.tickFrom(receiver, time) - 1; tick >= 0; {
		span := f.span(receiver, f.timeOf(receiver, tick))
		if span.Online() {
			return f.timeOf(receiver, tick)
		}
		tick = f.tickFrom(receiver, span.From) - 1
	}
	return 0
}

// pulls counts a receiver's between two times.
func (f *fetcher) pulls(receiver int32, from, until float64) (n int64) {
	for from < until {
		span := f.span(receiver, from)
		if span.Online() {
			n += int64(f.tickFrom(receiver, min(until, span.Until)) - f.tickFrom(receiver, from))
		}
		from = span.Until
	}
	return n
}
