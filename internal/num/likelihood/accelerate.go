package likelihood

// accelerate sets the weights of receiver j's new contacts, beyond where plain
// EM would put them. The momentum is Nesterov's (1983), with which k steps do
// the work of about k²/8.
func (w *worker) accelerate(j int, found []contact) {
	if w.steps == 0 || w.last {
		for k, c := range found {
			w.settled[c.sender] += c.count
			found[k].weight = c.count
		}
		return
	}
	w.hasten(j, found)
	momentum := float64(w.steps) / float64(w.steps+3)
	for k, c := range found {
		found[k].weight = ahead(w.before[c.sender], c.count, momentum)
	}
}

// hasten lengthens the step on heavy traffic, where the senders' columns of Z
// are nearly proportional and plain EM needs thousands of steps.
//
// EM gets a receiver's total right at once, so only the senders' shares of it
// are hastened. The curvature in a share is the relative variance of z/λ over
// the outputs. With steps of its inverse, the Hessian's trace is at most stride,
// which keeps them stable.
func (w *worker) hasten(j int, found []contact) {
	const (
		stride = 0.4
		doubt  = 24 // outputs: a variance from fewer may be small by chance
	)
	var before, after float64
	outputs := w.outputs[j]
	for _, c := range found {
		before += c.count / w.growth(c.sender)
		after += c.count
	}
	total, shrink, least := 0.0, before/after, doubt/outputs-1
	for k, c := range found {
		// The growth of the receiver's total must stay out of perSent, or it would come back amplified.
		w.settled[c.sender] += c.count * shrink
		s := &w.slots[c.sender]
		curvature := outputs*s.second/(s.first*s.first) + least
		if gain := stride/curvature - 1; gain > 0 {
			change := gain * (w.growth(c.sender)*shrink - 1)
			change = max(-1, min(1, change))
			found[k].count *= (2 + change) / (2 - change) // about exp(change)
		}
		total += found[k].count
	}
	for k := range found {
		found[k].count *= after / total
	}
}

// growth returns the factor by which plain EM multiplies the loaded element of P.
func (w *worker) growth(sender int32) float64 {
	return w.slots[sender].first * w.perSent[sender]
}

// ahead carries a count on in the direction of its last change. It works by
// ratios, at most doubling, so that the count stays positive.
func ahead(before, now, momentum float64) float64 {
	switch {
	case before == 0:
		return now
	case before > now:
		return now * now / (now + momentum*(before-now))
	default:
		return now * (1 + momentum*min(1, now/before-1))
	}
}
