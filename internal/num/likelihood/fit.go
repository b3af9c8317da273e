package likelihood

import (
	"cmp"
	"slices"

	"mixsim/internal/num/parallel"
)

// contact is a sender who writes to a receiver more than popularity explains.
type contact struct {
	sender int32
	count  float64 // the messages credited in the last step
	weight float64 // where the next step starts, in messages
}

// sums are a sender's totals over the receivers.
type sums struct{ credited, count, weight float64 }

// fit holds P[i,j] = base[i]·popular[j] + scale[i]·weight, with the weight of
// i among the contacts of j.
type fit struct {
	*observation
	end         int // the rows of z from here on are scored, not fitted
	steps       int
	popular     []float64
	loads       []float64
	base, scale []float64
	contacts    [][]contact
	workers     []*worker
}

func newFit(o *observation, holdOut bool) *fit {
	f := &fit{observation: o, end: len(o.z), contacts: make([][]contact, o.receivers)}
	if holdOut {
		f.end = o.fitted
	}
	f.popular = o.popularity(f.end)
	f.base = make([]float64, o.senders)
	f.scale = make([]float64, o.senders)
	for i := range f.base {
		f.rescale(i, sums{})
	}
	f.loads = make([]float64, len(o.z))
	for r, row := range o.z {
		for _, s := range row {
			f.loads[r] += float64(s.z)
		}
	}
	parts := min(8, (o.receivers+block-1)/block)
	for k := range parts {
		f.workers = append(f.workers, &worker{fit: f, lo: k * o.receivers / parts, hi: (k + 1) * o.receivers / parts,
			slots: make([]slot, o.senders), touched: make([]int32, o.senders+1), sums: make([]sums, o.senders)})
	}
	return f
}

// step improves P, and returns the score of the held-out rounds before it.
func (f *fit) step() (score float64) {
	parallel.For(len(f.workers), func(k int) {
		w := f.workers[k]
		clear(w.sums)
		last := make([]float64, f.senders)
		w.sweep(func(j int, senders []int32) { w.update(j, senders, last) })
	})
	for i := range f.senders {
		f.rescale(i, f.total(i))
	}
	for _, w := range f.workers {
		score += w.score
	}
	f.steps++
	return score
}

func (f *fit) total(i int) (total sums) {
	for _, w := range f.workers {
		total.credited += w.sums[i].credited
		total.count += w.sums[i].count
		total.weight += w.sums[i].weight
	}
	return total
}

// rescale makes row i of P sum to 1.
func (f *fit) rescale(i int, total sums) {
	unplaced := kAlpha + kBack*max(0, total.credited-total.count)
	free, others := f.free(i)
	f.scale[i] = free / (total.weight + unplaced)
	f.base[i] = f.scale[i] * unplaced / others
}

// free returns the share of sender i's messages that go to others, and their popularity.
func (f *fit) free(i int) (share, popularity float64) {
	if f.own[i] < 0 {
		return 1, 1
	}
	return 1 - f.ownShare, max(1e-15, 1-f.popular[f.own[i]])
}

// update turns the credits for receiver j into its contacts.
func (w *worker) update(j int, senders []int32, last []float64) {
	momentum := kMom * float64(w.steps) / float64(w.steps+3)
	for _, c := range w.old {
		last[c.sender] = c.count
	}
	contacts := w.contacts[j][:0]
	for _, i := range senders {
		s := &w.slots[i]
		if int(i) == w.owner[j] {
			continue
		}
		p := s.base*w.popular[j] + s.extra
		credited := p * s.first
		w.sums[i].credited += credited
		if credited < 1e-3 {
			continue
		}
		count := credited - kDisc*p*s.second/s.first - kA0
		if count < 1e-3 {
			continue
		}
		weight := count
		if before := last[i]; before > count {
			weight *= count / (count + momentum*(before-count))
		} else if before > 0 {
			weight *= 1 + momentum*min(1, count/before-1)
		}
		contacts = append(contacts, contact{i, count, weight})
	}
	for _, c := range w.old {
		last[c.sender] = 0
	}
	if most := 64 + int(kCap)*len(w.y[j]); len(contacts) > most {
		slices.SortFunc(contacts, func(a, b contact) int { return cmp.Compare(b.count, a.count) })
		contacts = slices.Clone(contacts[:most])
	}
	for _, c := range contacts {
		w.sums[c.sender].count += c.count
		w.sums[c.sender].weight += c.weight
	}
	w.contacts[j] = contacts
}
