package adversary_test

import (
	"fmt"
	"log"

	"mixsim/adversary"
	"mixsim/delay"
)

// Least squares finds who writes to whom from four rounds of counts, one row after another.
func Example() {
	observer := adversary.NewObserver(adversary.Config{Senders: 2, Receivers: 2, Delay: delay.Fixed(1)})
	sent := []int32{4, 0, 4, 2, 0, 4, 0, 0}
	received := []int32{0, 0, 3, 1, 4, 2, 2, 2}
	if err := observer.Observe(sent, received); err != nil {
		log.Fatal(err)
	}
	profiles, err := adversary.LSDA{}.Estimate(observer.Finish())
	if err != nil {
		log.Fatal(err)
	}
	for sender := range 2 {
		fmt.Printf("sender %d: %.2f\n", sender, profiles.RawRowView(sender))
	}
	// Output:
	// sender 0: [0.75 0.25]
	// sender 1: [0.50 0.50]
}
