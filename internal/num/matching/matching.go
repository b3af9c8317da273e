// Package matching estimates the senders' profiles P from the fact that every
// packet that goes into a network comes out exactly once.
//
// Input m became output o with a chance of about u_m · B(m, o) · L(m, receiver of o) · v_o.
// B says how well their times fit, and L is where m goes: by its sender's profile if it is
// real, and else where that sender's dummies go. A forward pass chooses each v so that its
// output's chances sum to 1, and a backward pass does the same for each u (Sinkhorn's
// balancing). The chances, summed by sender and receiver, then move P as in EM.
//
// B comes from the delay for an adversary at the edges (Edges), and from every hop for one
// who watches the links (Tracer). Times count rounds.
package matching

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Input is packets of one sender that enter together.
type Input struct {
	Time   float64
	Sender int32 // FromMix for a mix's dummy
	Count  float32
	Real   float32 // the chance that each is a message
}

// Output is packets for one receiver that leave together.
type Output struct {
	Time     float64
	Receiver int32 // Dropped for a dummy that ends in the network, which only a Tracer sees
	Count    float32
}

// FromMix and Dropped stand for no user.
const FromMix, Dropped = -1, -1

// Known is what the adversary knows of the users.
type Known struct {
	Senders, Receivers int
	// Home has, by sender, the receiver who gets its dummies, or Dropped. It is nil if all are dropped.
	Home []int32
	// Own has, by sender, the receiver who is the same person, or -1. It is nil if that is
	// unknown. Such a sender writes the share OwnShare to themself.
	Own      []int
	OwnShare float64
}

func (k *Known) home(sender int32) int32 {
	if k.Home == nil || sender == FromMix {
		return Dropped
	}
	return k.Home[sender]
}

// passes is one way to apply B.
type passes interface {
	// forward adds to each output what arrives at it: Σ u·B·L over the inputs.
	forward(s *solver)
	// backward rebalances each input from the outputs' v, and credits its sender's profile.
	backward(s *solver)
}

// solver holds the unknowns. Its lists are by input or by output.
type solver struct {
	*Known
	inputs   []Input
	outputs  []Output
	profiles *profiles

	unseen     []float32 // the chance that an input is none of the outputs
	background []float32 // what arrives at an output from no input
	u, v       []float32

	// Balancing spreads a chance that belongs to one output, and so takes too many loops for messages.
	// Loops therefore weigh more, by a factor that makes the messages found as many as those expected.
	loopFactor      float32
	found, expected float64
}

// notYetSeen is the background of an output that has yet to happen, which so claims nothing.
const notYetSeen = 1e30

// These keep u and v finite where the ends of the delay that were cut off leave a packet without a match.
const (
	leastUnseen  = 1e-3
	leastArrives = 1e-9
)

func newSolver(k *Known, inputs []Input, outputs []Output) *solver {
	return &solver{
		Known: k, inputs: inputs, outputs: outputs, loopFactor: 1,
		unseen: make([]float32, len(inputs)), u: slices.Repeat([]float32{1}, len(inputs)),
		background: make([]float32, len(outputs)), v: make([]float32, len(outputs)),
	}
}

// asDummy returns the weight of an input's being a dummy, and where it then ends.
func (s *solver) asDummy(in *Input) (weight float32, home int32) {
	if home = s.home(in.Sender); home == Dropped {
		return 1 - in.Real, home
	}
	return s.loopFactor * (1 - in.Real), home
}

// rebalance sets an input's u from the outputs' claims on it, as a message and as a
// dummy. It returns the weight of those claims in its sender's profile.
func (s *solver) rebalance(m int32, onMessage, onDummy float32) float32 {
	in := &s.inputs[m]
	dummy, home := s.asDummy(in)
	s.u[m] = 1 / (in.Real*onMessage + dummy*onDummy + s.unseen[m] + leastUnseen)
	messages := in.Count * in.Real
	if home != Dropped {
		s.found += float64(messages * s.u[m] * onMessage)
	}
	return messages * s.u[m]
}

// balance takes one step of Sinkhorn's, which leaves each sender's chances in the profiles' credit.
func (s *solver) balance(b passes) {
	const mostLoopFactor = 16
	copy(s.v, s.background)
	b.forward(s)
	for o, arrives := range s.v {
		s.v[o] = s.outputs[o].Count / (arrives + leastArrives)
	}
	clear(s.profiles.credit)
	s.found = 0
	b.backward(s)
	if s.expected > 0 {
		s.loopFactor = min(mostLoopFactor, max(1, s.loopFactor*float32(s.found/s.expected)))
	}
}

// The steps before P first moves, and those with momentum, which go about as far as 60 of plain EM.
// More would fit the noise. The last step is plain, so that clear evidence has the last word.
const (
	balancing, learning = 1, 13
	iterations          = balancing + learning + 1
)

func (s *solver) solve(b passes) mat.Matrix {
	f := s.profiles
	f.start(s.popularity())
	for m, in := range s.inputs {
		if s.home(in.Sender) != Dropped {
			s.expected += float64(in.Count * in.Real * (1 - s.unseen[m]))
		}
	}
	for range balancing {
		s.balance(b)
	}
	for range learning {
		s.balance(b)
		f.climb()
		f.leanToAnswers()
	}
	s.balance(b)
	f.settle()
	return f.matrix()
}

// popularity returns about how many messages each receiver got: its packets, less the loops.
func (s *solver) popularity() []float32 {
	packets, loops := make([]float64, s.Receivers), make([]float64, s.Receivers)
	for o, out := range s.outputs {
		if out.Receiver != Dropped && s.background[o] != notYetSeen {
			packets[out.Receiver] += float64(out.Count)
		}
	}
	for m, in := range s.inputs {
		if j := s.home(in.Sender); j != Dropped {
			loops[j] += float64(in.Count * (1 - in.Real) * (1 - s.unseen[m]))
		}
	}
	messages := make([]float32, s.Receivers)
	for j := range messages {
		const noise = 0.3 // of the loops' count, in standard deviations of a Poisson count
		messages[j] = float32(max(packets[j]-loops[j], 1+noise*math.Sqrt(loops[j])))
	}
	return messages
}
