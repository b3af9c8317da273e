package inbox

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/matching"
	"mixsim/internal/num/rng"
)

// View turns the packets that arrive in inboxes into what an adversary sees who cannot look inside. The pulls must not be padded.
type View struct {
	*fetcher
	moments rand.PCG
	fetches map[fetch]float32 // their packets
}

// fetch is a receiver and the time at which it is seen to get packets: under the round clock, the end of that round.
type fetch struct {
	receiver int32
	time     float64
}

// NewView returns one that has seen no packet.
func NewView(rule Rule) *View {
	return &View{fetcher: newFetcher(rule), moments: rng.Stream(rule.Seed, 1), fetches: map[fetch]float32{}}
}

// Waits takes packets that arrive together, and reports whether their delivery fails to show when that was.
func (v *View) Waits(arrival matching.Output) (waits bool) {
	for range int(arrival.Count) {
		waits = v.take(arrival) // which is the same for all
	}
	return waits
}

func (v *View) take(arrival matching.Output) (waits bool) {
	receiver, time := arrival.Receiver, arrival.Time
	seen := v.next(receiver, time)
	waits = v.Every > 0 || seen != time
	if v.Whole { // the round's count must hold just the round's arrivals
		seen = math.Floor(v.next(receiver, time+journey.Moment(&v.moments))) + 1
		waits = v.last(receiver, time) != time || v.last(receiver, time+1) != time+1
	}
	if waits {
		v.fetches[fetch{receiver, seen}]++
	}
	return waits
}

// Inboxes returns what was seen of the packets that waited.
func (v *View) Inboxes() *matching.Inboxes {
	in := new(matching.Inboxes)
	byTime := func(a, b fetch) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.receiver, b.receiver)) }
	for _, f := range slices.SortedFunc(maps.Keys(v.fetches), byTime) {
		if f.time >= journey.Never {
			break
		}
		got := matching.Fetch{Output: matching.Output{Time: f.time, Receiver: f.receiver, Count: v.fetches[f]}, Until: f.time}
		if v.Whole {
			got.Time, got.Until = f.time-1, v.last(f.receiver, f.time)
		}
		got.Since = v.last(f.receiver, got.Time)
		in.Fetches = append(in.Fetches, got)
	}
	rule := v.Rule
	in.FillingSince = func(time float64) (since []float64) {
		f := newFetcher(rule)
		for receiver := range int32(rule.Receivers) {
			since = append(since, f.last(receiver, time))
		}
		return since
	}
	return in
}
