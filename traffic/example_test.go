package traffic_test

import (
	"fmt"

	"mixsim/traffic"
)

// A recording gives the counts that an adversary sees, and the profiles that it is after.
func Example() {
	const rounds, senders, receivers = 3, 2, 2
	replay := traffic.NewReplay([]traffic.Event{
		{Round: 0, Sender: 0, Receiver: 1},
		{Round: 0, Sender: 1, Receiver: 0},
		{Round: 2, Sender: 0, Receiver: 0},
	}, rounds, senders, receivers)
	x := make([]int32, rounds*senders)
	replay.Count(0, x)
	fmt.Println("counts, round after round:", x)
	fmt.Println("share from sender 0 to receiver 1:", replay.Profiles().At(0, 1))
	// Output:
	// counts, round after round: [1 1 0 0 1 0]
	// share from sender 0 to receiver 1: 0.5
}
