package likelihood

import "mixsim/internal/num/kernel"

// block is how many receivers share the dense products.
const block = 56

func (o *observation) fillDense() {
	o.zs = kernel.New(len(o.z), o.senders)
	o.squares = kernel.New(len(o.z), o.senders)
	for r, row := range o.z {
		for _, s := range row {
			z := float64(s.z)
			o.zs.Row(r)[s.sender] = z
			o.squares.Row(r)[s.sender] = z * z
		}
	}
	o.zt = o.zs.Transposed()
}

func (w *worker) sweepDense(visit func(j int, senders []int32)) {
	if w.p.Rows == 0 {
		rows := min(block, w.hi-w.lo)
		w.p, w.first, w.second = kernel.New(rows, w.senders), kernel.New(rows, w.senders), kernel.New(rows, w.senders)
		w.ratios, w.squared = kernel.New(rows, len(w.z)), kernel.New(rows, len(w.z))
		for i := range w.senders {
			w.touched[i] = int32(i)
		}
	}
	for lo := w.lo; lo < w.hi; lo += block {
		n := min(block, w.hi-lo)
		p, ratios, squared, first, second := w.p.Slice(0, n), w.ratios.Slice(0, n), w.squared.Slice(0, n), w.first.Slice(0, n), w.second.Slice(0, n)
		for k := range n {
			w.load(lo + k)
			row := p.Row(k)
			for i, s := range w.slots {
				row[i] = s.base*w.popular[lo+k] + s.extra
			}
			w.unload(lo+k, w.contacts[lo+k])
		}
		squared.Clear()
		ratios.Clear()
		kernel.AddMul(squared, p, w.zt)
		for k := range n {
			a, b := ratios.Row(k), squared.Row(k)
			for _, out := range w.y[lo+k] {
				a[out.round], _ = w.weigh(lo+k, out, b[out.round])
			}
			clear(b)
			for _, out := range w.y[lo+k] {
				b[out.round] = a[out.round] * a[out.round] / float64(out.count)
			}
		}
		first.Clear()
		second.Clear()
		kernel.AddMul(first, ratios, w.zs)
		kernel.AddMul(second, squared, w.squares)
		for k := range n {
			w.load(lo + k)
			for i := range w.slots {
				w.slots[i].first = first.Row(k)[i]
				w.slots[i].second = second.Row(k)[i]
			}
			w.settle(lo+k, w.touched[:w.senders], visit)
		}
	}
}
