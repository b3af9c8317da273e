// Package bound proves how much any passive adversary can learn, from a simulation that knows the truth.
//
// A world is the senders' profiles, together with which input of each mix became which output. Given what
// an adversary sees, the true world is one draw from the posterior. So is every state of a Markov chain that
// starts there and leaves the posterior invariant, however badly it mixes. No answer does better against all
// those states than their mode or their mean, so in expectation none does better against the truth.
//
// Two things keep that valid. The number of moves never depends on what the chain has shown. And whatever
// is awkward is revealed to the adversary, which only loosens the bound. Times count rounds.
package bound

// World is the start of a trial, as it really was.
type World struct {
	Senders, Receivers int
	Prior              Prior
	// Friends has each sender's, by rank. A Dirichlet prior needs none.
	Friends [][]int32
	// Home has, by sender, the receiver who gets its dummies, or Dropped. It is nil if all are dropped.
	Home    []int32
	Packets []Packet
	// Whole says that all times are whole rounds.
	Whole bool

	// Edges is the delay from end to end, for an adversary who sees only the ends.
	// It is nil for one on the links, who sees the Visits.
	Edges *Delay
	// Mixes has the delay of each honest mix, or nil where all that it holds are equally likely to leave.
	Mixes  []*Delay
	Visits []Visit // in the order of their arrivals
	// Cyclic says that a packet can come to a mix twice. How many mixes each has passed is then revealed.
	Cyclic bool

	// The network's dummies come at known rates by receiver, or else as Echoes: at
	// known rates by sender, each to where a message of that sender might have gone.
	Dummies       []Dummy
	Rates, Echoes []float64
}

// Prior is that of each sender's profile: Dirichlet's, or distinct random friends with the Weights, heaviest first.
type Prior struct {
	Alpha   float64
	Weights []float64
}

// Packet is a message or a dummy that enters the network.
type Packet struct {
	Sender  int32 // or FromMix
	To      int32 // a receiver, or Dropped
	Message bool
	// Real is the chance that it is a message, for all that the adversary knows, independently of the others.
	Real            float64
	Sent, Delivered float64 // the second is infinite if it is not known yet
}

// Visit is a packet's stay in an honest mix.
type Visit struct {
	Packet, Mix int32
	In, Out     float64 // the second is infinite if it is not known yet
}

// Dummy is one that the network sends. Sender is the one whom it echoes.
type Dummy struct {
	Time             float64
	Receiver, Sender int32
}

const (
	// FromMix is the sender of a dummy that a mix makes.
	FromMix = -1
	// Dropped is the receiver of a dummy that ends in the network.
	Dropped = -1

	unseen = -2 // the receiver of a packet that is still on its way
	none   = -1 // no position in a list, or no sender
)

func (w *World) home(sender int32) int32 {
	if w.Home == nil || sender == FromMix {
		return Dropped
	}
	return w.Home[sender]
}
