package matching

import (
	"slices"
)

// neighbours finds the outputs that an input may have become.
type neighbours struct {
	Delay
	spans [][2]float64 // of the lags that are possible, without their second end
}

func newNeighbours(d Delay) *neighbours {
	const mostSpans, closeSteps = 256, 4
	n := &neighbours{Delay: d}
	for k, p := range d.P {
		if p < negligibleChance {
			continue
		}
		lag, last := d.Start+d.Step*float64(k), len(n.spans)-1
		if last < 0 || lag-n.spans[last][1] > closeSteps*d.Step && last < mostSpans {
			n.spans = append(n.spans, [2]float64{lag - d.Step/2, 0})
		}
		n.spans[len(n.spans)-1][1] = lag + d.Step/2
	}
	return n
}

// length is that of all the spans.
func (n *neighbours) length() (rounds float64) {
	for _, span := range n.spans {
		rounds += span[1] - span[0]
	}
	return rounds
}

// each visits, input by input, the runs of outputs that lie at a possible lag.
func (n *neighbours) each(inputs []Input, outputs []Output, visit func(m, lo, hi int)) {
	ends := make([][2]int, len(n.spans))
	for m, in := range inputs {
		for k, span := range n.spans {
			for side, lag := range span {
				for at := &ends[k][side]; *at < len(outputs) && outputs[*at].Time < in.Time+lag; {
					*at++
				}
			}
			visit(m, ends[k][0], ends[k][1])
		}
	}
}

func (n *neighbours) count(inputs []Input, outputs []Output) (pairs float64) {
	n.each(inputs, outputs, func(_, lo, hi int) { pairs += float64(hi - lo) })
	return pairs
}

// pairs applies B as a list of its elements that are not 0. That suits light traffic, many
// receivers, and a delay too narrow for any bin. It uses the density at each exact lag.
type pairs struct {
	starts []int // by input, and then the end
	pairs  []pair
}

type pair struct {
	output  int32
	entry   int32 // of the profiles
	density float32
}

// pairs also gives the solver its profiles, with an entry for each sender and receiver that are in a pair.
func (n *neighbours) pairs(s *solver) *pairs {
	b := &pairs{starts: make([]int, len(s.inputs)+1), pairs: make([]pair, 0, int(n.count(s.inputs, s.outputs)))}
	n.each(s.inputs, s.outputs, func(m, lo, hi int) {
		for o := lo; o < hi; o++ {
			k := int((s.outputs[o].Time-s.inputs[m].Time-n.Start)/n.Step + 0.5)
			if p := n.P[min(k, len(n.P)-1)]; p >= negligibleChance {
				b.pairs = append(b.pairs, pair{output: int32(o), density: float32(p / n.Step)})
			}
		}
		b.starts[m+1] = len(b.pairs)
	})
	s.profiles = b.numberEntries(s)
	return b
}

func (b *pairs) of(m int) []pair { return b.pairs[b.starts[m]:b.starts[m+1]] }

func (b *pairs) numberEntries(s *solver) *profiles {
	bySender := bySender(s.inputs)
	starts, columns := make([]int, s.Senders+1), []int32{}
	entries := slices.Repeat([]int32{-1}, s.Receivers) // the latest of each receiver
	for sender := range s.Senders {
		first, inputs := len(columns), 0
		for ; inputs < len(bySender) && int(s.inputs[bySender[inputs]].Sender) == sender; inputs++ {
			for _, p := range b.of(int(bySender[inputs])) {
				if j := s.outputs[p.output].Receiver; int(entries[j]) < first {
					entries[j] = int32(first)
					columns = append(columns, j)
				}
			}
		}
		slices.Sort(columns[first:])
		for e := first; e < len(columns); e++ {
			entries[columns[e]] = int32(e)
		}
		for _, m := range bySender[:inputs] {
			own := b.of(int(m))
			for k := range own {
				own[k].entry = entries[s.outputs[own[k].output].Receiver]
			}
		}
		bySender = bySender[inputs:]
		starts[sender+1] = len(columns)
	}
	return newProfiles(s.Known, starts, columns)
}

// loop returns the entry through which an input comes back if it is a dummy, or -1.
func (s *solver) loop(in *Input) int32 {
	if in.Real == 1 {
		return -1
	}
	return int32(s.profiles.entry(int(in.Sender), int(s.home(in.Sender))))
}

func (b *pairs) forward(s *solver) {
	profile := s.profiles.p
	for m := range s.inputs {
		in := &s.inputs[m]
		weight, loop := s.u[m]*in.Count, s.loop(in)
		real := weight * in.Real
		dummy, _ := s.asDummy(in)
		for _, p := range b.of(m) {
			carried := real * profile[p.entry]
			if p.entry == loop {
				carried += weight * dummy
			}
			s.v[p.output] += p.density * carried
		}
	}
}

func (b *pairs) backward(s *solver) {
	profile, credit := s.profiles.p, s.profiles.credit
	for m := range s.inputs {
		in := &s.inputs[m]
		loop := s.loop(in)
		var onMessage, onDummy float32
		for _, p := range b.of(m) {
			claim := p.density * s.v[p.output]
			onMessage += claim * profile[p.entry]
			if p.entry == loop {
				onDummy += claim
			}
		}
		weight := s.rebalance(int32(m), onMessage, onDummy)
		for _, p := range b.of(m) {
			credit[p.entry] += weight * p.density * s.v[p.output]
		}
	}
}
