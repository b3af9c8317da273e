package nodes_test

import (
	"fmt"
	"math/rand/v2"

	"mixsim/nodes"
	"mixsim/sim"
)

// A pool that keeps five messages gets three in each round.
func Example() {
	pool := nodes.Pool(5, 1)()
	random := rand.NewPCG(1, 2)
	for round := range 3 {
		var out sim.Queue
		held := pool.Step(round, make([]sim.Message, 3), []*sim.Queue{&out}, random)
		fmt.Printf("round %d: %d out, %d inside\n", round, len(out), held)
	}
	// Output:
	// round 0: 0 out, 3 inside
	// round 1: 1 out, 5 inside
	// round 2: 3 out, 5 inside
}
