package scenario

import "mixsim/delay"

var deliveryKinds = []kind[Delivery]{
	{"push", "", func(*section, *Delivery) {}},
	{"pull", "every padded_to", readPull},
}

// Delivery says how packets get from a receiver's inbox to the receiver. The zero value is a push.
type Delivery struct {
	Every  float64 // the rounds between pulls
	Padded int     // the packets in each answer, or 0 for all that wait
}

func readPull(s *section, d *Delivery) {
	if s.continuous() {
		d.Every, _ = s.rounds("every", span{leastSpan, delay.MaxRounds, false}, required)
	} else {
		d.Every = float64(s.wholeRounds("every", 1, delay.MaxRounds, required))
	}
	if s.has("padded_to") {
		const mostPadded = 1_000_000 // which keeps a round's packets within 32 bits
		d.Padded = s.whole("padded_to", 0, mostPadded, required)
	}
}
