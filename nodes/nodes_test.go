package nodes

import (
	"math/rand/v2"
	"testing"

	"mixsim/delay"
	"mixsim/internal/num/rng"
	"mixsim/internal/stattest"
	"mixsim/sim"
)

// loads lie on both sides of the switch from tables to coins, and of a batch.
var loads = []int{2, manyMessages - 1, manyMessages, rng.Batch + 30}

// play feeds a node messages that are numbered within their round, and hands
// each that leaves to visit.
func play(node sim.Node, links, load int, visit func(link, waited int, m sim.Message)) (sent int) {
	out, r, rounds := make([]*sim.Queue, links), rand.NewPCG(1, 2), 300_000/load
	for i := range out {
		out[i] = new(sim.Queue)
	}
	for round, held := 0, 0; round < rounds || held > 0; round++ {
		var in []sim.Message
		for i := 0; i < load && round < rounds; i++ {
			in = append(in, sim.Message{To: int32(i), Sent: uint32(round)})
		}
		held = node.Step(round, in, out, r)
		for link, q := range out {
			for _, m := range *q {
				visit(link, round-int(m.Sent), m)
			}
			*q = (*q)[:0]
		}
	}
	return rounds * load
}

func TestMixDrawsEachDelayIndependently(t *testing.T) {
	long, _ := delay.Geometric(0.2)
	for _, d := range []delay.PMF{{0.65, 0.16, 0.11, 0.07, 0.01}, {0.5, 0, 0, 0.5}, {0, 0.3, 0.7}, delay.Uniform(0, 40), long} {
		for _, load := range loads {
			counts, firstTwo, left := make([]int64, len(d)), map[uint32]int{}, 0
			sent := play(Mix(d)(), 1, load, func(_, waited int, m sim.Message) {
				counts[waited]++
				if left++; m.To < 2 {
					firstTwo[m.Sent] += waited
				}
			})
			if left != sent || !stattest.Fits(counts, d) || stattest.Fits(counts, stattest.Late(d)) {
				t.Errorf("%v at %d a round: %d of %d left, after %v", d, load, left, sent, counts)
			}
			sums := make([]int64, 2*len(d))
			for _, sum := range firstTwo {
				sums[sum]++
			}
			if !stattest.Fits(sums, delay.Convolve(d, d)) {
				t.Errorf("%v at %d a round: neighbours' delays sum to %v", d, load, sums)
			}
		}
	}
}

func TestSwitchFollowsItsProbabilities(t *testing.T) {
	for _, p := range [][]float64{{1}, {0.25, 0.75}, {0.5, 0.2, 0.3}} {
		for _, load := range loads {
			counts, atOnce := make([]int64, len(p)), 0
			sent := play(Switch(p)(), len(p), load, func(link, waited int, _ sim.Message) {
				if counts[link]++; waited == 0 {
					atOnce++
				}
			})
			if atOnce != sent || !stattest.Fits(counts, p) {
				t.Errorf("%v at %d a round: %d of %d left at once, as %v", p, load, atOnce, sent, counts)
			}
		}
	}
}
