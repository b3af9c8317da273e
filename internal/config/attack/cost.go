package attack

import (
	"mixsim/internal/num/bayes"
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/likelihood"
)

// Size is the extent of an observation.
type Size struct {
	Senders, Receivers, Rounds int
	Messages                   float64 // that enter
	Delay                      []float64
	Prices
	// Effort multiplies the budgets. At 0 it is 1, except that likelihood has no budget.
	Effort float64
}

func (s Size) first(rounds int) Size {
	s.Messages *= float64(rounds) / float64(s.Rounds)
	s.Rounds = rounds
	return s
}

func (s Size) forLikelihood() (seconds, bytes float64) {
	return likelihood.Cost(likelihood.Size{Senders: s.Senders, Receivers: s.Receivers, Rounds: s.Rounds, Messages: s.Messages, Delay: s.Delay})
}

// Cost is memory in bytes, beyond ZᵀZ, its inverse and ZᵀY.
type Cost struct {
	Kept    float64 // by the observer
	Working float64 // during one estimate
}

// smallWork is the senders² × receivers at which an iterative solver takes seconds. Like
// every limit of the defaults, which docs/limits.md states, it does not depend on the machine.
const smallWork = 2e8

func always(Size) bool { return true }
func never(Size) bool  { return false }

func small(s Size) bool {
	return float64(s.Senders)*float64(s.Senders)*float64(s.Receivers) <= smallWork
}

func large(s Size) bool { return !small(s) }

// bytes sizes so many matrices of senders × senders, and of senders × receivers.
func (s Size) bytes(squares, oblongs float64) float64 {
	n, m := float64(s.Senders), float64(s.Receivers)
	return 8 * n * (squares*n + oblongs*m)
}

func matrices(squares, oblongs float64) func(Size) Cost {
	return func(s Size) Cost { return Cost{Working: s.bytes(squares, oblongs)} }
}

func popularityCost(s Size) Cost {
	return Cost{Kept: 8 * float64(s.Receivers), Working: 40 * float64(s.Receivers)}
}

func bayesCost(s Size) Cost {
	_, working := bayes.Cost(s.Senders, s.Receivers)
	return Cost{Kept: s.bytes(2, 2), Working: working + s.bytes(0, 1)}
}

func likelihoodCost(s Size) Cost {
	const cell, row, growth = 8, 8, 2 // a growing slice is copied
	s = s.first(likelihoodStart.horizon(s))
	_, working := s.forLikelihood()
	rounds := float64(s.Rounds)
	cells := min(s.Messages, rounds*float64(s.Senders)) + min(s.Messages, rounds*float64(s.Receivers))
	return Cost{Kept: growth * (cell*cells + 2*row*rounds), Working: working}
}

// Bytes returns the memory of an observer and its estimates.
func (s Size) Bytes(kinds []*Kind, o Observer) float64 {
	n, m := float64(s.Senders), float64(s.Receivers)
	lag, block := float64(len(s.Delay)), float64(kernel.Block(len(s.Delay)))
	var held, working, replaying, recorded float64
	if o.Sums {
		// Two square sums, their inverse, and ZᵀY twice.
		held = s.bytes(3, 2) + 8*n*(6*lag+4*block+1200)
		if o.Looks {
			held += s.bytes(2, 1)
		}
		if o.MayLackRank { // the null space of Z
			working = s.bytes(7, 4) - min(held, s.bytes(5, 3))
		}
	}
	if o.Sparse {
		held += 30e6
	} else {
		held += 8 * m * (block + 800)
	}
	for _, k := range kinds {
		cost := k.Cost(s)
		if k.Replayed { // when the trial has ended; they share the room for estimates, and each keeps its own packets
			recorded += min(replaying, cost.Working) / AtOnce
			replaying = max(replaying, cost.Working)
			continue
		}
		held += cost.Kept
		working = max(working, cost.Working)
	}
	return held + max(replaying+recorded, working*float64(max(1, o.AtOnce)))
}

// Observer is how an observation is held.
type Observer struct {
	Sums, Sparse bool // as adversary.Config has them
	Looks        bool // the evidence is copied before the end
	MayLackRank  bool
	AtOnce       int // the estimates that are under way together
}
