// Package links is the observer of every link. It sees when each packet enters
// and leaves each mix, and carries a few beliefs along with it.
package links

import (
	"math"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/rng"
)

// Config is what the observer knows beforehand. Times count rounds.
type Config struct {
	Mixes []Rule
	// Clear is a time in which nearly every packet crosses the network, and Peak
	// about the most real packets that enter in it.
	Clear, Peak float64
	// Rates has the packets that each sender emits in a round, and Real the real ones.
	Rates, Real []float64
	// Alike says that any senders can stand for all.
	Alike bool
	// Recorded says that the traffic has no steady state to wait for.
	Recorded bool
	Seed     uint64
}

// Loose reports whether the beliefs fall short of the posterior.
func Loose(mixes []Rule) bool {
	return slices.ContainsFunc(mixes, func(r Rule) bool { return r.Loose })
}

// Observer takes the hops in the order of their times.
type Observer struct {
	Config
	state
	mixes    []mix
	journeys []journey.Journey
	// By handle, for the packets that are Between: the belief, and the draw of watched senders that it is about.
	beliefs []belief
	draws   []int64

	loose  bool
	stride int64 // real packets from one tag to the next
	rota
	fresh belief
}

type state struct {
	Columns  [tags]column
	Skipped  int64 // real packets since the last tag
	Tagged   int64
	Leftover float64 // the belief that was still inside when its column was taken again
	Entropy  series

	Watched        [watched]int32
	Draw           int64
	From, Until    float64 // the part of the slice that counts
	Slice          pairs
	Epsilon, Delta series
	Rivalled       int64 // packets in those

	Delivered, Exposed int64
}

// column follows one tagged packet.
type column struct {
	Packet     int32
	Mass, Bits float64 // Σ p and −Σ p·log2(p) over the packets that left
	Truth      float64 // p of the right one, or -1 until it leaves
}

// New returns an observer of an empty network.
func New(c Config) *Observer {
	o := &Observer{Config: c, loose: Loose(c.Mixes)}
	for _, rule := range c.Mixes {
		o.mixes = append(o.mixes, mix{Rule: rule})
	}
	o.stride = int64((c.Peak+5*math.Sqrt(c.Peak))/tags) + 1 // so that chance seldom takes a column early
	o.rota = newRota(&c)
	o.Entropy.Size, o.Epsilon.Size, o.Delta.Size = tags, 1, 1
	o.watch(0)
	if c.Recorded {
		o.From = c.Clear
	}
	o.Skipped = rng.New(c.Seed, -1).Int64N(o.stride) // or each trial of a trace would tag the same packets
	return o
}

// Take is journey.Tap's. The journeys are the truth, which serves only to start and to score the beliefs.
func (o *Observer) Take(journeys []journey.Journey, hops []journey.Hop) {
	o.journeys = journeys
	for len(o.draws) < len(journeys) {
		o.draws = append(o.draws, 0)
		o.beliefs = append(o.beliefs, belief{})
	}
	for _, h := range hops {
		o.move(h)
	}
}

func (o *Observer) move(h journey.Hop) {
	if h.Time >= o.Until {
		o.nextSlice(h.Time)
	}
	var b *belief
	switch {
	case h.From >= 0:
		m := &o.mixes[h.From]
		m.Held--
		if m.weights != nil && m.Weighed != h.Time {
			m.weigh(h.Time)
		}
		b = &m.Mean
	case h.From == journey.Outside:
		b = o.enter(h)
	default:
		b = &o.beliefs[h.Packet]
		if o.draws[h.Packet] != o.Draw {
			clear(b[tags:])
		}
	}
	switch {
	case h.To >= 0:
		o.mixes[h.To].arrive(b, h.Time)
	case h.To == journey.Outside:
		o.leave(h, b)
	default:
		o.beliefs[h.Packet] = *b
		o.draws[h.Packet] = o.Draw
	}
}

// enter tags by count alone. Waiting for a column to clear would favour quiet times.
func (o *Observer) enter(h journey.Hop) *belief {
	p := &o.journeys[h.Packet]
	o.fresh = belief{}
	for k, sender := range &o.Watched {
		if sender == p.Sender {
			o.fresh[tags+k] = 1
		}
	}
	if !p.Real() || h.Time < o.Clear {
		return &o.fresh
	}
	o.Skipped++
	if o.Skipped >= o.stride {
		c := o.Tagged % tags
		if o.Tagged >= tags {
			o.score(o.Columns[c])
		}
		o.Columns[c] = column{Packet: h.Packet, Truth: -1}
		o.fresh[c] = 1
		o.Skipped = 0
		o.Tagged++
	}
	return &o.fresh
}

// score ends a column's sample. What is left of its belief counts toward the next.
func (o *Observer) score(c column) {
	switch {
	case !o.loose:
		o.Entropy.add(1, c.Bits)
		o.Leftover += max(0, 1-c.Mass)
	case c.Truth < 0:
		o.Leftover++
	default: // loose beliefs bound the entropy only once they sum to 1
		o.Entropy.add(1, math.Log2(max(c.Mass, 1e-30)/max(c.Truth, 1e-30)))
	}
}

func (o *Observer) leave(h journey.Hop, b *belief) {
	for k := range o.Columns {
		c := &o.Columns[k]
		c.Mass += b[k]
		c.Bits -= b[k] * log2(b[k])
		if c.Packet == h.Packet && c.Truth < 0 { // afterwards its handle may be another's
			c.Truth = b[k]
		}
	}
	p := &o.journeys[h.Packet]
	if !p.Real() || h.Time < o.Clear {
		return
	}
	o.Delivered++
	if !p.Honest {
		o.Exposed++
	}
	if h.Time >= o.From && slices.Contains(o.Watched[:], p.Sender) {
		o.rival(p.Sender, b[tags:])
	}
}

var logTable = func() (t [513]float64) {
	for i := range t {
		t[i] = math.Log2(1 + float64(i)/512)
	}
	return t
}()

// log2 is within 1e-6, finite at 0, and several times faster than math's.
func log2(p float64) float64 {
	bits := math.Float64bits(p)
	i, rest := bits>>43&511, float64(int64(bits&(1<<43-1)))*0x1p-43
	return float64(int64(bits>>52)-1023) + logTable[i] + rest*(logTable[i+1]-logTable[i])
}
