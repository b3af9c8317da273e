// Package client turns what users write into the packets that enter the network,
// through any entry stages. It has the stages of cover traffic too.
package client

import (
	"bytes"
	"encoding"
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
	"mixsim/sim"
)

// Config is the traffic and its stages.
type Config struct {
	// Real is a sim.SparseSource that lists a round's messages by sender.
	Real sim.Source
	// Moments, unless nil, says how far into a round each of those is written. Otherwise that is uniform.
	Moments func(round int) []float64
	Stages  []journey.Stage
	// Load is the packets that leave the last stage in a round, on average.
	Load float64
	// Unwaited leaves the wait in the stages out of the measured delay.
	Unwaited bool
	Seed     uint64
}

// Clients is a sim.Source and a sim.SparseSource.
type Clients struct {
	Config

	// The packets of the latest count, and where each of its rounds ends.
	first   int
	packets []journey.Packet
	ends    []int

	real     sparse.Counts
	messages sim.Queue
	stream   rand.PCG
	sent     []int32 // by sender; all 0 between rounds
	senders  []int32
}

// Size is sim.Source's.
func (c *Clients) Size() sim.Size {
	size := c.Real.Size()
	size.Load = c.Load
	return size
}

// emit makes the packets of so many rounds.
func (c *Clients) emit(first, rounds int) {
	c.first, c.packets, c.ends = first, c.packets[:0], c.ends[:0]
	c.Real.(sim.SparseSource).CountSparse(first, rounds, &c.real)
	for round := first; round < first+rounds; round++ {
		start := len(c.packets)
		c.stream = rng.Stream(c.Seed, round)
		if cells := c.real.Row(round - first); len(cells) > 0 {
			c.write(round, cells)
		}
		for _, stage := range c.Stages {
			c.packets = append(c.packets[:start], stage.Pass(round, c.packets[start:], &c.stream)...)
		}
		c.ends = append(c.ends, len(c.packets))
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
	c.packets = append(c.packets, make([]journey.Packet, len(c.messages))...)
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
			t += journey.Moment(&c.stream)
		}
		sender = max(sender, packets[k].Sender)
		packets[k] = journey.Packet{Sender: sender, To: m.To, Written: t, Sent: t}
	}
}

// Packets returns those of a round of the latest count.
func (c *Clients) Packets(round int) []journey.Packet {
	row := round - c.first
	if row == 0 {
		return c.packets[:c.ends[0]]
	}
	return c.packets[c.ends[row-1]:c.ends[row]]
}

// Count is sim.Source's.
func (c *Clients) Count(first int, x []int32) {
	senders := c.Real.Size().Senders
	c.emit(first, len(x)/senders)
	clear(x)
	for row := range c.ends {
		for _, p := range c.Packets(first + row) {
			x[row*senders+int(p.Sender)]++
		}
	}
}

// CountSparse is sim.SparseSource's.
func (c *Clients) CountSparse(first, rounds int, x *sparse.Counts) {
	c.emit(first, rounds)
	if c.sent == nil {
		c.sent = make([]int32, c.real.Width)
	}
	x.Reset(len(c.sent))
	for row := range rounds {
		c.senders = c.senders[:0]
		for _, p := range c.Packets(first + row) {
			if c.sent[p.Sender]++; c.sent[p.Sender] == 1 {
				c.senders = append(c.senders, p.Sender)
			}
		}
		slices.Sort(c.senders)
		for _, sender := range c.senders {
			x.Cells = append(x.Cells, sparse.Cell{Column: sender, Count: c.sent[sender]})
			c.sent[sender] = 0
		}
		x.EndRow()
	}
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

// MarshalBinary returns the state of the real traffic, and then that of each stage.
func (c *Clients) MarshalBinary() (state []byte, err error) {
	if real, ok := c.Real.(encoding.BinaryMarshaler); ok {
		state, err = real.MarshalBinary()
	}
	var data bytes.Buffer
	w := &wire.Writer{W: &data, Err: err}
	w.Bytes(state)
	journey.SaveAll(w, c.Stages)
	return data.Bytes(), w.Err
}

// UnmarshalBinary undoes MarshalBinary. It passes over the empty queue that older checkpoints have without a stream.
func (c *Clients) UnmarshalBinary(data []byte) error {
	r := &wire.Reader{R: bytes.NewReader(data)}
	state := r.Bytes()
	if real, ok := c.Real.(encoding.BinaryUnmarshaler); ok {
		r.Require(real.UnmarshalBinary(state) == nil)
	}
	journey.LoadAll(r, c.Stages)
	return r.Err
}
