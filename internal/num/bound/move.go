package bound

import "math"

// These are for a part of the usual size. A move that takes more steps is undone.
const movesInPart, stepsForInput = 4, 6

// move starts more moves where some share of the packets is unmatched, since those end them early.
func (p *part) move(unmatched float64) {
	share := movesInPart/float64(p.size) + 2*unmatched*unmatched
	for range int(share*float64(len(p.outputs)) + p.random.Float64()) {
		p.worm(int32(p.random.IntN(len(p.outputs))))
	}
}

// change is what one step of a move has replaced.
type change struct {
	output, input, author, rank int32
	taken, takenFrom            int32 // the input that the output chose, and the output which that had
}

// worm frees an output, which chooses an input by its posterior weight. That frees the input's own output, which
// chooses next, until one takes an input that has none. So it shifts whole cycles, where swaps of two are
// nearly all refused. It is the directed loop of Syljuåsen and Sandvik (2002): the same steps backwards undo it,
// with the chance that detailed balance asks for, but for the weights of the inputs that are left without an output.
func (p *part) worm(at int32) {
	freed := p.outputs[at].input
	if freed != none {
		p.links[freed].output = none
	}
	p.undo = p.undo[:0]
	start := at
	for range stepsForInput * p.size {
		o := &p.outputs[at]
		c := change{output: at, input: o.input, author: o.author, takenFrom: none}
		if o.author != none {
			c.rank = p.profiles.remove(o.author, o.to)
		}
		o.input, o.author = p.choose(o)
		if o.author != none {
			p.profiles.add(o.author, o.to, p.profiles.rankFor(o.author, o.to, p.random))
		}
		if c.taken = o.input; c.taken != none {
			c.takenFrom, p.links[c.taken].output = p.links[c.taken].output, at
		}
		p.undo = append(p.undo, c)
		if at = c.takenFrom; at != none {
			continue
		}
		if c.taken == freed || p.random.Float64()*p.stays(c.taken) < p.stays(freed) {
			return
		}
		break
	}
	p.takeBack()
	if freed != none {
		p.links[freed].output = start
	}
}

func (p *part) stays(input int32) float64 {
	if input == none {
		return 1
	}
	return p.links[input].stays
}

func (p *part) takeBack() {
	for k := len(p.undo) - 1; k >= 0; k-- {
		c := &p.undo[k]
		o := &p.outputs[c.output]
		if o.author != none {
			p.profiles.remove(o.author, o.to)
		}
		if c.author != none {
			p.profiles.add(c.author, o.to, c.rank)
		}
		o.input, o.author = c.input, c.author
		if c.taken != none {
			p.links[c.taken].output = c.takenFrom
		}
	}
}

// choose draws what a free output was: a message or a dummy of some input, or a dummy of the network.
func (p *part) choose(o *output) (input, author int32) {
	inputs := p.inputs[o.first:o.end]
	total := p.weigh(o, inputs)
	if o.mayBeDummy {
		total = p.weighDummies(o.to, total)
	}
	was := int(o.input - o.first)
	if o.input == none {
		was = len(inputs) + int(max(0, o.author))
	}
	k := p.other(was, total)
	switch {
	case k >= len(inputs) && p.Echoes != nil:
		return none, int32(k - len(inputs))
	case k >= len(inputs):
		return none, none
	}
	in := &inputs[k]
	message := o.to >= 0
	if message && in.home == o.to {
		asMessage := in.real * p.profiles.chance(in.sender, o.to)
		message = p.random.Float64()*(asMessage+1-in.real) < asMessage
	}
	if !message {
		return o.first + int32(k), none
	}
	return o.first + int32(k), in.sender
}

// other draws from the weights in sums, and avoids the choice that was made before as far as
// detailed balance allows (Liu, 1996). A move that turns back undoes its own work.
func (p *part) other(was int, total float64) int {
	before := func(k int) float64 {
		if k == 0 {
			return 0
		}
		return p.sums[k-1]
	}
	below, above := before(was), total-p.sums[was]
	// A draw lies above the start of its range, so it never lands on a weight of 0.
	draw := (below + above) * (1 - p.random.Float64())
	if draw > below {
		draw = min(total, draw-below+p.sums[was])
	}
	if draw == 0 {
		return was
	}
	k := 0
	for size := len(p.sums); size > 1; size -= size / 2 {
		k += size / 2 & int(int64(math.Float64bits(p.sums[k+size/2-1]-draw))>>63) // without a jump to mispredict
	}
	if rest := total - (p.sums[k] - before(k)); rest > below+above && p.random.Float64()*rest > below+above {
		return was
	}
	return k
}

// weigh fills sums with the running total of the inputs' weights.
func (p *part) weigh(o *output, inputs []input) (total float64) {
	if cap(p.sums) < len(inputs) {
		p.sums = make([]float64, 2*len(inputs))
	}
	p.sums = p.sums[:len(inputs)]
	sums, density := p.sums, p.density
	if o.to < 0 {
		for k := range inputs {
			in := &inputs[k]
			if o.to == unseen {
				total += density[o.tick-in.tick]
			} else if in.home == Dropped {
				total += density[o.tick-in.tick] * (1 - in.real)
			}
			sums[k] = total
		}
		return total
	}
	pairs, senders, tick, to := p.profiles.towards(o.to), p.profiles.senders, o.tick, o.to
	for k := range inputs {
		in := &inputs[k]
		s := &senders[in.sender]
		weight := in.real * (s.scale*pairs[in.sender] + s.base)
		if in.home == to {
			weight += 1 - in.real
		}
		total += density[tick-in.tick] * weight
		sums[k] = total
	}
	return total
}

func (p *part) weighDummies(receiver int32, total float64) float64 {
	if p.Echoes == nil {
		total += p.Rates[receiver]
		p.sums = append(p.sums, total)
	}
	for sender, rate := range p.Echoes {
		total += rate * p.profiles.chance(int32(sender), receiver)
		p.sums = append(p.sums, total)
	}
	return total
}
