// Package nodes has the built-in nodes of a network.
//
// Each function returns a maker of nodes, because the engine runs several
// copies of a network. The copies share their tables and nothing else.
package nodes

import (
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"

	"mixsim/delay"
	"mixsim/internal/num/rng"
	"mixsim/sim"
)

// Mix makes nodes that draw a delay from d for each message, and then send it
// over their only link.
func Mix(d delay.PMF) func() sim.Node {
	d = d.Trim(0)
	if len(d) == 1 {
		return Switch(d)
	}
	s := newSampler(d)
	return func() sim.Node {
		buckets := 1 << bits.Len(uint(len(d)-1))
		return &mix{sampler: s, head: make([]uint32, buckets), tail: make([]uint32, buckets)}
	}
}

// chunk is the number of slots that a bucket takes at a time.
const chunk = 64

// mix files messages in a ring of buckets, one for each coming round. A bucket
// is a list of chunks of one slab, so memory follows the messages inside and
// not the length of the delay.
type mix struct {
	*sampler
	tosser
	now   int      // the bucket that leaves next
	head  []uint32 // by bucket: its first slot
	tail  []uint32 // by bucket: the slot after its last message, 0 if it is empty
	slab  []sim.Message
	next  []uint32 // by chunk: the first slot of the bucket's next chunk
	free  []uint32 // first slots of unused chunks
	held  int
	draws [rng.Batch]int32 // scratch
	taken []sim.Message    // scratch
}

func (m *mix) Step(_ int, in []sim.Message, out []*sim.Queue, r *rand.PCG) int {
	before := len(*out[0])
	for batch := range slices.Chunk(in, rng.Batch) {
		if len(batch) < manyMessages || m.coins == nil {
			m.draw(batch, m.whole, 0, r)
			continue
		}
		batch, *out[0] = m.toss(m.coins[0], batch, *out[0], r)
		for k := 1; k < len(m.coins) && len(batch) > 0; k++ {
			batch, m.taken = m.toss(m.coins[k], batch, m.taken[:0], r)
			m.fileAll(m.taken, k)
		}
		if m.later == nil {
			m.fileAll(batch, len(m.coins))
		} else {
			m.draw(batch, m.later, len(m.coins), r)
		}
	}
	m.each(m.now, func(first uint32, messages []sim.Message) {
		out[0].Push(messages...)
		m.free = append(m.free, first)
	})
	m.tail[m.now] = 0
	m.now = m.bucket(1)
	m.held += len(in) - (len(*out[0]) - before)
	return m.held
}

func (m *mix) bucket(wait int) int { return (m.now + wait) & (len(m.tail) - 1) }

// draw files each message by a delay from a table, plus least.
func (m *mix) draw(messages []sim.Message, table *rng.Table, least int, r *rand.PCG) {
	delays := m.draws[:len(messages)]
	table.Fill(delays, r)
	for i := 0; i < len(messages); {
		i += fileWhileRoom(messages[i:], delays[i:], m.now+least, m.tail, m.slab)
		if i < len(messages) {
			m.fileAll(messages[i:i+1], least+int(delays[i]))
			i++
		}
	}
}

// fileAll files messages that wait equally long.
func (m *mix) fileAll(messages []sim.Message, wait int) {
	for bucket := m.bucket(wait); len(messages) > 0; {
		slot := m.tail[bucket]
		if slot%chunk == 0 {
			slot = m.extend(bucket)
		}
		n := copy(m.slab[slot:slot/chunk*chunk+chunk], messages)
		m.tail[bucket], messages = slot+uint32(n), messages[n:]
	}
}

// fileWhileRoom files messages until one needs a new chunk, and returns how
// many it filed. It makes no call, so that its loop stays in registers.
//
//go:noinline
func fileWhileRoom(messages []sim.Message, delays []int32, now int, tail []uint32, slab []sim.Message) int {
	delays = delays[:len(messages)]
	for i, message := range messages {
		end := &tail[(now+int(delays[i]))&(len(tail)-1)]
		slot := *end
		if slot%chunk == 0 {
			return i
		}
		slab[slot], *end = message, slot+1
	}
	return len(messages)
}

// extend adds a chunk to a bucket that is empty or full, and returns its first slot.
func (m *mix) extend(bucket int) uint32 {
	slot := uint32(len(m.slab))
	if n := len(m.free); n > 0 {
		slot, m.free = m.free[n-1], m.free[:n-1]
	} else {
		m.slab, m.next = append(m.slab, make([]sim.Message, chunk)...), append(m.next, 0)
	}
	if end := m.tail[bucket]; end == 0 {
		m.head[bucket] = slot
	} else {
		m.next[end/chunk-1] = slot
	}
	return slot
}

// each visits the chunks of a bucket in the order in which they were filled.
func (m *mix) each(bucket int, visit func(first uint32, messages []sim.Message)) {
	end := m.tail[bucket]
	if end == 0 {
		return
	}
	first := m.head[bucket]
	for ; first/chunk != (end-1)/chunk; first = m.next[first/chunk] {
		visit(first, m.slab[first:first+chunk])
	}
	visit(first, m.slab[first:end])
}

// Held lists the messages by the number of rounds that they still wait.
func (m *mix) Held() [][]sim.Message {
	var held [][]sim.Message
	for wait, left := 0, m.held; left > 0; wait++ {
		var list []sim.Message
		m.each(m.bucket(wait), func(_ uint32, messages []sim.Message) { list = append(list, messages...) })
		held, left = append(held, list), left-len(list)
	}
	return held
}

func (m *mix) Restore(held [][]sim.Message) error {
	if len(held) > len(m.tail) {
		return errors.New("a message waits longer than this mix allows")
	}
	for wait, list := range held {
		m.fileAll(list, wait)
		m.held += len(list)
	}
	return nil
}
