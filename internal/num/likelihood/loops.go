package likelihood

// Loop says that a receiver gets a Share of a sender's dummies.
type Loop struct {
	Sender int
	Share  float64
}

// expectLoops returns the loops expected in each cell of Y, and adds up those
// of the fitted and of the held-out rounds. It is nil without loops.
func (o *observation) expectLoops(p Problem, busy []int) (byCell []float32) {
	if p.Loops == nil {
		return nil
	}
	dummies := p
	dummies.Shares = make([]float32, len(p.Shares))
	for k, share := range p.Shares {
		dummies.Shares[k] = 1 - share
	}
	fitted, held, k := make([]float64, o.senders), make([]float64, o.senders), 0
	eachRow(dummies, busy, o.tail, func(due *tally, share float64) {
		for _, cell := range p.Y.Row(busy[k]) {
			l := p.Loops[cell.Column]
			byCell = append(byCell, float32(share*l.Share*due.amount[l.Sender]))
		}
		sums := fitted
		if isHeldOut(k, len(busy)) {
			sums = held
		}
		for _, i := range due.senders {
			sums[i] += share * due.amount[i]
		}
		k++
	})
	for _, l := range p.Loops {
		o.looped = append(o.looped, looped{l.Share * fitted[l.Sender], l.Share * held[l.Sender]})
	}
	return byCell
}

// looped is the loops that a receiver is expected to get.
type looped struct{ fitted, held float64 }

func (o *observation) loopsOf(j int) looped {
	if o.looped == nil {
		return looped{}
	}
	return o.looped[j]
}
