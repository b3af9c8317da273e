package client

import (
	"math"
	"math/rand/v2"

	"mixsim/internal/core/journey"
)

// Split is the stage that cuts each message into so many Packets. They share their sender,
// their receiver and the time at which they were written, and no other message has all three.
type Split struct {
	Packets  int
	messages []journey.Packet
}

// Pass is journey.Stage's.
func (s *Split) Pass(_ int, packets []journey.Packet, _ *rand.PCG) []journey.Packet {
	s.messages, packets = append(s.messages[:0], packets...), packets[:0]
	for k, p := range s.messages {
		if k > 0 && p == s.messages[k-1] { // a trace repeats a row
			p.Written = math.Nextafter(packets[len(packets)-1].Written, math.Inf(1))
			p.Sent = max(p.Sent, p.Written)
		}
		for range s.Packets {
			packets = append(packets, p)
		}
	}
	return packets
}
