// Package client turns what users write into what their clients emit: packets
// with a sender and a moment, among dummies, in the slots of a stream.
package client

import (
	"bytes"
	"cmp"
	"encoding"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
	"mixsim/sim"
	"mixsim/traffic"
)

// Packet is one that a client emits. Its times count rounds from the start.
type Packet struct {
	Sender, To int32 // To is as in sim.Message
	// Written is before Sent only if the message waited for a slot.
	Written, Sent float64
}

// Config is the traffic and its cover. All but Real and Seed may be nil.
type Config struct {
	// Real is a sim.SparseSource that lists a round's messages by sender.
	Real sim.Source
	// Moments says how far into a round each of those is written. Without it that is uniform.
	Moments func(round int) []float64
	// Slots is the stream, and Dummies come on top of it.
	Slots, Dummies traffic.Pattern
	// Home has, by sender, the To of its dummies.
	Home []int32
	// Unwaited leaves the wait for a slot out of the measured delay.
	Unwaited bool
	Seed     uint64
}

// Clients is a sim.Source and a sim.SparseSource.
type Clients struct {
	Config
	waiting [][]Packet // by sender, oldest first

	// The latest count.
	first   int
	packets []Packet
	ends    []int

	real, slots, dummies, dense sparse.Counts
	messages                    sim.Queue
	stream                      rand.PCG
	rand                        *rand.Rand
}

// New returns clients with nothing waiting.
func New(config Config) *Clients {
	c := &Clients{Config: config}
	c.rand = rand.New(&c.stream)
	if c.Slots != nil {
		c.waiting = make([][]Packet, c.Real.Size().Senders)
	}
	return c
}

// Size is sim.Source's.
func (c *Clients) Size() sim.Size {
	size := c.Real.Size()
	if c.Slots != nil {
		size.Load = signal.Sum(c.Slots.Rates())
	}
	if c.Dummies != nil {
		size.Load += signal.Sum(c.Dummies.Rates())
	}
	return size
}

// CountSparse is sim.SparseSource's.
func (c *Clients) CountSparse(first, rounds int, x *sparse.Counts) {
	c.first, c.packets, c.ends = first, c.packets[:0], c.ends[:0]
	c.Real.(sim.SparseSource).CountSparse(first, rounds, &c.real)
	emitted := &c.real
	if c.Slots != nil {
		traffic.CountSparse(c.Slots, first, rounds, &c.slots)
		emitted = &c.slots
	}
	if c.Dummies != nil {
		traffic.CountSparse(c.Dummies, first, rounds, &c.dummies)
		x.Sum(emitted, &c.dummies)
	} else {
		*x = sparse.Counts{Width: emitted.Width, Ends: append(x.Ends[:0], emitted.Ends...), Cells: append(x.Cells[:0], emitted.Cells...)}
	}
	for row := range rounds {
		c.emit(row)
		c.ends = append(c.ends, len(c.packets))
	}
}

func (c *Clients) emit(row int) {
	round, start := c.first+row, len(c.packets)
	c.stream = rng.Stream(c.Seed, round)
	if cells := c.real.Row(row); len(cells) > 0 {
		c.write(round, cells)
	}
	if c.Slots != nil {
		c.enqueue(c.packets[start:])
		c.packets = c.packets[:start]
		for _, cell := range c.slots.Row(row) {
			c.fill(c.addDummies(round, cell))
		}
	}
	if c.Dummies != nil {
		for _, cell := range c.dummies.Row(row) {
			c.addDummies(round, cell)
		}
	}
}

// write adds a round's real messages.
func (c *Clients) write(round int, cells []sparse.Cell) {
	c.messages = c.messages[:0]
	c.Real.(sim.SparseSource).AddressSparse(round, cells, &c.messages)
	var moments []float64
	if c.Moments != nil {
		moments = c.Moments(round)
	}
	// Marks where each sender's messages start spare a loop whose end would mispredict.
	start := len(c.packets)
	c.packets = append(c.packets, make([]Packet, len(c.messages))...)
	packets, at, sender := c.packets[start:], int32(0), int32(0)
	for _, cell := range cells {
		packets[at].Sender = cell.Column
		at += cell.Count
	}
	for k, m := range c.messages {
		t := float64(round)
		if moments != nil {
			t += moments[k]
		} else {
			t += c.moment()
		}
		sender = max(sender, packets[k].Sender)
		packets[k] = Packet{sender, m.To, t, t}
	}
}

// moment is short of 1 by more than a sum with any round's number can round.
func (c *Clients) moment() float64 {
	return float64(int64(c.stream.Uint64()>>11)) * (0x1p-53 * (1 - 0x1p-22))
}

func (c *Clients) addDummies(round int, cell sparse.Cell) []Packet {
	to := int32(sim.Dummy)
	if c.Home != nil {
		to = c.Home[cell.Column]
	}
	for range cell.Count {
		t := float64(round) + c.moment()
		c.packets = append(c.packets, Packet{cell.Column, to, t, t})
	}
	return c.packets[len(c.packets)-int(cell.Count):]
}

func bySent(a, b Packet) int { return cmp.Compare(a.Sent, b.Sent) }

func (c *Clients) enqueue(written []Packet) {
	slices.SortStableFunc(written, bySent)
	for _, p := range written {
		c.waiting[p.Sender] = append(c.waiting[p.Sender], p)
	}
}

// fill gives one sender's slots to the messages that wait for them.
func (c *Clients) fill(slots []Packet) {
	queue := &c.waiting[slots[0].Sender]
	if len(*queue) == 0 {
		return
	}
	slices.SortFunc(slots, bySent)
	for k := range slots {
		if len(*queue) > 0 && (*queue)[0].Written <= slots[k].Sent {
			slots[k].To, slots[k].Written = (*queue)[0].To, (*queue)[0].Written
			*queue = (*queue)[1:]
		}
	}
}

// Packets returns those of a round of the latest count.
func (c *Clients) Packets(round int) []Packet {
	row := round - c.first
	if row == 0 {
		return c.packets[:c.ends[0]]
	}
	return c.packets[c.ends[row-1]:c.ends[row]]
}

// Waiting counts the messages that have not had a slot.
func (c *Clients) Waiting() (messages int64) {
	for _, queue := range c.waiting {
		messages += int64(len(queue))
	}
	return messages
}

// Count is sim.Source's.
func (c *Clients) Count(first int, x []int32) {
	c.CountSparse(first, len(x)/c.Real.Size().Senders, &c.dense)
	c.dense.Spread(x)
}

// Address is sim.Source's.
func (c *Clients) Address(round int, _ []int32, entry *sim.Queue) {
	for _, p := range c.Packets(round) {
		m := sim.Message{To: p.To, Sent: uint32(p.Written)}
		if c.Unwaited {
			m.Sent = uint32(round)
		}
		*entry = append(*entry, m)
	}
}

// AddressSparse is sim.SparseSource's.
func (c *Clients) AddressSparse(round int, _ []sparse.Cell, entry *sim.Queue) {
	c.Address(round, nil, entry)
}

// MarshalBinary returns the state of the real traffic, and the messages that wait.
func (c *Clients) MarshalBinary() (state []byte, err error) {
	if real, ok := c.Real.(encoding.BinaryMarshaler); ok {
		state, err = real.MarshalBinary()
	}
	var data bytes.Buffer
	w := &wire.Writer{W: &data, Err: err}
	w.Bytes(state)
	wire.Put(w, slices.Concat(c.waiting...))
	return data.Bytes(), w.Err
}

// UnmarshalBinary undoes MarshalBinary.
func (c *Clients) UnmarshalBinary(data []byte) error {
	r := &wire.Reader{R: bytes.NewReader(data)}
	state, receivers := r.Bytes(), c.Real.Size().Receivers
	if real, ok := c.Real.(encoding.BinaryUnmarshaler); ok {
		r.Require(real.UnmarshalBinary(state) == nil)
	}
	for _, p := range wire.Get[Packet](r) {
		r.Require(uint(p.Sender) < uint(len(c.waiting)) && uint(p.To) < uint(receivers) && p.Written >= 0 && p.Written < math.MaxInt32)
		if r.Err == nil {
			c.waiting[p.Sender] = append(c.waiting[p.Sender], p)
		}
	}
	return r.Err
}
