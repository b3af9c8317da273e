package client

import (
	"math"
	"math/rand/v2"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/presence"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// Slots is Dummies for senders who go offline or send at even intervals. It draws them sender
// by sender within the spans online, for many rounds at a time, so an absence costs nothing.
type Slots struct {
	rates  []float64
	phases []float64 // of even slots, in intervals; nil for Poisson ones
	online *presence.Clock
	seed   uint64

	first  int // of the rounds that have been drawn, or -1
	rounds [][]journey.Packet
}

// NewSlots takes the senders' rates while they are online. Even slots start at a random time for each.
func NewSlots(rates []float64, even bool, online *presence.Clock, seed uint64) *Slots {
	const mostRounds, packets, perSender = 256, 1 << 16, 4 // that are drawn at a time
	rounds := min(mostRounds, 1+float64(max(packets, perSender*len(rates)))/signal.Sum(rates))
	s := &Slots{rates: rates, online: online, seed: seed, first: -1, rounds: make([][]journey.Packet, int(rounds))}
	for r := rng.New(seed, -1); even && len(s.phases) < len(rates); {
		s.phases = append(s.phases, r.Float64())
	}
	return s
}

// Pass is journey.Stage's. The dummies come last, by sender.
func (s *Slots) Pass(round int, packets []journey.Packet, _ *rand.PCG) []journey.Packet {
	if first := round - round%len(s.rounds); first != s.first {
		s.draw(first)
	}
	return append(packets, s.rounds[round-s.first]...)
}

func (s *Slots) draw(first int) {
	s.first = first
	for k := range s.rounds {
		s.rounds[k] = s.rounds[k][:0]
	}
	r, end := rng.New(s.seed, first), float64(first+len(s.rounds))
	for i, rate := range s.rates {
		sender := int32(i)
		for from := s.online.Next(sender, float64(first)); from < end && rate > 0; {
			until := s.online.At(sender, from).Until
			s.fill(sender, from, min(until, end), r)
			if from = until; from < end {
				from = s.online.Next(sender, from)
			}
		}
	}
}

// fill adds a sender's slots in a time in which it is online.
func (s *Slots) fill(sender int32, from, until float64, r *rand.Rand) {
	add := func(time float64) {
		row := &s.rounds[int(time)-s.first]
		*row = append(*row, journey.Packet{Sender: sender, To: sim.Dummy, Written: time, Sent: time})
	}
	rate := s.rates[sender]
	if s.phases == nil {
		for passed := r.ExpFloat64() / rate; from+passed < until; passed += r.ExpFloat64() / rate {
			add(from + passed)
		}
		return
	}
	phase := s.phases[sender]
	tickFrom := func(time float64) float64 { return math.Ceil(float64(time*rate) - phase) }
	for tick, stop := tickFrom(from), tickFrom(until); tick < stop; tick++ {
		add(min(max((tick+phase)/rate, from), math.Nextafter(until, 0))) // whatever the rounding
	}
}
