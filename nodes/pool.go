package nodes

import (
	"math/rand/v2"
	"slices"

	"mixsim/sim"
)

// Pool makes Mixmaster's timed dynamic pool: each round it releases, at random,
// min(n − keep, ⌊fraction·n⌋) of its n messages over its only link.
func Pool(keep int, fraction float64) func() sim.Node {
	return func() sim.Node { return &pool{keep: keep, fraction: fraction} }
}

// Released returns how many of its n messages a Pool releases in a round.
func Released(keep int, fraction float64, n int) int {
	// The nudge makes 0.29 of 100 come to 29, as in decimal, and not 28.
	return max(0, min(n-keep, int(fraction*float64(n)*(1+1e-15))))
}

type pool struct {
	keep     int
	fraction float64
	messages []sim.Message
}

func (p *pool) Step(_ int, in []sim.Message, out []*sim.Queue, stream *rand.PCG) int {
	p.messages = append(p.messages, in...)
	n, r := len(p.messages), rand.New(stream)
	stay := n - Released(p.keep, p.fraction, n)
	for ; n > stay; n-- {
		i := r.IntN(n)
		p.messages[i], p.messages[n-1] = p.messages[n-1], p.messages[i]
	}
	out[0].Push(p.messages[stay:]...)
	p.messages = p.messages[:stay]
	return stay
}

func (p *pool) Held() [][]sim.Message { return [][]sim.Message{p.messages} }

func (p *pool) Restore(held [][]sim.Message) error {
	p.messages = slices.Concat(held...)
	return nil
}
