// Package journey is the record that both clocks share: who sent each packet,
// where it went and when. Times count rounds from the start.
//
//	users → entry stages → network → exit stages → office → counts → estimators
//	                          └── taps
package journey

import (
	"math/rand/v2"

	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
)

// Packet is a message or a dummy before it enters the network. Checkpoints store it as it is.
type Packet struct {
	Sender, To int32 // To is as in sim.Message
	// Written is before Sent only if the message has waited.
	Written, Sent float64
}

// FromMix is the Sender of a dummy that a mix makes.
const FromMix = -1

// Real reports whether the packet carries a message.
func (p *Packet) Real() bool { return p.To >= 0 }

// Stage turns packets into packets, on their way from the users into the network.
// One whose state passes from round to round is also Stateful.
type Stage interface {
	// Pass takes the packets of a round, which it may overwrite, and returns those that
	// go on in that round. It sees every round, in order. The round's stages share r.
	Pass(round int, packets []Packet, r *rand.PCG) []Packet
}

// Counter is a stage of either kind, or a Tap, that adds counts of its own, by name, to the result when a trial ends.
type Counter interface{ Count(counts map[string]int64) }

// Stateful is a stage of either kind, or a Tap, with state that checkpoints keep.
type Stateful interface {
	Save(w *wire.Writer)
	// Load reads what Save wrote into a new one, and fails r if that does not fit.
	Load(r *wire.Reader)
}

// SaveAll writes the state of the stages or taps that are Stateful.
func SaveAll[T any](w *wire.Writer, all []T) { each(all, func(s Stateful) { s.Save(w) }) }

// LoadAll reads what SaveAll wrote.
func LoadAll[T any](r *wire.Reader, all []T) { each(all, func(s Stateful) { s.Load(r) }) }

// CountAll adds the counts of the stages or taps that are Counters.
func CountAll[T any](counts map[string]int64, all []T) {
	each(all, func(c Counter) { c.Count(counts) })
}

func each[T, Kind any](all []T, visit func(Kind)) {
	for _, one := range all {
		if kind, ok := any(one).(Kind); ok {
			visit(kind)
		}
	}
}

// Moment draws how far into its round something happens. It is short of 1 by
// more than a sum with any round's number can round.
func Moment(r *rand.PCG) float64 {
	const fractionBits, margin = 53, 0x1p-22
	return float64(int64(r.Uint64()>>(64-fractionBits))) * (1.0 / (1 << fractionBits) * (1 - margin))
}

// ExitStage turns the counts that leave the network into those that the receivers get.
// Its methods take the rounds from first on, and return counts that hold until the next call.
type ExitStage interface {
	Deliver(first int, y []int32) (got []int32, dummies int64)
	DeliverSparse(first int, y *sparse.Counts) (got *sparse.Counts, dummies int64)
}
