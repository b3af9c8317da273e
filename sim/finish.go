package sim

import (
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// Finish counts the messages, then plays on unobserved until those in flight
// have left, so that the end of the run does not cut long delays out of the
// histogram. The engine cannot be used afterwards.
func (e *Engine) Finish() Tally {
	var t Tally
	for _, s := range e.shards {
		messages, dummies := s.inside()
		t.InFlight += messages
		t.Dummies += dummies + s.dropped
		t.Sent += s.sent - dummies - s.dropped
		for _, count := range s.delays {
			t.Delivered += count
		}
	}
	if e.shards[0].restless { // some of the dummies were made inside, not sent
		t.Sent = t.Delivered + t.InFlight
	}
	if e.linear {
		parallel.For(len(e.shards), func(i int) { e.drain(e.shards[i]) })
	} else {
		t.Stuck = e.flush(e.shards[0], t.InFlight)
	}
	for _, s := range e.shards {
		t.Delays = signal.AddCounts(t.Delays, s.delays)
	}
	return t
}

func (e *Engine) drain(s *shard) {
	for round := e.round; s.busy; round++ {
		for _, m := range s.step(round) {
			s.measure(round, m)
		}
	}
}

// flush keeps the traffic coming, because a node such as a pool releases old
// messages only as new ones arrive. It returns how many never left.
func (e *Engine) flush(s *shard, waiting int64) int64 {
	patience := max(e.round, 100_000)
	x := make([]int32, e.size.Senders)
	for round := e.round; waiting > 0 && round < e.round+patience; round++ {
		e.source.Count(round, x)
		e.source.Address(round, x, s.entry)
		for _, m := range s.step(round) {
			if m.Sent < uint32(e.round) && m.To >= 0 {
				s.measure(round, m)
				waiting--
			}
		}
	}
	return waiting
}
