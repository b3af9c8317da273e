// Package sim moves individual messages, round by round, through a network of
// nodes, and shows observers how many went in and came out.
//
// Counts travel in blocks of whole rounds, one row after another: x has a
// column for each sender and y one for each receiver. Memory does not depend
// on the number of rounds, and results do not depend on the number of threads.
// The package touches no clock, file or logger.
package sim

import (
	"math/rand/v2"

	"mixsim/internal/num/sparse"
)

// Message is what a node moves.
type Message struct {
	To   int32  // the receiver, Dummy or a Loop
	Sent uint32 // the round in which it entered the network
}

// Dummy is the receiver of a message that is dropped where it would be delivered.
const Dummy = -1

// Loop returns the To of a dummy that is delivered: it shows in y, and counts as a dummy.
func Loop(receiver int32) int32 { return -2 - receiver }

// Receiver returns the column of y for a message's To, or Dummy.
func Receiver(to int32) int32 { return max(to, Loop(to)) }

// Queue holds the messages that one link carries in one round.
type Queue []Message

// Push adds messages to the queue.
func (q *Queue) Push(messages ...Message) { *q = append(*q, messages...) }

// Node is one step on a message's way.
type Node interface {
	// Step takes the messages that arrive in a round and pushes those that
	// leave on out, which has a queue for each of the node's links. It returns
	// how many it still holds. It may overwrite in, but not keep it. It is
	// called in every round in which the node gets or holds a message.
	Step(round int, in []Message, out []*Queue, r *rand.PCG) (held int)
	// Held returns every message inside, in lists whose meaning is the node's own.
	Held() [][]Message
	// Restore puts what Held returned into a new node.
	Restore(held [][]Message) error
}

// Stateful is a Node with state beside its messages, which checkpoints keep.
type Stateful interface {
	State() []byte
	// SetState gets what State returned, after Restore.
	SetState(state []byte) error
}

// Restless is a Node that steps in every round, also while it is empty. It may
// make messages to Dummy. A network with one runs as a single copy.
type Restless interface{ Restless() }

// Exit is the end of a link that delivers.
const Exit = -1

// Link leads to a node, given by its index, or to Exit.
type Link struct {
	To      int
	Latency int // whole rounds
}

// Place is a node's position in a network.
type Place struct {
	New   func() Node // called once for each shard
	Links []Link
	Name  string // in the graph; the engine does not read it
}

// Network lists nodes in the order in which they step: a link without latency
// leads to a later node. Package topology builds one from a graph.
type Network struct {
	Entry  int
	Places []Place
	// Linear says that no message's fate depends on another's, which lets the
	// engine move them through separate copies of the network.
	Linear bool
}

// Size is the extent of some traffic.
type Size struct {
	Senders, Receivers int
	Load               float64 // mean messages per round
}

// Source says who sends when and to whom. One that carries state from round to
// round also implements encoding.BinaryMarshaler and BinaryUnmarshaler.
type Source interface {
	Size() Size
	// Count overwrites x with the rows of the rounds from first on. Calls come
	// one at a time and in the order of the rounds.
	Count(first int, x []int32)
	// Address pushes the messages of a round, whose row is x. It is called
	// concurrently, for the rounds of the latest Count.
	Address(round int, x []int32, entry *Queue)
}

// SparseCounts is a block of rounds without its zeros. Read it with Rows and Row,
// or as a gonum matrix. Fill it with Reset, and then for each round AddRow, or Add
// and EndRow. Its other methods serve the engine, and may change.
type SparseCounts = sparse.Counts

// SparseCell is the Count, above 0, in one Column of a round. A row's columns ascend.
type SparseCell = sparse.Cell

// SparseSource is a Source that can also give the same traffic without its zeros.
type SparseSource interface {
	// CountSparse overwrites x with so many rounds from first on.
	CountSparse(first, rounds int, x *SparseCounts)
	// AddressSparse is Address for a row of the latest CountSparse. An empty row may be left out.
	AddressSparse(round int, x []SparseCell, entry *Queue)
}

// Observer sees every round once, in order.
type Observer interface {
	// Observe takes a block of rounds. It must not keep x or y.
	Observe(x, y []int32) error
}

// Tally counts real messages; Sent = Delivered + InFlight.
type Tally struct {
	Sent, Delivered, InFlight int64
	// Dummies counts the dummies that were sent or made, which the other fields leave out.
	Dummies int64
	// Delays[k] counts the messages that took k rounds, those in flight included.
	Delays []int64
	// Stuck counts the messages in flight that never came out to be measured.
	Stuck int64
}
