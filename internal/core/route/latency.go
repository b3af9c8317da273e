package route

import (
	"math"
	"slices"
	"sort"

	"mixsim/internal/num/signal"
)

// Favour makes packets prefer the near mixes of the next layer, as LARMix does (NDSS 2024).
// At tau 1 they do not at all, and at 0 they take the nearest. With balance, each mix keeps the load that it had.
func (p *Plan) Favour(latency Latency, tau float64, balance bool) {
	weights := slices.Clone(p.Loads)
	for layer := range len(p.Loads) - 1 {
		var scores, rows [][]float64
		everyMix := slices.Repeat([]bool{true}, len(weights[layer+1]))
		for mix := range p.Loads[layer] {
			scores = append(scores, scoresOf(func(then int) float64 { return latency(layer, mix, then) }, weights[layer+1], tau))
			rows = append(rows, make([]float64, len(everyMix)))
			share(rows[mix], 1, scores[mix], everyMix)
		}
		if p.next = append(p.next, rows); balance {
			p.balance(layer, scores, weights[layer+1])
		}
		p.Loads[layer+1] = p.onward(layer, p.Loads[layer])
	}
}

// scoresOf returns the logarithms of the next mixes' weights, which themselves may be too small to hold.
func scoresOf(latency func(then int) float64, weights []float64, tau float64) []float64 {
	const leastTau, leastLatency = 1e-6, 1e-30 // which stand for 0
	latencies := make([]float64, len(weights))
	for then := range latencies {
		latencies[then] = max(leastLatency, latency(then))
	}
	sorted, scores := slices.Sorted(slices.Values(latencies)), make([]float64, len(weights))
	for then, l := range latencies {
		nearer, noFarther := sort.SearchFloat64s(sorted, l), sort.SearchFloat64s(sorted, math.Nextafter(l, math.Inf(1)))
		rank := float64(nearer+noFarther-1) / 2 // the mean of those that tie
		scores[then] = math.Log(weights[then]) - math.Pow(rank/max(tau, leastTau), 1-tau) - (1-tau)*math.Log(l)
	}
	return scores
}

// share adds an amount to the open mixes of a row, in proportion to their weights.
func share(row []float64, amount float64, scores []float64, open []bool) {
	best, weights := math.Inf(-1), make([]float64, len(row))
	for then, score := range scores {
		if open[then] {
			best = max(best, score)
		}
	}
	for then, score := range scores {
		if open[then] {
			weights[then] = math.Exp(score - best)
		}
	}
	for then, weight := range signal.Normalize(weights) {
		row[then] += amount * weight
	}
}

// balance cuts each overloaded mix of the next layer down to its wanted load, and gives what a row loses
// to the mixes that have room. Each step fills at least one more mix for good.
func (p *Plan) balance(layer int, scores [][]float64, wanted []float64) {
	const rounding = 1e-12
	open := slices.Repeat([]bool{true}, len(wanted))
	for {
		kept, filled := p.onward(layer, p.Loads[layer]), false
		for then, load := range kept {
			if kept[then] = 1; open[then] && load > wanted[then]*(1+rounding) {
				kept[then], open[then], filled = wanted[then]/load, false, true
			}
		}
		if !filled || !slices.Contains(open, true) {
			return
		}
		for mix, row := range p.next[layer] {
			lost := 0.0
			for then, chance := range row {
				lost += chance * (1 - kept[then])
				row[then] *= kept[then]
			}
			share(row, lost, scores[mix], open)
		}
	}
}
