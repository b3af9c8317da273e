package follow

import (
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/route"
	"mixsim/sim"
)

// Sight is what the taps are shown of a network, whose nodes it names. The zero value shows only where packets start and end.
type Sight struct {
	// Hiding has the number of each mix that hides. One that is Divided has a number for each guard, from that one on.
	Hiding  map[string]int
	Divided map[string]bool
	// Plan, unless nil, has guards, and Switch is the node that leads to those, in their order. Guards has each sender's.
	Plan   *route.Plan
	Guards []int32
	Switch string
}

// guards finds a packet's.
type guards struct {
	bySender []int32
	ends     []float64 // of the guards' loads, laid end to end
}

func newGuards(s Sight) *guards {
	loads := s.Plan.Loads[s.Plan.Guard]
	return &guards{s.Guards, floats.CumSum(make([]float64, len(loads)), loads)}
}

// of goes, for a mix's dummy, by the random moment at which it was made.
func (g *guards) of(p *journey.Packet) int32 {
	if p.Sender != journey.FromMix {
		return g.bySender[p.Sender]
	}
	return int32(sort.Search(len(g.ends)-1, func(k int) bool { return g.ends[k] > p.Written-p.Sent }))
}

// toGuards is the switch that sends each packet to its guard.
type toGuards struct{ f *Follower }

func (t toGuards) Step(_ int, in []sim.Message, out []*sim.Queue, _ *rand.PCG) int {
	for _, m := range in {
		out[t.f.guards.of(&t.f.ledger.Journeys[m.To].Packet)].Push(m)
	}
	return 0
}

func (toGuards) Held() [][]sim.Message         { return nil }
func (toGuards) Restore([][]sim.Message) error { return nil }
