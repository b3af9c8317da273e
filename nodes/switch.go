package nodes

import (
	"errors"
	"math/rand/v2"
	"slices"

	"mixsim/internal/rng"
	"mixsim/sim"
)

// Switch makes nodes that send each message at once over link i with
// probability p[i].
func Switch(p []float64) func() sim.Node {
	var s router
	if len(p) > 1 {
		s.table = rng.NewTable(p)
	}
	return func() sim.Node { return s }
}

type router struct {
	table *rng.Table // nil with a single link
}

func (s router) Step(_ int, in []sim.Message, out []*sim.Queue, r *rand.PCG) int {
	if s.table == nil {
		out[0].Push(in...)
		return 0
	}
	var links [80]int32 // short, because it is zeroed in every call
	for batch := range slices.Chunk(in, len(links)) {
		s.table.Fill(links[:len(batch)], r)
		for i, m := range batch {
			q := out[links[i]]
			*q = append(*q, m)
		}
	}
	return 0
}

func (router) Held() [][]sim.Message { return nil }

func (router) Restore(held [][]sim.Message) error {
	if len(held) > 0 {
		return errors.New("a switch holds no messages")
	}
	return nil
}
