package likelihood

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
)

// denseCells is the size of the largest P that is returned as a dense matrix.
const denseCells = 1 << 22

// row is a row of a sparse matrix.
type row struct {
	columns []int32
	values  []float64
}

// profiles credits the outputs once more, in full, and returns each sender's
// shares of them. It ends the fit.
func (f *fit) profiles() mat.Matrix {
	f.last = true
	f.sweep()
	placed := f.weights()
	p := f.counts()
	common := f.common()
	parallel.Rows(f.senders, len(common.columns), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r := common
			if len(p.Columns[i]) > 0 || f.own[i] >= 0 {
				r = f.profile(i, row{p.Columns[i], p.Values[i]}, common, placed[i], prior+f.unplaced[i])
			}
			p.Columns[i] = r.columns
			p.Values[i] = r.values
		}
	})
	if len(common.columns) < f.receivers {
		return p
	}
	dense := mat.NewDense(f.senders, f.receivers, nil)
	for i := range f.senders {
		kernel.ReadRow(dense.RawRowView(i), i, p)
	}
	return dense
}

// profile returns row i of P, from the messages that were placed with contacts
// and those that are spread over the common receivers.
func (f *fit) profile(i int, contacts, common row, placed, spread float64) row {
	if f.own[i] < 0 {
		return blend(contacts, 1/(placed+spread), common, spread/(placed+spread))
	}
	own := int32(f.own[i])
	others := 0.0
	for k, j := range common.columns {
		if j != own {
			others += common.values[k]
		}
	}
	scale := (1 - f.ownShare) / (placed + spread)
	r := blend(contacts, scale, common, scale*spread/others)
	k, found := slices.BinarySearch(r.columns, own)
	if !found {
		return row{slices.Insert(r.columns, k, own), slices.Insert(r.values, k, f.ownShare)}
	}
	r.values[k] = f.ownShare
	return r
}

// blend returns x·a + y·b, with room for one more element.
func blend(a row, x float64, b row, y float64) row {
	size := len(a.columns) + len(b.columns) + 1
	sum := row{make([]int32, 0, size), make([]float64, 0, size)}
	for k, l := 0, 0; k < len(a.columns) || l < len(b.columns); {
		inA := k < len(a.columns) && (l == len(b.columns) || a.columns[k] <= b.columns[l])
		inB := l < len(b.columns) && (k == len(a.columns) || b.columns[l] <= a.columns[k])
		var column int32
		var value float64
		if inA {
			column = a.columns[k]
			value += x * a.values[k]
			k++
		}
		if inB {
			column = b.columns[l]
			value += y * b.values[l]
			l++
		}
		sum.columns = append(sum.columns, column)
		sum.values = append(sum.values, value)
	}
	return sum
}

// common returns the distribution nearest to popularity on as many receivers as each row has room for.
func (f *fit) common() row {
	columns := make([]int32, f.receivers)
	for j := range columns {
		columns[j] = int32(j)
	}
	if room := commonReceivers(f.senders, f.receivers); room < f.receivers {
		slices.SortFunc(columns, func(a, b int32) int {
			return cmp.Or(cmp.Compare(f.popular[b], f.popular[a]), cmp.Compare(a, b))
		})
		columns = slices.Sorted(slices.Values(columns[:room]))
	}
	left := 1.0
	for _, j := range columns {
		left -= f.popular[j]
	}
	values := make([]float64, len(columns))
	for k, j := range columns {
		values[k] = f.popular[j] + max(0, left)/float64(len(columns))
	}
	return row{columns, values}
}

func commonReceivers(senders, receivers int) int {
	if senders*receivers <= denseCells {
		return receivers
	}
	return min(receivers, 2048, max(16, denseCells/senders))
}
