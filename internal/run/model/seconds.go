package model

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/input/text"
	"mixsim/internal/num/kernel"
)

// Work is roughly the processor seconds of one trial, on a core with AVX-512. It
// orders tasks and tells the time that is left.
type Work struct {
	Round     float64 // to simulate and observe one
	Estimates float64 // all of them
}

// Nanoseconds.
const (
	perCount, perMessage, perMix = 1.5, 8, 1.2 // in rounds
	perPacket, perHop            = 70, 30      // where packets are spelt out
	perListed                    = 25          // a message in counts without their zeros
	perTappedHop                 = 60
	perSumCell                   = 0.05
)

// Work returns that of each trial.
func (p Plan) Work() Work {
	w := Work{Round: p.simulating(p.m.Parts.Tapped() && p.m.looks == nil)}
	if p.HasSums() {
		sums := 1.0
		if slices.ContainsFunc(p.estimators, func(k *attack.Kind) bool { return k.Dense() && k.Quick }) { // bayes has its own
			sums = 2
		}
		w.Round += 1e-9 * perSumCell * sums * p.sumCells()
	}
	milestones := p.Milestones()
	w.Estimates = float64(len(milestones)) * p.LookSeconds()
	for _, kind := range p.estimators {
		reached := 0
		for k, solved := range p.Solves(kind) {
			// One estimate stands for all the milestones from the horizon on.
			if rounds := min(milestones[k], p.m.Horizon(kind)); solved && rounds > reached {
				w.Estimates += p.SolveSeconds(kind, rounds)
				reached = rounds
			}
		}
		if kind.Replayed {
			w.Estimates += p.WitnessSeconds(kind, reached)
		}
	}
	return w
}

// simulating returns the seconds of a round.
func (p Plan) simulating(tapped bool) float64 {
	m := p.m
	load, visits := m.Load()+m.Net.mixLoad, m.Net.visits()
	each := perMessage + perMix*visits
	if m.Topology.Continuous || m.Parts.NeedsPackets() || m.hasOffice() || tapped {
		each = perPacket + perHop*visits
	} else if p.travelsSparsely() {
		each += perListed
	}
	if tapped {
		each += perTappedHop * visits
	}
	counts := float64(p.columns + p.receivers)
	if p.travelsSparsely() {
		counts = float64(p.columns)
	}
	return 1e-9 * (each*load + perCount*counts)
}

// LookSeconds is the work at a milestone that belongs to no estimator: to copy and invert the sums.
func (p Plan) LookSeconds() float64 {
	const perCell, perCube = 40e-9, 0.06e-9
	if !p.HasSums() {
		return 0
	}
	n := float64(p.columns)
	return perCell*p.sumCells() + perCube*n*n*n
}

// SolveSeconds is the work of one estimate from so many rounds.
func (p Plan) SolveSeconds(kind *attack.Kind, rounds int) float64 {
	return kind.Seconds(p.size(), min(rounds, p.m.Horizon(kind)))
}

// WitnessSeconds is the work of playing so many rounds again for an estimator that is Replayed.
func (p Plan) WitnessSeconds(kind *attack.Kind, rounds int) float64 {
	return float64(rounds) * p.simulating(kind.Links || p.m.Topology.Continuous)
}

// Horizon returns how many of the run's first rounds an estimator gets.
func (m *Model) Horizon(kind *attack.Kind) int {
	return min(m.Rounds, cmp.Or(m.Horizons[kind.Name], m.Rounds))
}

// Seconds returns the work of all trials, and that of what follows: any proof, and an
// allowance for the replays that place the time to exposure, which depend on what the trials find.
func (m *Model) Seconds() (trials, afterwards float64) {
	const roundsAgain, estimatesAgain = 0.2, 0.65
	w := m.Plan().Work()
	rounds := w.Round * float64(m.Rounds)
	replays := float64(m.Trials) * (roundsAgain*rounds + estimatesAgain*w.Estimates)
	return float64(m.Trials) * (rounds + w.Estimates), replays + m.Proof.AllSeconds()
}

// runningTime returns roughly how long a run takes on this machine, in seconds to two digits.
func (m *Model) runningTime() float64 {
	const starting, mostCores, scaling = 0.1, 8, 0.75 // more cores gain one run little
	trials, replays := m.Seconds()
	cores := math.Pow(float64(min(mostCores, runtime.GOMAXPROCS(0))), scaling)
	seconds := starting + kernel.Slowness()*(trials+replays)/cores
	return text.Significant(seconds, 2)
}
