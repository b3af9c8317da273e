package matching

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mat"
)

// Tracer is what an adversary on every link has seen. It takes the hops in the order of their times.
//
// It names a packet only while that is on a link, where it can be followed. What leaves
// a mix is a new packet to it, which carries the mean of what may be inside.
type Tracer struct {
	Known
	// Inputs are in the order in which they reach their first mix. Their Real must be set before Solve.
	Inputs []Input
	// Expected, if set, is about how many inputs there will be. It spares copying the lists as they grow.
	Expected int
	// Inboxes must be set before Solve if any packet was stored.
	Inboxes *Inboxes
	outputs []Output
	circuit circuit
	order   scheduler
	mixes   []tracedMix
	ends    []progress
	terms   []term
}

// progress is the lengths of the lists before the hops of some round.
type progress struct {
	round                  float64
	steps, inputs, outputs int
}

type tracedMix struct {
	mean   fading  // of a memoryless mix
	window *window // of any other
	held   int
}

// Carried is a packet on a link.
type Carried struct{ term }

// NewTracer takes the delay of each mix, which is nil if it is memoryless.
func NewTracer(k Known, mixes []*Delay) *Tracer {
	t := &Tracer{Known: k}
	for _, d := range mixes {
		if d == nil {
			t.mixes = append(t.mixes, tracedMix{mean: fading{t.circuit.take(), 1}})
			continue
		}
		bins := d.trimmed().bins()
		if !d.Whole && bins.First == 0 { // of the arrivals in a departure's own bin, only the earlier half is there
			bins.P[0] *= 2
		}
		t.mixes = append(t.mixes, tracedMix{window: newWindow(&t.circuit, bins)})
	}
	return t
}

// Advance must precede the hops of each time.
func (t *Tracer) Advance(time float64) {
	const sample, spare = 16, 2 // the first sixteenth tells how long the lists will be
	if t.Expected > 0 && len(t.Inputs) > t.Expected/sample {
		t.Expected = 0
		t.Inputs = withRoom(t.Inputs, (sample+spare)*len(t.Inputs))
		t.outputs = withRoom(t.outputs, cap(t.Inputs))
		t.circuit.steps = withRoom(t.circuit.steps, (sample+spare+1)*len(t.circuit.steps))
	}
	round := math.Floor(time)
	t.depositBefore(round) // which so belong to the round before
	begins := len(t.ends) == 0 || t.ends[len(t.ends)-1].round < round
	if begins || len(t.circuit.steps)-t.order.done >= batch { // no step may cross the end of a round
		t.order.schedule(&t.circuit)
	}
	if begins {
		t.ends = append(t.ends, t.progress(round))
	}
	t.depositBefore(time)
}

func (t *Tracer) depositBefore(time float64) {
	if post := t.circuit.post; post != nil {
		t.order.spent = post.emitBefore(&t.circuit, time, t.order.spent)
	}
}

func (t *Tracer) progress(round float64) progress {
	return progress{round, len(t.circuit.steps), len(t.Inputs), len(t.outputs)}
}

// Start puts a packet on its first link. It was sent at some time.
func (t *Tracer) Start(sender int32, sent float64) Carried {
	t.Inputs = append(t.Inputs, Input{Time: sent, Sender: sender, Count: 1})
	return Carried{term{at: int32(len(t.Inputs) - 1), input: true, a: 1}}
}

// Arrive takes a packet from its link into a mix.
func (t *Tracer) Arrive(p Carried, mix int, time float64) {
	c, m := &t.circuit, &t.mixes[mix]
	m.held++
	switch share := 1 / float64(m.held); {
	case m.window != nil:
		m.window.arrive(c, time, p.term)
	case m.held == 1:
		m.mean.factor = 1
		c.put(m.mean.slot, true, 1, p.term)
	default:
		m.mean.scale(c, 1-share)
		c.put(m.mean.slot, false, share/m.mean.factor, p.term)
	}
	if !p.input {
		t.order.spent = append(t.order.spent, p.at)
	}
}

// leaving returns the terms of a packet that leaves a mix now.
func (t *Tracer) leaving(mix int, time float64) []term {
	m := &t.mixes[mix]
	m.held--
	if m.window == nil {
		t.terms = append(t.terms[:0], term{at: m.mean.slot, a: m.mean.factor})
		return t.terms
	}
	terms, packets := m.window.leave(&t.circuit, time, t.terms[:0])
	for k := range terms {
		terms[k].a /= packets
	}
	t.terms = terms
	return terms
}

// Leave takes a packet from a mix onto a link.
func (t *Tracer) Leave(mix int, time float64) Carried {
	terms := t.leaving(mix, time)
	slot := t.circuit.take()
	t.circuit.put(slot, true, 1, terms...)
	return Carried{term{at: slot, a: 1}}
}

// End takes a packet from its last link to where it is seen to end.
func (t *Tracer) End(p Carried, end Output) {
	slot := t.slotOf(p)
	t.circuit.emit(exit, int32(len(t.outputs)), slot, 1)
	t.order.spent = append(t.order.spent, slot)
	t.outputs = append(t.outputs, end)
}

// Store takes a packet from its last link to the gateway, which at that time keeps it for some
// receiver or drops it. Whole says that the time is a round, at any moment of which that happens.
func (t *Tracer) Store(p Carried, time float64, whole bool) {
	c, slot := &t.circuit, t.slotOf(p)
	if c.post == nil {
		c.slots++ // unlike one that was released, it is empty from the start
		c.post = &postbox{slot: int32(c.slots - 1)}
	}
	if whole {
		c.post.plan(planned{time: time + halves[0], slot: slot, a: 0.5})
		c.post.plan(planned{time: time + halves[1], slot: slot, a: 0.5, spent: true})
	} else {
		c.post.plan(planned{time: time, slot: slot, a: 1, spent: true})
	}
}

func (t *Tracer) slotOf(p Carried) int32 {
	if !p.input {
		return p.at
	}
	slot := t.circuit.take() // no mix has hidden it
	t.circuit.put(slot, true, 1, p.term)
	return slot
}

// LeaveAndEnd is Leave and then End, without the copy between them.
func (t *Tracer) LeaveAndEnd(mix int, time float64, end Output) {
	for _, term := range t.leaving(mix, time) {
		t.circuit.emit(exit, int32(len(t.outputs)), term.at, term.a)
	}
	t.outputs = append(t.outputs, end)
}

// Solve estimates P from what was seen before some round. After clear, nearly every
// packet has left. It is safe for concurrent use.
func (t *Tracer) Solve(until, clear float64) mat.Matrix {
	end := t.progress(until)
	if k := sort.Search(len(t.ends), func(k int) bool { return t.ends[k].round >= until }); k < len(t.ends) {
		end = t.ends[k]
	}
	fetches := t.Inboxes.before(until)
	s := newSolver(&t.Known, t.Inputs[:end.inputs], withFetches(t.outputs[:end.outputs], fetches))
	for o, out := range s.outputs {
		if out.Time >= until {
			s.background[o] = notYetSeen
		}
	}
	t.findUnseen(s, end.steps, until-clear)
	m := t.circuit.post.mail(s, t.Inboxes, fetches, until)
	m.dropsUnseen = t.circuit.post != nil
	return t.circuit.solve(s, end.steps, m)
}

// findUnseen gives each input since some time the share of it that no output has taken.
// That is the backward pass with one number for a vector.
func (t *Tracer) findUnseen(s *solver, steps int, since float64) {
	taken := make([]float32, t.circuit.slots)
	for k := steps - 1; k >= 0; k-- {
		switch st := t.circuit.steps[k]; st.kind {
		case enter:
			if s.inputs[st.src].Time >= since {
				s.unseen[st.src] = max(0, 1-st.a*taken[st.dst])
			}
		case deposit:
			taken[st.src] += st.a
		case add:
			taken[st.src] += st.a * taken[st.dst]
		case set:
			taken[st.src] += st.a * taken[st.dst]
			taken[st.dst] = 0
		case scale:
			taken[st.dst] *= st.a
		case exit:
			if s.background[st.dst] == 0 {
				taken[st.src] += st.a
			}
		}
	}
}
