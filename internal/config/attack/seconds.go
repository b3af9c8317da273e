package attack

import "mixsim/internal/num/bayes"

// Seconds returns roughly the processor time of one estimate from so many first rounds. Unlike the
// prices that the budgets use, it may follow the code. It must be the same on every machine.
func (k *Kind) Seconds(s Size, rounds int) float64 {
	const least, leastIterative, perCell = 20e-6, 150e-6, 10e-9 // to start it, and to score it
	seconds := least + perCell*min(s.cells(), max(1e7, s.Messages))
	if k.Iterative {
		seconds += leastIterative
	}
	if k.seconds != nil {
		seconds += k.seconds(s.first(rounds))
	}
	return seconds
}

func (s Size) cells() float64 { return float64(s.Senders) * float64(s.Receivers) }

// flops is the speed of a core on matrices of some hundred rows.
const flops = 50e9

func productSeconds(s Size) float64 { return 2 * float64(s.Senders) * s.cells() / flops }

func constrainedSeconds(s Size) float64 {
	const steps, perCell = 100, 10e-9
	return steps * (productSeconds(s) + perCell*s.cells())
}

func bayesSeconds(s Size) float64 {
	work, _ := bayes.Cost(s.Senders, s.Receivers)
	return work / flops
}

// The shares of their prices that these take.
const likelihoodShare, matchingShare, tracingShare = 0.5, 0.5, 0.8

func likelihoodSeconds(s Size) float64 {
	seconds, _ := s.forLikelihood()
	return likelihoodShare * seconds
}

func matchingSeconds(s Size) float64 { return matchingShare * price(s.Matching, s).Seconds }
func tracingSeconds(s Size) float64  { return tracingShare * price(s.Tracing, s).Seconds }
