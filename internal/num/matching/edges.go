package matching

import (
	"sort"

	"gonum.org/v1/gonum/mat"
)

// Edges is what an adversary at the edges has seen. Its lists are in the order of their times.
type Edges struct {
	Known
	Inputs  []Input
	Outputs []Output
	Delay   Delay
	// Release, for a lone pool, has the share of its content that leaves in each round. Delay then only resembles that.
	Release []float64
	// Dummies has the network's dummies to each receiver in a round, or is nil.
	Dummies []float64
	// Inboxes, unless nil, has the packets that waited, which are not among the Outputs. It excludes Release.
	Inboxes *Inboxes
}

func (e *Edges) before(time float64) ([]Input, []Output) {
	inputs := sort.Search(len(e.Inputs), func(m int) bool { return e.Inputs[m].Time >= time })
	outputs := sort.Search(len(e.Outputs), func(o int) bool { return e.Outputs[o].Time >= time })
	return e.Inputs[:inputs], e.Outputs[:outputs]
}

// Solve estimates P from what was seen before some time. It is safe for concurrent use.
func (e *Edges) Solve(until float64) mat.Matrix {
	inputs, outputs := e.before(until)
	d := e.Delay.trimmed()
	bins, near := d.bins(), newNeighbours(d)
	if e.Inboxes != nil {
		return e.solveWithInboxes(inputs, outputs, bins, until)
	}
	s := newSolver(&e.Known, inputs, outputs)
	e.findUnseen(s, until)
	size := Size{Senders: e.Senders, Receivers: e.Receivers, Inputs: float64(len(inputs)), Outputs: float64(len(outputs)), Rounds: until}
	if size.pairCost(near.count(inputs, outputs)).beats(size.circuitCost(bins)) && (e.Release == nil || !size.DenseFits()) {
		e.addDummies(s, 1)
		return s.solve(near.pairs(s))
	}
	c := new(circuit)
	if e.Release != nil {
		e.addDummies(s, 1)
		e.throughPool(c, s, int(until))
	} else {
		e.addDummies(s, bins.Length)
		newPassage(c, s, bins).through(outputs)
	}
	return c.solve(s, len(c.steps), mail{})
}

func (e *Edges) solveWithInboxes(inputs []Input, outputs []Output, bins Bins, until float64) mat.Matrix {
	arrivals, spacing := bins.arrivals(e.Delay.Whole)
	fetches, outputs := separate(e.Inboxes.before(until), outputs, spacing, e.Delay.Whole)
	s := newSolver(&e.Known, inputs, withFetches(outputs, fetches))
	e.findUnseen(s, until)
	e.addDummies(s, bins.Length)
	for k, f := range fetches {
		s.background[len(outputs)+k] *= float32((f.Until - f.Since) / bins.Length)
	}
	c := new(circuit)
	c.post = &postbox{slot: c.take()}
	p := newPassage(c, s, bins)
	p.arrivals, p.until = arrivals, until
	p.through(outputs)
	p.enterUpTo(bins.bin(until))
	c.post.emitBefore(c, until, nil)
	return c.solve(s, len(c.steps), c.post.mail(s, e.Inboxes, fetches, until))
}

// findUnseen gives each input its chance of being dropped, or of leaving too late.
func (e *Edges) findUnseen(s *solver, until float64) {
	d := e.Delay
	late, k := 0.0, len(d.P) // the chance of the lags from k on
	for m, in := range s.inputs {
		for ; k > 0 && in.Time+d.Start+d.Step*float64(k-1) >= until; k-- {
			late += d.P[k-1]
		}
		s.setLate(m, late)
	}
}

func (s *solver) setLate(m int, late float64) {
	s.unseen[m] = float32(late)
	if in := &s.inputs[m]; s.home(in.Sender) == Dropped {
		s.unseen[m] = 1 - in.Real + in.Real*float32(late)
	}
}

// addDummies lets the network's dummies explain outputs, in bins of some length.
func (e *Edges) addDummies(s *solver, length float64) {
	for o := 0; o < len(s.outputs) && e.Dummies != nil; o++ {
		s.background[o] = float32(length * e.Dummies[s.outputs[o].Receiver])
	}
}

// passage takes a solver's inputs through a window.
type passage struct {
	*window
	c      *circuit
	inputs []Input
	next   int // of those
	// With inboxes: the deposits of each bin of inputs, and the time from which none is wanted.
	arrivals []planned
	until    float64
}

func newPassage(c *circuit, s *solver, b Bins) *passage {
	return &passage{window: newWindow(c, b), c: c, inputs: s.inputs}
}

// through lets all inputs of a bin arrive before its outputs leave. Those are the solver's first.
func (p *passage) through(outputs []Output) {
	var terms []term
	for o := 0; o < len(outputs); {
		first, time := o, outputs[o].Time
		p.enterUpTo(p.bin(time))
		for o++; o < len(outputs) && p.bin(outputs[o].Time) == p.bin(time); {
			o++
		}
		p.depositBefore(p.bin(time))
		terms, _ = p.leave(p.c, time, terms[:0])
		for _, t := range terms {
			p.c.emitRun(exit, t.at, first, o, t.a)
		}
	}
}

func (p *passage) enterUpTo(last int64) {
	for p.next < len(p.inputs) && p.bin(p.inputs[p.next].Time) <= last {
		first, bin := p.next, p.bin(p.inputs[p.next].Time)
		for p.next++; p.next < len(p.inputs) && p.bin(p.inputs[p.next].Time) == bin; {
			p.next++
		}
		p.depositBefore(bin)
		p.arrive(p.c, p.inputs[first].Time)
		slot := p.cohorts[len(p.cohorts)-1].slot
		p.c.emitRun(enter, slot, first, p.next, 1)
		for _, d := range p.arrivals {
			p.c.post.plan(planned{time: float64(bin)*p.Length + d.time, slot: slot, a: d.a})
		}
	}
}

// depositBefore must precede whatever lets the window forget the cohorts that have left by a bin.
func (p *passage) depositBefore(bin int64) {
	if p.c.post != nil {
		p.c.post.emitBefore(p.c, min(p.until, float64(bin)*p.Length), nil)
	}
}

func (e *Edges) throughPool(c *circuit, s *solver, rounds int) {
	pool, m, o := fading{c.take(), 1}, 0, 0
	for round, share := range e.Release[:rounds] {
		firstInput, firstOutput := m, o
		for m < len(s.inputs) && int(s.inputs[m].Time) == round {
			m++
		}
		for o < len(s.outputs) && int(s.outputs[o].Time) == round {
			o++
		}
		c.emitRun(enter, pool.slot, firstInput, m, 1/pool.factor)
		c.emitRun(exit, pool.slot, firstOutput, o, share*pool.factor)
		pool.scale(c, 1-share)
	}
	stays := 1.0
	for round := rounds - 1; round >= 0; round-- {
		stays *= 1 - e.Release[round]
		for ; m > 0 && int(s.inputs[m-1].Time) == round; m-- {
			s.setLate(m-1, stays)
		}
	}
}
