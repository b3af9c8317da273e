package matching

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
)

// circuit applies B as a list of linear steps on slots, each of which is a vector over the
// receivers. Forwards, a slot holds where some packets are going. Backwards, the transposed
// steps carry the outputs' claims to the inputs, so the two passes agree exactly.
type circuit struct {
	steps []step
	slots int
	free  []int32
}

type step struct {
	kind     stepKind
	dst, src int32
	a        float32
}

type stepKind uint8

const (
	enter stepKind = iota // slot dst += a · what input src carries
	add                   // slot dst += a · slot src
	set                   // slot dst = a · slot src, which is another
	scale                 // slot dst = a · itself
	exit                  // output dst += a · its receiver's element of slot src
)

// term is a multiple of a slot or of an input.
type term struct {
	at    int32
	input bool
	a     float64
}

func (c *circuit) emit(kind stepKind, dst, src int32, a float64) {
	if len(c.steps) == cap(c.steps) { // append alone would copy a long list five times
		c.steps = slices.Grow(c.steps, len(c.steps))
	}
	c.steps = append(c.steps, step{kind, dst, src, float32(a)})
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
	steps []step
	width int
	slots []float32
	// dropped is the element for the dummies that end in the network.
	dropped int32
}

// solve runs some first steps, whose inputs and outputs the solver has.
func (c *circuit) solve(s *solver, steps int) mat.Matrix {
	r := &running{steps: c.steps[:steps], width: width(s.Receivers), dropped: int32(s.Receivers)}
	r.slots = make([]float32, c.slots*r.width)
	starts := make([]int, s.Senders+1)
	for i := range starts {
		starts[i] = i * r.width
	}
	s.profiles = newProfiles(s.Known, starts, nil)
	return s.solve(r)
}

func (r *running) vector(of []float32, at int32) []float32 { return of[int(at)*r.width:][:r.width] }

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
	clear(r.slots)
	for _, st := range r.steps {
		switch st.kind {
		case enter:
			in, dst := &s.inputs[st.src], r.vector(r.slots, st.dst)
			weight := st.a * s.u[st.src] * in.Count
			if in.Real > 0 {
				kernel.AddScaled(dst, weight*in.Real, r.vector(s.profiles.p, in.Sender))
			}
			dummy, home := s.asDummy(in)
			dst[r.element(home)] += weight * dummy
		case add:
			kernel.AddScaled(r.vector(r.slots, st.dst), st.a, r.vector(r.slots, st.src))
		case set:
			kernel.SetScaled(r.vector(r.slots, st.dst), st.a, r.vector(r.slots, st.src))
		case scale:
			r.scale(r.vector(r.slots, st.dst), st.a)
		case exit:
			s.v[st.dst] += st.a * r.vector(r.slots, st.src)[r.element(s.outputs[st.dst].Receiver)]
		}
	}
}

func (r *running) backward(s *solver) {
	clear(r.slots)
	for k := len(r.steps) - 1; k >= 0; k-- {
		switch st := r.steps[k]; st.kind {
		case enter:
			in, claims := &s.inputs[st.src], r.vector(r.slots, st.dst)
			onDummy := st.a * claims[r.element(s.home(in.Sender))]
			if in.Real == 0 {
				s.rebalance(st.src, 0, onDummy)
				continue
			}
			onMessage := st.a * kernel.Dot32(claims, r.vector(s.profiles.p, in.Sender))
			kernel.AddScaled(r.vector(s.profiles.credit, in.Sender), st.a*s.rebalance(st.src, onMessage, onDummy), claims)
		case add:
			kernel.AddScaled(r.vector(r.slots, st.src), st.a, r.vector(r.slots, st.dst))
		case set:
			kernel.AddScaled(r.vector(r.slots, st.src), st.a, r.vector(r.slots, st.dst))
			clear(r.vector(r.slots, st.dst))
		case scale:
			r.scale(r.vector(r.slots, st.dst), st.a)
		case exit:
			r.vector(r.slots, st.src)[r.element(s.outputs[st.dst].Receiver)] += st.a * s.v[st.dst]
		}
	}
}
