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
}

// Solve estimates P from what was seen before some time. It is safe for concurrent use.
func (e *Edges) Solve(until float64) mat.Matrix {
	inputs := e.Inputs[:sort.Search(len(e.Inputs), func(m int) bool { return e.Inputs[m].Time >= until })]
	outputs := e.Outputs[:sort.Search(len(e.Outputs), func(o int) bool { return e.Outputs[o].Time >= until })]
	s, d := newSolver(&e.Known, inputs, outputs), e.Delay.trimmed()
	e.findUnseen(s, until)
	bins, near := d.bins(), newNeighbours(d)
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
		throughWindow(c, s, bins)
	}
	return c.solve(s, len(c.steps))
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

// throughWindow lets all inputs of a bin arrive before its outputs leave.
func throughWindow(c *circuit, s *solver, b Bins) {
	w, m := newWindow(c, b), 0
	var terms []term
	for o := 0; o < len(s.outputs); {
		time := s.outputs[o].Time
		for m < len(s.inputs) && b.bin(s.inputs[m].Time) <= b.bin(time) {
			first, bin := m, b.bin(s.inputs[m].Time)
			for m++; m < len(s.inputs) && b.bin(s.inputs[m].Time) == bin; {
				m++
			}
			w.arrive(c, s.inputs[first].Time)
			c.emitRun(enter, w.cohorts[len(w.cohorts)-1].slot, first, m, 1)
		}
		first := o
		for o++; o < len(s.outputs) && b.bin(s.outputs[o].Time) == b.bin(time); {
			o++
		}
		terms, _ = w.leave(c, time, terms[:0])
		for _, t := range terms {
			c.emitRun(exit, t.at, first, o, t.a)
		}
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
