package matching

import (
	"math"

	"mixsim/internal/num/kernel"
)

// Size describes a problem before it is observed.
type Size struct {
	Senders, Receivers      int
	Inputs, Outputs, Rounds float64
}

// Over returns the size after some rounds, with so many inputs and outputs in each.
func (s Size) Over(rounds, inputs, outputs float64) Size {
	s.Rounds, s.Inputs, s.Outputs = rounds, rounds*inputs, rounds*outputs
	return s
}

// Cost is the processor time and the peak memory of one Solve. It is a formula of the sizes, the same on every machine.
type Cost struct{ Seconds, Bytes float64 }

func (c Cost) beats(other Cost) bool { return c.Seconds < other.Seconds }

// Nanoseconds in one step, as measured on a core with AVX2.
const (
	perVector = 6
	perLanes  = 1.1
	perEntry  = 8 // of the profiles
	perPair   = 4 // with its share of listing the pairs
	perPacket = 20
	perRound  = 20 // once, and not in each step
)

// Bytes.
const (
	inputBytes, outputBytes = 32, 24
	entryBytes, pairBytes   = 24, 12
	roundBytes              = 32
	stepBytes               = 32 // with the slack of a list that grows
)

// mostDense is the most senders × receivers that a circuit takes.
const mostDense = 1e7

// DenseFits reports whether every sender can have an entry for every receiver.
func (s Size) DenseFits() bool { return float64(s.Senders)*float64(s.Receivers) <= mostDense }

func (s Size) cost(nanoseconds, bytes float64) Cost {
	nanoseconds += perPacket * (s.Inputs + s.Outputs)
	nanoseconds = iterations*nanoseconds + perRound*s.Rounds
	return Cost{1e-9 * nanoseconds, bytes + inputBytes*s.Inputs + outputBytes*s.Outputs + roundBytes*s.Rounds}
}

func (s Size) pairCost(pairs float64) Cost {
	entries := min(pairs, float64(s.Senders)*float64(s.Receivers))
	return s.cost(perPair*pairs+perEntry*entries, pairBytes*pairs+entryBytes*entries)
}

// vectorCost is that of a circuit with so many steps between its slots.
func (s Size) vectorCost(steps, slots float64) Cost {
	const perInput, perStep = 3, 2 // loops over a vector, in both passes
	if !s.DenseFits() {
		return Cost{math.Inf(1), math.Inf(1)}
	}
	columns := float64(width(s.Receivers))
	entries, vector := float64(s.Senders)*columns, perVector+perLanes*columns/kernel.Lanes
	return s.cost(vector*(perInput*s.Inputs+perStep*steps)+perEntry*entries,
		stepBytes*(steps+s.Inputs+s.Outputs)+entryBytes*entries+4*columns*slots)
}

// sums returns the steps that a window takes to weigh so many arrivals in some rounds, and its slots.
func (b Bins) sums(arrivals, rounds float64) (steps, slots float64) {
	bins, lags := max(1, rounds/b.Length), 0.0
	for _, p := range b.P {
		if p > 0 {
			lags++
		}
	}
	filled := -math.Expm1(-arrivals / bins)
	return bins * filled * filled * lags, filled * float64(b.First+len(b.P))
}

func (s Size) circuitCost(b Bins) Cost { return s.vectorCost(b.sums(s.Inputs, s.Rounds)) }

// EdgesCost returns the cost of Edges by size, under a delay. Around is the outputs in a round, as an input meets them.
func EdgesCost(d Delay) func(s Size, around float64) Cost {
	d = d.trimmed()
	bins, length := d.bins(), newNeighbours(d).length()
	return func(s Size, around float64) Cost {
		pairs, circuit := s.pairCost(s.Inputs*(1+around*min(length, s.Rounds))), s.circuitCost(bins)
		if pairs.beats(circuit) {
			return pairs
		}
		return circuit
	}
}

// InboxCost is EdgesCost with Inboxes.
func InboxCost(d Delay) func(s Size, around float64) Cost {
	bins := d.trimmed().bins()
	arrivals, _ := bins.arrivals(d.Whole)
	deposits := float64(len(arrivals))
	return func(s Size, _ float64) Cost {
		const toOrder = 1.5 // the deposits, beside running them
		steps, slots := bins.sums(s.Inputs, s.Rounds)
		return s.vectorCost(steps+toOrder*deposits*min(s.Inputs, max(1, s.Rounds/bins.Length)), slots)
	}
}

// TracerCost returns the cost of a Tracer by size, where a packet visits so many of some mixes, and so many are in flight.
func TracerCost(mixes []*Delay, visits, inFlight float64) func(Size) Cost {
	var windows []Bins
	for _, d := range mixes {
		if d != nil {
			windows = append(windows, d.trimmed().bins())
		}
	}
	return func(s Size) Cost {
		const perVisit = 2 // steps, into the mix and onto the link
		steps, slots := perVisit*visits*s.Inputs, inFlight+float64(len(mixes))
		for _, b := range windows {
			more, held := b.sums(visits*s.Inputs/float64(len(mixes)), s.Rounds)
			steps += more
			slots += held
		}
		return s.vectorCost(steps, slots)
	}
}
