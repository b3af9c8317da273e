package adversary

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/likelihood"
	"mixsim/internal/num/sparse"
)

// Loop says that a Share of a sender's dummies is delivered to a receiver.
type Loop struct {
	Sender, Receiver int
	Share            float64
}

// Stream says that a sender writes Rate messages in a round, which wait for
// slots. Each packet that it emits is taken to carry the share Take of those that wait.
type Stream struct{ Rate, Take float64 }

// clients follows which of the senders' packets are real, where that is no fixed share of them.
type clients struct {
	waiting, since []float64 // by sender: the messages expected in its queue, and at which round
	dummies        []float64 // by sender: expected so far
}

func (c *Config) hasClients() bool { return c.Loops != nil || c.Streams != nil }

func newClients(c *Config) clients {
	if !c.hasClients() {
		return clients{}
	}
	return clients{make([]float64, c.Senders), make([]float64, c.Senders), make([]float64, c.Senders)}
}

// real returns how many of a sender's packets in a round are expected to be
// real. Under a stream that is more after a pause, in which messages pile up.
func (q *clients) real(c *Config, round int, cell sparse.Cell) (real float64) {
	i, count := cell.Column, float64(cell.Count)
	if c.Streams == nil {
		real = count * c.Real[i]
	} else if s := c.Streams[i]; s.Rate > 0 {
		written := s.Rate * (float64(round) - q.since[i])
		if c.Offline {
			const longestPause = 5 // of one who is online, in mean gaps between its packets
			written = min(written, longestPause*c.Real[i])
		}
		old, left := q.waiting[i]+written, math.Pow(1-s.Take, count)
		leftOfNew := (1 - left*(1-s.Take)) / (s.Take * (count + 1)) // they come at any moment among the packets
		real = min(count, max(0, old*(1-left)+s.Rate*(1-leftOfNew)))
		q.waiting[i], q.since[i] = old+s.Rate-real, float64(round+1)
	}
	q.dummies[i] += count - real
	return real
}

// storeClients converts the X of a pending round, as store does without clients.
func (o *Observer) storeClients(r int, x []sparse.Cell) {
	in, dummies, totals := o.x.Row(o.lag+r), o.dummyX.Row(o.lag+r), o.totals.Row(o.lag+r)
	clear(in)
	clear(dummies)
	clear(totals)
	for _, cell := range x {
		count, real := float64(cell.Count), o.clients.real(&o.Config, o.rounds+r, cell)
		totals[totalCount] += real
		totals[totalLoops] += (count - real) * o.looping[cell.Column]
		if real > 0 {
			totals[totalCover] += real * math.Log2(real/count)
		}
		if o.sharpness != nil {
			totals[totalSharp] += real * o.sharpness[cell.Column]
		}
		if len(in) > 0 {
			in[cell.Column] = real
		}
		if len(dummies) > 0 {
			dummies[cell.Column] = count - real
		}
	}
}

// leaving returns the messages that X leads one to expect in a row of the window, loops included.
func (o *Observer) leaving(row int) float64 {
	expected := o.expected.Row(row)
	if !o.hasClients() {
		return expected[totalCount]
	}
	return expected[totalCount] + expected[totalLoops]
}

// foldLoops adds to ZᵀB, where B is to the senders' dummies what Z is to their messages.
func (o *Observer) foldLoops(s *sums, z kernel.Matrix) {
	b := o.w.Slice(0, z.Rows)
	o.back.Apply(b, o.dummyX.Slice(0, o.lag+z.Rows))
	kernel.AddTMul(s.looped, z, b, nil)
	if o.needs&needsWeighted != 0 {
		kernel.AddTMul(s.weighted.looped, z, b, o.weights)
	}
	for r := range b.Rows { // only roughly, as it serves to scale a tolerance
		for i, v := range b.Row(r) {
			s.ySquare -= v * v * o.loopSquares[i]
		}
	}
}

// removeLoops takes the expected loops off the Y of ZᵀY.
func (o *Observer) removeLoops(cross, looped kernel.Matrix) kernel.Matrix {
	for i := range looped.Rows {
		row, loops := cross.Row(i), looped.Row(i)
		for _, l := range o.Loops {
			row[l.Receiver] -= l.Share * loops[l.Sender]
		}
	}
	return cross
}

// expectedDummies returns how many each receiver has likely got, or nil without any.
func (e *Evidence) expectedDummies() []float64 {
	if e.known.Dummies == nil && e.known.Loops == nil {
		return nil
	}
	dummies := make([]float64, e.known.Receivers)
	if e.known.Dummies != nil {
		floats.ScaleTo(dummies, float64(e.rounds), e.known.Dummies)
	}
	for _, l := range e.known.Loops {
		dummies[l.Receiver] += l.Share * e.sentDummies[l.Sender]
	}
	return dummies
}

// allowForClients gives a problem the real share of each cell of X, and the loops.
func (c *Config) allowForClients(p *likelihood.Problem) {
	q := newClients(c)
	p.Real, p.Shares = nil, make([]float32, 0, len(p.X.Cells))
	for r := range p.X.Rows() {
		for _, cell := range p.X.Row(r) {
			p.Shares = append(p.Shares, float32(q.real(c, r, cell)/float64(cell.Count)))
		}
	}
	if c.Loops != nil {
		p.Loops = make([]likelihood.Loop, c.Receivers)
	}
	for _, l := range c.Loops {
		p.Loops[l.Receiver] = likelihood.Loop{Sender: l.Sender, Share: l.Share}
	}
}
