package nodes

import (
	"errors"
	"math/rand/v2"
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/sim"
)

// Switch makes nodes that send each message at once over link i with
// probability p[i].
func Switch(p []float64) func() sim.Node {
	var s router
	if len(p) == 2 {
		s.coin = rng.NewCoin(p[0] / (p[0] + p[1]))
	} else if len(p) > 2 {
		s.table = rng.NewTable(p)
	}
	return func() sim.Node { return new(s) }
}

type router struct {
	coin rng.Coin // for the first of two links
	tosser
	table *rng.Table // for more links
}

func (s *router) Step(_ int, in []sim.Message, out []*sim.Queue, r *rand.PCG) int {
	if len(out) == 1 {
		out[0].Push(in...)
		return 0
	}
	for batch := range slices.Chunk(in, rng.Batch) {
		if s.table != nil {
			s.spread(batch, out, r)
		} else {
			batch, *out[0] = s.toss(s.coin, batch, *out[0], r)
			out[1].Push(batch...)
		}
	}
	return 0
}

func (s *router) spread(messages []sim.Message, out []*sim.Queue, r *rand.PCG) {
	var links [160]int32 // short, because it is zeroed in every call
	for batch := range slices.Chunk(messages, len(links)) {
		s.table.Fill(links[:len(batch)], r)
		for i, m := range batch {
			q := out[links[i]]
			*q = append(*q, m)
		}
	}
}

func (*router) Held() [][]sim.Message { return nil }

func (*router) Restore(held [][]sim.Message) error {
	if len(held) > 0 {
		return errors.New("a switch holds no messages")
	}
	return nil
}
