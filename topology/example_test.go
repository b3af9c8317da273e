package topology_test

import (
	"fmt"
	"log"

	"mixsim/delay"
	"mixsim/topology"
)

// The delay from end to end of two layers, each of three mixes.
func Example() {
	graph := topology.Stratified(3, delay.Uniform(0, 1), delay.Fixed(2))
	achieved, err := graph.Delay()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", achieved)
	// Output:
	// [0.00 0.00 0.50 0.50]
}
