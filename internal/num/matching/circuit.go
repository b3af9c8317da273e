package matching

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/machine"
	"mixsim/internal/num/kernel"
)

// circuit applies B as a list of linear steps on slots, each of which is a vector over the
// receivers. Forwards, a slot holds where some packets are going. Backwards, the transposed
// steps carry the outputs' claims to the inputs, so the two passes agree exactly.
type circuit struct {
	steps []step
	slots int
	free  []int32
	post  *postbox // nil without inboxes
}

type step struct {
	kind     stepKind
	more     uint8 // the inputs after src that enter with it, or the outputs after dst that exit with it
	dst, src int32
	a        float32
}

type stepKind uint8

const (
	enter   stepKind = iota // slot dst += a · what input src carries
	add                     // slot dst += a · slot src
	set                     // slot dst = a · slot src, which is another
	scale                   // slot dst = a · itself
	exit                    // output dst += a · its receiver's element of slot src
	deposit                 // add, into the inboxes
)

// term is a multiple of a slot or of an input.
type term struct {
	at    int32
	input bool
	a     float64
}

func (c *circuit) emit(kind stepKind, dst, src int32, a float64) {
	if len(c.steps) == cap(c.steps) { // append alone would copy a long list five times
		c.steps = withRoom(c.steps, 2*len(c.steps)+1)
	}
	c.steps = append(c.steps, step{kind: kind, dst: dst, src: src, a: float32(a)})
}

// withRoom copies a list into room for so many elements.
func withRoom[T any](list []T, elements int) []T {
	return append(machine.PreferHugePages(make([]T, 0, elements)), list...)
}

// mostTogether is the most inputs or outputs of one step.
const mostTogether = math.MaxUint8 + 1

// emitRun lets the inputs from lo up to hi enter a slot, or those outputs exit from it.
func (c *circuit) emitRun(kind stepKind, slot int32, lo, hi int, a float64) {
	for ; lo < hi; lo += mostTogether {
		if kind == enter {
			c.emit(enter, slot, int32(lo), a)
		} else {
			c.emit(exit, int32(lo), slot, a)
		}
		c.steps[len(c.steps)-1].more = uint8(min(hi-lo, mostTogether) - 1)
	}
}

// take returns a slot whose content is of no use.
func (c *circuit) take() int32 {
	if last := len(c.free) - 1; last >= 0 {
		slot := c.free[last]
		c.free = c.free[:last]
		return slot
	}
	c.slots++
	return int32(c.slots - 1)
}

func (c *circuit) release(slot int32) { c.free = append(c.free, slot) }

// put adds a multiple of some terms to a slot, or if fresh replaces its content with that.
func (c *circuit) put(slot int32, fresh bool, a float64, terms ...term) {
	if fresh && (len(terms) == 0 || terms[0].input) {
		c.emit(scale, slot, slot, 0)
	}
	for k, t := range terms {
		switch {
		case t.input:
			c.emit(enter, slot, t.at, a*t.a)
		case fresh && k == 0:
			c.emit(set, slot, t.at, a*t.a)
		default:
			c.emit(add, slot, t.at, a*t.a)
		}
	}
}

// width is that of a slot: the receivers, an element for what is dropped, and padding.
func width(receivers int) int { return (receivers + kernel.Lanes) / kernel.Lanes * kernel.Lanes }

// running is a circuit with room for its slots.
type running struct {
	steps            []step
	slots, p, credit kernel.Table
	senders          []int32 // by input: its row of the profiles
	factors          [mostTogether]float32
	mail             mail
	// dropped is the element for the dummies that end in the network.
	dropped int32
}

// solve runs some first steps, whose inputs and outputs the solver has.
func (c *circuit) solve(s *solver, steps int, m mail) mat.Matrix {
	for _, st := range c.steps[:steps] {
		if st.kind == deposit {
			m.deposits++
		}
	}
	r := &running{mail: m, steps: c.steps[:steps], slots: kernel.NewTable(c.slots, width(s.Receivers)), dropped: int32(s.Receivers)}
	starts := make([]int, s.Senders+1)
	for i := range starts {
		starts[i] = i * r.slots.Width
	}
	s.profiles = newProfiles(s.Known, starts, nil)
	r.p = kernel.Table{Width: r.slots.Width, Cells: s.profiles.p}
	r.credit = kernel.Table{Width: r.slots.Width, Cells: s.profiles.credit}
	r.senders = make([]int32, len(s.inputs))
	for m, in := range s.inputs {
		r.senders[m] = max(0, in.Sender) // a mix's dummy is never real, so any row serves
	}
	return s.solve(r)
}

func (r *running) element(receiver int32) int32 {
	if receiver == Dropped {
		return r.dropped
	}
	return receiver
}

func (r *running) scale(slot []float32, a float32) {
	if a == 0 {
		clear(slot)
		return
	}
	const negligible = 1e-20 // and far from the denormal numbers, which are slow
	for j, v := range slot {
		slot[j] = a*v + negligible
	}
}

func (r *running) forward(s *solver) {
	clear(r.slots.Cells)
	left, deposits := r.mail.emptyings, 0
	for _, st := range r.steps {
		switch st.kind {
		case deposit:
			left = collect(s, r.slots.Row(st.dst), left, deposits)
			deposits++
			kernel.AddScaled(r.slots.Row(st.dst), st.a, r.slots.Row(st.src))
		case enter:
			r.enter(s, st)
		case add:
			kernel.AddScaled(r.slots.Row(st.dst), st.a, r.slots.Row(st.src))
		case set:
			kernel.SetScaled(r.slots.Row(st.dst), st.a, r.slots.Row(st.src))
		case scale:
			r.scale(r.slots.Row(st.dst), st.a)
		case exit:
			src := r.slots.Row(st.src)
			for o := st.dst; o <= st.dst+int32(st.more); o++ {
				s.v[o] += st.a * src[r.element(s.outputs[o].Receiver)]
			}
		}
	}
	if len(left) > 0 {
		collect(s, r.slots.Row(r.mail.slot), left, math.MaxInt)
	}
}

// enter adds what the inputs of a step carry to its slot.
func (r *running) enter(s *solver, st step) {
	slot, senders := r.slots.Row(st.dst), r.senders[st.src:][:int(st.more)+1]
	inputs, u := s.inputs[st.src:][:len(senders)], s.u[st.src:][:len(senders)]
	for k := range inputs {
		in := &inputs[k]
		weight := st.a * u[k] * in.Count
		r.factors[k] = weight * in.Real
		if in.Real < 1 {
			dummy, home := s.asDummy(in)
			slot[r.element(home)] += weight * dummy
		}
	}
	r.p.AddRows(slot, r.factors[:], senders)
}

func (r *running) backward(s *solver) {
	clear(r.slots.Cells)
	left, deposits := r.mail.emptyings, r.mail.deposits
	if r.mail.dropsUnseen {
		r.slots.Row(r.mail.slot)[r.dropped] = 1
	}
	for k := len(r.steps) - 1; k >= 0; k-- {
		switch st := r.steps[k]; st.kind {
		case deposit:
			deposits--
			left = claimInboxes(s, r.slots.Row(st.dst), left, deposits)
			kernel.AddScaled(r.slots.Row(st.src), st.a, r.slots.Row(st.dst))
		case enter:
			r.claim(s, st)
		case add:
			kernel.AddScaled(r.slots.Row(st.src), st.a, r.slots.Row(st.dst))
		case set:
			kernel.AddScaled(r.slots.Row(st.src), st.a, r.slots.Row(st.dst))
			clear(r.slots.Row(st.dst))
		case scale:
			r.scale(r.slots.Row(st.dst), st.a)
		case exit:
			claims := r.slots.Row(st.src)
			for o := st.dst; o <= st.dst+int32(st.more); o++ {
				claims[r.element(s.outputs[o].Receiver)] += st.a * s.v[o]
			}
		}
	}
}

// claim rebalances the inputs of a step from the claims in its slot, and credits their senders.
func (r *running) claim(s *solver, st step) {
	claims, senders := r.slots.Row(st.dst), r.senders[st.src:][:int(st.more)+1]
	r.p.Dots(r.factors[:], senders, claims)
	for k, in := range s.inputs[st.src:][:len(senders)] {
		onDummy := st.a * claims[r.element(s.home(in.Sender))]
		r.factors[k] = st.a * s.rebalance(st.src+int32(k), st.a*r.factors[k], onDummy)
	}
	r.credit.AddToRows(senders, r.factors[:], claims)
}
