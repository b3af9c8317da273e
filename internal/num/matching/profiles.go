package matching

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/sparse"
)

// profiles is P, by rows. It has every receiver, or only those whom a sender may have reached.
type profiles struct {
	*Known
	starts  []int   // by sender, and then the end
	columns []int32 // by entry, in order within a row
	dense   bool    // a row has every receiver and then some padding, and columns only the first row
	// By entry: the probability, Σ u·w·B·v over the sender's inputs, and the factor of the last step.
	p, credit, step []float32
	messages        []float32 // by sender, as the last step found them
}

// newProfiles takes nil columns for rows that have every receiver.
func newProfiles(k *Known, starts []int, columns []int32) *profiles {
	entries := starts[len(starts)-1]
	f := &profiles{
		Known: k, starts: starts, columns: columns, dense: columns == nil, messages: make([]float32, k.Senders),
		p: make([]float32, entries), credit: make([]float32, entries), step: slices.Repeat([]float32{1}, entries),
	}
	for j := 0; f.dense && j < k.Receivers; j++ {
		f.columns = append(f.columns, int32(j))
	}
	return f
}

// row has a sender's entries.
type row struct {
	receivers       []int32
	p, credit, step []float32
}

func (f *profiles) row(sender int) row {
	lo, receivers := f.starts[sender], f.columns
	if !f.dense {
		receivers = receivers[lo:f.starts[sender+1]]
	}
	hi := lo + len(receivers)
	return row{receivers, f.p[lo:hi], f.credit[lo:hi], f.step[lo:hi]}
}

// entry finds that of a sender and a receiver, or returns -1.
func (f *profiles) entry(sender, receiver int) int {
	lo, hi := f.starts[sender], f.starts[sender+1]
	if receiver < 0 {
		return -1
	} else if f.dense {
		return lo + receiver
	} else if at, found := slices.BinarySearch(f.columns[lo:hi], int32(receiver)); found {
		return lo + at
	}
	return -1
}

// start gives every sender the same profile.
func (f *profiles) start(popularity []float32) {
	for i := range f.Senders {
		r := f.row(i)
		for e, j := range r.receivers {
			r.p[e] = popularity[j]
		}
		f.normalize(i)
	}
}

// leastShare lets an entry come back, and keeps denormal numbers away, which are slow.
const leastShare = 1e-8

func (f *profiles) normalize(sender int) {
	p, own, rest := f.row(sender).p, -1, float32(1)
	if f.Own != nil && len(p) > 1 {
		own = f.entry(sender, f.Own[sender])
	}
	if own >= 0 {
		f.p[own], rest = 0, float32(1-f.OwnShare)
	}
	sum := float32(leastShare * leastShare) // a row may be all 0
	for _, share := range p {
		sum += share
	}
	for e, scale := 0, rest/sum; e < len(p); e++ {
		p[e] = p[e]*scale + leastShare
	}
	if own >= 0 {
		f.p[own] += float32(f.OwnShare)
	}
}

func (f *profiles) matrix() mat.Matrix {
	values := make([]float64, 0, len(f.p))
	listed := &sparse.Matrix{Width: f.Receivers}
	for i := range f.Senders {
		r, first := f.row(i), len(values)
		for _, p := range r.p {
			values = append(values, float64(p))
		}
		listed.Columns = append(listed.Columns, r.receivers)
		listed.Values = append(listed.Values, values[first:])
	}
	if f.dense {
		return mat.NewDense(f.Senders, f.Receivers, values)
	}
	return listed
}
