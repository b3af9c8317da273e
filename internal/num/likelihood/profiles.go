package likelihood

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/parallel"
	"mixsim/internal/num/sparse"
)

// outputCells is the largest P that is returned as a dense matrix.
const outputCells = 1 << 22

// profiles credits the outputs once more, and returns each sender's shares.
func (f *fit) profiles() mat.Matrix {
	least := 0.0
	if f.senders*f.receivers > outputCells {
		least = 0.05
	}
	parallel.For(len(f.workers), func(k int) {
		w := f.workers[k]
		clear(w.sums)
		w.sweep(func(j int, senders []int32) {
			contacts := w.contacts[j][:0]
			for _, i := range senders {
				s := w.slots[i]
				credited := (s.base*w.popular[j] + s.extra) * s.first
				if int(i) == w.owner[j] || credited == 0 {
					continue
				}
				w.sums[i].credited += credited
				count := credited * (1 - kOut*s.second/(s.first*s.first))
				if count > least {
					w.sums[i].count += count
					contacts = append(contacts, contact{sender: i, count: count})
				}
			}
			w.contacts[j] = contacts
		})
	})
	common, shares := f.common()
	p := &sparse.Matrix{Width: f.receivers, Columns: make([][]int32, f.senders), Values: make([][]float64, f.senders)}
	for j, contacts := range f.contacts {
		for _, c := range contacts {
			p.Columns[c.sender] = append(p.Columns[c.sender], int32(j))
			p.Values[c.sender] = append(p.Values[c.sender], c.count)
		}
	}
	row := make([]float64, f.receivers)
	for i := range f.senders {
		total := f.total(i)
		free, _ := f.free(i)
		own := int32(f.own[i])
		others := 0.0
		for k, j := range common {
			if j != own {
				others += shares[k]
			}
		}
		scale := free / (total.credited + kFinal)
		unplaced := scale * (max(0, total.credited-total.count) + kFinal)
		for k, j := range common {
			row[j] = unplaced * shares[k] / others
		}
		for k, j := range p.Columns[i] {
			row[j] += scale * p.Values[i][k]
		}
		columns := slices.Concat(common, p.Columns[i])
		if own >= 0 {
			row[own] = f.ownShare
			columns = append(columns, own)
		}
		slices.Sort(columns)
		p.Columns[i] = slices.Compact(columns)
		p.Values[i] = make([]float64, len(p.Columns[i]))
		for k, j := range p.Columns[i] {
			p.Values[i][k] = row[j]
			row[j] = 0
		}
	}
	if len(common) < f.receivers {
		return p
	}
	return mat.NewDense(f.senders, f.receivers, slices.Concat(p.Values...))
}

// common returns the receivers who get what cannot be placed, and their shares
// of it: the distribution on the most popular that is nearest to popularity.
func (f *fit) common() (receivers []int32, shares []float64) {
	for j := range f.receivers {
		receivers = append(receivers, int32(j))
	}
	slices.SortStableFunc(receivers, func(a, b int32) int { return cmp.Compare(f.popular[b], f.popular[a]) })
	receivers = receivers[:min(f.receivers, max(16, outputCells/f.senders))]
	slices.Sort(receivers)
	left := 1.0
	for _, j := range receivers {
		left -= f.popular[j]
	}
	for _, j := range receivers {
		shares = append(shares, f.popular[j]+max(0, left)/float64(len(receivers)))
	}
	return receivers, shares
}
