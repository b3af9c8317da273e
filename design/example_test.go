package design_test

import (
	"fmt"
	"log"

	"mixsim/delay"
	"mixsim/design"
)

// Two equal mixes that together give a wanted delay.
func Example() {
	wanted := delay.PMF{0.36, 0.48, 0.16}
	cascade, err := design.Identical(wanted, 2)
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range cascade.Nodes {
		fmt.Printf("%.2f\n", node[:2])
	}
	// Output:
	// [0.60 0.40]
	// [0.60 0.40]
}
