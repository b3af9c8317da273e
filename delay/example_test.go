package delay_test

import (
	"fmt"

	"mixsim/delay"
)

// The delay of two mixes in a row is the convolution of theirs.
func Example() {
	both := delay.Convolve(delay.Uniform(0, 1), delay.Uniform(1, 2))
	fmt.Printf("%.2f\n", both)
	fmt.Printf("mean %.1f, variance %.1f\n", both.Mean(), both.Variance())
	// Output:
	// [0.00 0.25 0.50 0.25]
	// mean 2.0, variance 0.5
}
