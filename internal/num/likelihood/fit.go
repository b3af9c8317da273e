package likelihood

import (
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/sparse"
)

const (
	// prior is how many messages of popularity each profile is given.
	prior = 2.5
	// respread is the share of a sender's unplaced credit that a step adds to those.
	// With all of it, the noise that they stand for would hide faint contacts.
	respread = 0.3
)

// contact is a sender who seems to write to a receiver.
type contact struct {
	sender int32
	count  float64 // the messages credited in the last step
	weight float64 // where the next step starts, in messages
}

// fit holds P[i,j] = base[i]·popular[j] + scale[i]·weight, with the weight of
// i among the contacts of j. So only the pairs with evidence take memory.
type fit struct {
	*observation
	fitted  int  // the rows of z from here on are held out
	mutual  bool // whether people are taken to write to those who write to them
	workers []*worker
	steps   int  // taken so far
	last    bool // whether the sweep under way gives the result

	// By receiver.
	popular  []float64
	outputs  []float64 // in the fitted rows
	contacts [][]contact

	// By sender.
	base, scale []float64
	perSent     []float64 // the inverse of all credit in the last sweep
	unplaced    []float64 // the credit that went to no contact
}

// newFit starts every sender at the receivers' popularity.
func newFit(o *observation, fitted int, mutual bool) *fit {
	f := &fit{
		observation: o, fitted: fitted, mutual: mutual,
		popular:  o.popularity(fitted),
		contacts: make([][]contact, o.receivers),
		base:     make([]float64, o.senders),
		scale:    make([]float64, o.senders),
		perSent:  make([]float64, o.senders),
		unplaced: make([]float64, o.senders),
	}
	f.outputs = make([]float64, o.receivers)
	for j, outputs := range o.y {
		for _, out := range outputs {
			if int(out.row) < fitted {
				f.outputs[j] += float64(out.count)
			}
		}
	}
	f.hire()
	f.rescale()
	return f
}

// hire gives the receivers to workers, in runs of about equal cost.
func (f *fit) hire() {
	cost := func(j int) int {
		if f.dense {
			return 1
		}
		return 1 + len(f.y[j])
	}
	total := 0
	for j := range f.receivers {
		total += cost(j)
	}
	var lo, done int
	for j := range f.receivers {
		done += cost(j)
		if done*f.parts >= total*(len(f.workers)+1) || j == f.receivers-1 {
			f.workers = append(f.workers, newWorker(f, lo, j+1))
			lo = j + 1
		}
	}
}

// step improves P.
func (f *fit) step() {
	f.sweep()
	if f.mutual {
		f.reciprocate()
	}
	f.rescale()
	f.steps++
}

// sweep credits all fitted outputs, which replaces the contacts.
func (f *fit) sweep() {
	parallel.For(len(f.workers), func(k int) { f.workers[k].sweep() })
	for i := range f.senders {
		var unplaced, settled float64
		for _, w := range f.workers {
			unplaced += w.unplaced[i]
			settled += w.settled[i]
		}
		f.unplaced[i] = max(0, unplaced)
		f.perSent[i] = 1 / (f.unplaced[i] + settled + 1e-12)
	}
}

// rescale makes each row of P sum to 1.
func (f *fit) rescale() {
	for i, weight := range f.weights() {
		free, others := 1.0, 1.0
		if own := f.own[i]; own >= 0 {
			free -= f.ownShare
			others = max(1e-15, 1-f.popular[own])
		}
		spread := prior + respread*f.unplaced[i]
		f.scale[i] = free / (weight + spread)
		f.base[i] = f.scale[i] * spread / others
	}
}

// background is the part of receiver j's mean that no sender causes. It is
// never 0, so that an output that nothing explains does no harm.
func (f *fit) background(j int) float64 { return f.dummies[j] + 1e-9*f.popular[j] }

// weights returns the total weight of each sender.
func (f *fit) weights() []float64 {
	weights := make([]float64, f.senders)
	for _, contacts := range f.contacts {
		for _, c := range contacts {
			weights[c.sender] += c.weight
		}
	}
	return weights
}

// counts returns the contacts' counts, with a row for each sender.
func (f *fit) counts() *sparse.Matrix {
	sizes := make([]int, f.senders)
	for _, contacts := range f.contacts {
		for _, c := range contacts {
			sizes[c.sender]++
		}
	}
	m := &sparse.Matrix{Width: f.receivers, Columns: make([][]int32, f.senders), Values: make([][]float64, f.senders)}
	for i, size := range sizes {
		m.Columns[i] = make([]int32, 0, size)
		m.Values[i] = make([]float64, 0, size)
	}
	for j, contacts := range f.contacts {
		for _, c := range contacts {
			m.Columns[c.sender] = append(m.Columns[c.sender], int32(j))
			m.Values[c.sender] = append(m.Values[c.sender], c.count)
		}
	}
	return m
}
