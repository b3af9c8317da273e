package sim

import (
	"math/rand/v2"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
)

// shard is one copy of the network, with the messages that entered it.
type shard struct {
	stations []station
	lines    []*line
	entry    *Queue
	exit     Queue
	busy     bool // some message is inside
	restless bool // some node is

	sent    int64        // dummies included
	dropped int64        // dummies that reached the exit
	delays  []int64      // of the messages delivered
	late    []int32      // cells of y, in rows that another shard owns, to add 1 to
	hits    []sparse.Hit // what it delivered in a sparse block
}

type station struct {
	node     Node
	in       Queue
	out      []*Queue
	rand     rand.PCG
	held     int
	restless bool
}

// line carries the messages of all links with one end and one latency.
type line struct {
	in     Queue
	ring   []Queue // ring[round % latency] arrives in that round
	inside int
	end    *Queue
}

func newShard(net Network, seed uint64) *shard {
	s := &shard{stations: make([]station, len(net.Places))}
	s.entry = &s.stations[net.Entry].in
	lines := map[Link]*line{}
	for i, place := range net.Places {
		st := &s.stations[i]
		st.node = place.New()
		st.rand = rng.Stream(seed, i)
		_, st.restless = st.node.(Restless)
		s.restless = s.restless || st.restless
		for _, link := range place.Links {
			end := &s.exit
			if link.To != Exit {
				end = &s.stations[link.To].in
			}
			if link.Latency > 0 {
				if lines[link] == nil {
					lines[link] = &line{ring: make([]Queue, link.Latency), end: end}
					s.lines = append(s.lines, lines[link])
				}
				end = &lines[link].in
			}
			st.out = append(st.out, end)
		}
	}
	return s
}

// step plays one round and returns the messages that leave, which are valid
// until the next step.
func (s *shard) step(round int) []Message {
	inside := 0
	for _, l := range s.lines {
		due := &l.ring[round%len(l.ring)]
		l.end.Push(*due...)
		l.inside -= len(*due)
		*due = (*due)[:0]
	}
	for i := range s.stations {
		st := &s.stations[i]
		if len(st.in) > 0 || st.held > 0 || st.restless {
			st.held = st.node.Step(round, st.in, st.out, &st.rand)
			st.in = st.in[:0]
			inside += st.held
		}
	}
	for _, l := range s.lines {
		due := &l.ring[round%len(l.ring)]
		*due, l.in = l.in, *due
		l.inside += len(*due)
		inside += l.inside
	}
	s.busy = inside > 0
	out := s.exit
	s.exit = s.exit[:0]
	return out
}

// deliver counts messages in the row y and in the histogram of delays.
func (s *shard) deliver(round int, messages []Message, y []int32) {
	for len(messages) > 0 {
		messages = countUsual(uint32(round), messages, y, s.delays)
		if len(messages) > 0 {
			if m := messages[0]; s.measure(round, m) {
				y[Receiver(m.To)]++
			}
			messages = messages[1:]
		}
	}
}

// countUsual stops at a dummy or at a delay that the histogram lacks. It makes
// no call, so that its loop stays in registers.
//
//go:noinline
func countUsual(round uint32, messages []Message, y []int32, delays []int64) (rest []Message) {
	for i, m := range messages {
		to, k := uint(m.To), uint(round-m.Sent)
		if to >= uint(len(y)) || k >= uint(len(delays)) {
			return messages[i:]
		}
		y[to]++
		delays[k]++
	}
	return nil
}

// deliverLate notes the cells to count for a row that starts at the given cell.
func (s *shard) deliverLate(round int, messages []Message, row int) {
	for _, m := range messages {
		if s.measure(round, m) {
			s.late = append(s.late, int32(row)+Receiver(m.To))
		}
	}
}

// measure records a message's delay and reports whether the message shows in y.
func (s *shard) measure(round int, m Message) bool {
	if m.To < 0 {
		s.dropped++
		return m.To != Dummy
	}
	k := int(uint32(round) - m.Sent)
	for k >= len(s.delays) {
		s.delays = append(s.delays, 0)
	}
	s.delays[k]++
	return true
}

// inside counts the messages in the shard by looking at each.
func (s *shard) inside() (messages, dummies int64) {
	count := func(list []Message) {
		for _, m := range list {
			if m.To < 0 {
				dummies++
			} else {
				messages++
			}
		}
	}
	for i := range s.stations {
		for _, list := range s.stations[i].node.Held() {
			count(list)
		}
	}
	for _, l := range s.lines {
		for _, list := range l.ring {
			count(list)
		}
	}
	return messages, dummies
}
