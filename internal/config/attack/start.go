package attack

import (
	"cmp"
	"math"
	"sort"

	"mixsim/adversary"
	"mixsim/internal/num/matching"
)

// Prices has the cost of one estimate by its rounds. Each is nil where that attack cannot run, or is not priced yet.
type Prices struct {
	Matching, Tracing func(rounds float64) matching.Cost
	// Useful, for a crowd, is the rounds in which a sender writes about once. From fewer, matching learns nothing.
	Useful float64
}

// The budgets of one estimate, in processor seconds and bytes. Likelihood
// may take longer where the dense estimators leave it the only strong attack.
const (
	likelihoodBudget, likelihoodAlone = 3, 300
	replayedSeconds, replayedBytes    = 2.5, 400e6
)

// AtOnce is how many estimates of the whole start an estimator that is Replayed may hold at a time.
const AtOnce = 2

// start says how much of an observation an estimator gets.
type start struct {
	affords func(s Size) bool
	limited func(rounds int) adversary.Estimator
}

func withinBudget(s Size) bool {
	seconds, _ := s.forLikelihood()
	seconds /= cmp.Or(s.Effort, 1)
	return seconds <= likelihoodBudget || large(s) && seconds <= likelihoodAlone
}

func price(of func(float64) matching.Cost, s Size) matching.Cost {
	if of == nil {
		return matching.Cost{}
	}
	return of(float64(s.Rounds))
}

func affordable(c matching.Cost, s Size) bool {
	effort := cmp.Or(s.Effort, 1)
	return c.Seconds <= effort*replayedSeconds && c.Bytes <= effort*replayedBytes
}

var (
	likelihoodStart = &start{
		affords: func(s Size) bool { return s.Effort == 0 || withinBudget(s) },
		limited: func(rounds int) adversary.Estimator { return adversary.Likelihood{Rounds: rounds} },
	}
	matchingStart = &start{
		affords: func(s Size) bool { return affordable(price(s.Matching, s), s) },
		limited: func(rounds int) adversary.Estimator { return adversary.Matching{Rounds: rounds} },
	}
	tracingStart = &start{affords: func(s Size) bool { return affordable(price(s.Tracing, s), s) }}
)

// horizon returns the most first rounds that the budget allows, and at least one. If it is
// below the rounds observed, it does not depend on those, so a run can be extended.
func (st *start) horizon(s Size) int {
	if st == nil || st.affords(s) {
		return s.Rounds
	}
	beyond := sort.Search(math.MaxInt32, func(rounds int) bool { return !st.affords(s.first(rounds + 1)) })
	return min(s.Rounds, max(1, beyond))
}

// Horizon returns how many of the first rounds the estimator gets.
func (k *Kind) Horizon(s Size) int { return k.start.horizon(s) }

// Within returns the estimator for a horizon, or with 0 for all the rounds.
func (k *Kind) Within(horizon int) adversary.Estimator {
	if horizon == 0 {
		return k.Estimator
	}
	return k.start.limited(horizon)
}

// suits is false without the links that the estimator needs, or if it cannot afford a start that is of use.
func (k *Kind) suits(s Size) bool {
	least := 1.0
	if k.Replayed {
		least = min(math.MaxInt32, max(1, s.Useful))
	}
	return (!k.Links || s.Tracing != nil) && (k.start == nil || k.start.affords(s.first(int(least))))
}

func replayedCost(c matching.Cost) Cost { return Cost{Working: AtOnce * c.Bytes} }

func matchingCost(s Size) Cost {
	return replayedCost(price(s.Matching, s.first(matchingStart.horizon(s))))
}

func tracingCost(s Size) Cost {
	return replayedCost(price(s.Tracing, s.first(tracingStart.horizon(s))))
}
