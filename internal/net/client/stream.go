package client

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/wire"
)

// Stream is the stage in which each sender emits only in its slots. A slot takes
// the oldest message that waits, and is otherwise a dummy.
type Stream struct {
	slots   journey.Stage
	waiting [][]journey.Packet // by sender, oldest first
	users   Users
	packets int // of a message
}

// NewStream returns one with nothing waiting. The slots are Dummies or Slots, and a message has so many packets.
func NewStream(slots journey.Stage, users Users, packets int) *Stream {
	return &Stream{slots, make([][]journey.Packet, users.Senders), users, packets}
}

func bySent(a, b journey.Packet) int { return cmp.Compare(a.Sent, b.Sent) }

// Pass is journey.Stage's.
func (s *Stream) Pass(round int, packets []journey.Packet, r *rand.PCG) []journey.Packet {
	slices.SortStableFunc(packets, bySent)
	for _, p := range packets {
		s.waiting[p.Sender] = append(s.waiting[p.Sender], p)
	}
	packets = s.slots.Pass(round, packets[:0], r)
	for first, k := 0, 1; k <= len(packets); k++ {
		if k == len(packets) || packets[k].Sender != packets[first].Sender {
			s.fill(packets[first:k])
			first = k
		}
	}
	return packets
}

// fill gives one sender's slots to the messages that wait for them.
func (s *Stream) fill(slots []journey.Packet) {
	queue := &s.waiting[slots[0].Sender]
	if len(*queue) == 0 {
		return
	}
	slices.SortFunc(slots, bySent)
	for k := range slots {
		if len(*queue) > 0 && (*queue)[0].Sent <= slots[k].Sent {
			slots[k].To, slots[k].Written = (*queue)[0].To, (*queue)[0].Written
			*queue = (*queue)[1:]
		}
	}
}

// Waiting names the count of the messages that still wait for a slot when a trial ends.
const Waiting = "waiting_for_slot"

// Count is journey.Counter's.
func (s *Stream) Count(counts map[string]int64) {
	for _, queue := range s.waiting {
		counts[Waiting] += int64((len(queue) + s.packets - 1) / s.packets)
	}
}

// Save is journey.Stateful's.
func (s *Stream) Save(w *wire.Writer) { wire.Put(w, slices.Concat(s.waiting...)) }

// Load is journey.Stateful's.
func (s *Stream) Load(r *wire.Reader) {
	for _, p := range wire.Get[journey.Packet](r) {
		r.Require(s.users.wrote(p))
		if r.Err == nil {
			s.waiting[p.Sender] = append(s.waiting[p.Sender], p)
		}
	}
}
