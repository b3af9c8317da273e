package attack

import (
	"mixsim/internal/num/bayes"
	"mixsim/internal/num/likelihood"
)

// Size is the extent of an observation.
type Size struct {
	Senders, Receivers, Rounds int
	Messages                   float64 // that enter
	Delay                      []float64
}

// Cost is memory in bytes, beyond ZᵀZ, its inverse and ZᵀY.
type Cost struct {
	Kept    float64 // by the observer
	Working float64 // during one estimate
}

// The limits of the defaults, which docs/limits.md states. They do not depend
// on the machine.
const (
	smallWork = 2e8 // senders² × receivers, at which an iterative solver takes seconds

	// The processor seconds of one estimate by likelihood. It may take longer
	// where it is the only strong attack.
	budgetBesideOthers = 3
	budgetAlone        = 300
)

func always(Size) bool { return true }

func small(s Size) bool {
	return float64(s.Senders)*float64(s.Senders)*float64(s.Receivers) <= smallWork
}

func large(s Size) bool { return !small(s) }

func withinBudget(s Size) bool {
	seconds, _ := likelihood.Cost(likelihood.Size(s))
	return seconds <= budgetBesideOthers || large(s) && seconds <= budgetAlone
}

// bytes sizes so many matrices of senders × senders, and of senders × receivers.
func (s Size) bytes(squares, oblongs float64) float64 {
	n, m := float64(s.Senders), float64(s.Receivers)
	return 8 * n * (squares*n + oblongs*m)
}

func matrices(squares, oblongs float64) func(Size) Cost {
	return func(s Size) Cost { return Cost{Working: s.bytes(squares, oblongs)} }
}

func bayesCost(s Size) Cost {
	_, working := bayes.Cost(s.Senders, s.Receivers)
	return Cost{Kept: s.bytes(2, 2), Working: working + s.bytes(0, 1)}
}

func likelihoodCost(s Size) Cost {
	const cell, row, growth = 8, 8, 2 // a growing slice is copied
	_, working := likelihood.Cost(likelihood.Size(s))
	rounds := float64(s.Rounds)
	cells := min(s.Messages, rounds*float64(s.Senders)) + min(s.Messages, rounds*float64(s.Receivers))
	return Cost{Kept: growth * (cell*cells + 2*row*rounds), Working: working}
}
