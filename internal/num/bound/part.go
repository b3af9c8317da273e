package bound

// part is some packets of one junction, laid out for the moves. Its positions are its own.
type part struct {
	*chain
	density []float64
	inputs  []input
	links   []link // by input
	outputs []output
	sums    []float64
	undo    []change
}

// input has what a move reads of every candidate.
type input struct {
	tick         int64
	real         float64
	sender, home int32
}

type link struct {
	stays  float64
	output int32
}

type output struct {
	tick          int64
	first, end    int32 // the inputs that it may have been
	to, ending    int32
	input, author int32
	mayBeDummy    bool // of the network
}

func (p *part) load(delay *Delay, s share) {
	arrivals, departures := s.arrivals, s.departures
	p.density = delay.density
	p.inputs, p.links, p.outputs = p.inputs[:0], p.links[:0], p.outputs[:0]
	for k, id := range arrivals {
		a, packet := &p.arrivals[id], p.origin(id)
		p.place[id] = int32(k)
		p.inputs = append(p.inputs, input{a.tick, packet.Real, max(0, packet.Sender), p.home(packet.Sender)})
		p.links = append(p.links, link{a.stays, none})
	}
	first, end := int32(0), int32(0)
	for k, id := range departures {
		time := p.departures[id].time
		o := output{tick: p.departures[id].tick, to: unseen, ending: p.ending(id), input: none, author: none}
		for int(end) < len(arrivals) && o.tick-p.inputs[end].tick >= delay.first && p.arrivals[arrivals[end]].time <= time {
			end++
		}
		for first < end && o.tick-p.inputs[first].tick >= delay.end {
			first++
		}
		o.first, o.end, o.mayBeDummy = first, end, p.dummyIn[id] == s.number
		if o.ending != none {
			o.to, o.author = p.endings[o.ending], p.authors[o.ending]
		}
		if a := p.entered[id]; a != none {
			o.input = p.place[a]
			p.links[o.input].output = int32(k)
		}
		p.outputs = append(p.outputs, o)
	}
}

func (p *part) store(s share) {
	arrivals, departures := s.arrivals, s.departures
	for _, a := range arrivals {
		p.leaves[a] = none
	}
	for k, o := range p.outputs {
		d := departures[k]
		if p.entered[d] = none; o.input != none {
			p.entered[d], p.leaves[arrivals[o.input]] = arrivals[o.input], d
		}
		if o.ending != none {
			p.authors[o.ending] = o.author
		}
	}
}
