package matching

// fading is a slot whose content is a factor times what it holds, so that scaling it costs nothing.
type fading struct {
	slot   int32
	factor float64
}

func (f *fading) scale(c *circuit, a float64) {
	const least = 1e-4 // beyond which the slot would grow too large for float32
	if f.factor *= a; f.factor < least {
		c.emit(scale, f.slot, f.slot, f.factor)
		f.factor = 1
	}
}

// window holds arrivals by the bin of their time, and weighs them by their age.
type window struct {
	Bins
	cohorts []cohort // oldest first
	// past is the weighted sum of the cohorts before pastBin, and pastPackets that of their sizes.
	past        int32
	pastBin     int64
	pastPackets float64
}

type cohort struct {
	bin     int64
	slot    int32
	packets float64
}

func newWindow(c *circuit, b Bins) *window { return &window{Bins: b, past: c.take(), pastBin: -1} }

// forget drops the cohorts that have left by some bin.
func (w *window) forget(c *circuit, bin int64) {
	for len(w.cohorts) > 0 && bin-w.cohorts[0].bin >= int64(w.First+len(w.P)) {
		c.release(w.cohorts[0].slot)
		w.cohorts = w.cohorts[1:]
	}
}

func (w *window) arrive(c *circuit, time float64, terms ...term) {
	bin := w.bin(time)
	w.forget(c, bin)
	fresh := len(w.cohorts) == 0 || w.cohorts[len(w.cohorts)-1].bin != bin
	if fresh {
		w.cohorts = append(w.cohorts, cohort{bin: bin, slot: c.take()})
	}
	last := &w.cohorts[len(w.cohorts)-1]
	last.packets++
	c.put(last.slot, fresh, 1, terms...)
}

// leave appends the terms of what leaves at some time, and returns the weighted number of packets in them.
func (w *window) leave(c *circuit, time float64, terms []term) (_ []term, packets float64) {
	bin := w.bin(time)
	if bin != w.pastBin {
		w.forget(c, bin)
		w.pastBin, w.pastPackets = bin, 0
		for _, old := range w.cohorts {
			if weight := w.at(bin - old.bin); weight > 0 && old.bin < bin {
				c.put(w.past, w.pastPackets == 0, weight, term{at: old.slot, a: 1})
				w.pastPackets += weight * old.packets
			}
		}
	}
	packets = w.pastPackets
	if packets > 0 {
		terms = append(terms, term{at: w.past, a: 1})
	}
	if last := len(w.cohorts) - 1; last >= 0 && w.cohorts[last].bin == bin && w.at(0) > 0 {
		terms = append(terms, term{at: w.cohorts[last].slot, a: w.at(0)})
		packets += w.at(0) * w.cohorts[last].packets
	}
	return terms, packets
}
