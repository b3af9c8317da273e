package mixsim

import (
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// Result has the fields of result.json, which docs/results.md explains, and
// encoding/json writes it as that document. Those fields are promised at every
// depth. The methods of its parts are not, and Scenario is only for printing.
type Result result.Run

// Finding returns the verdict in the sentences that the command prints.
func (r *Result) Finding() string { return words.RunBrief((*result.Run)(r)).Verdict() }

// The types of a Result's fields.
type (
	Verdict  = result.Verdict  // how many top contacts are named, and how soon
	Bound    = result.Bound    // what no adversary can better
	Messages = result.Messages // sent, delivered and in flight
	MSE      = result.MSE      // each estimator's error, and the theory's
	Entropy  = result.Entropy  // the doubt at the edges about a message's origin
	Links    = result.Links    // what the observer of every link learns
	Exposure = result.Exposure // who is at risk
	Point    = result.Point    // of Convergence: the figures after some rounds
	Delays   = result.Delays   // wanted, achieved and measured
	Network  = result.Network  // the graph of nodes
	Cover    = result.Cover    // the cost of the dummies
	Trace    = result.Trace    // how much of a recording was observed
)
