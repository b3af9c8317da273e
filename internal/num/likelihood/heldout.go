package likelihood

import "math"

const (
	// mostSteps bounds the search, and so the work.
	mostSteps = 24
	// cushion is the share of popularity in a prediction, so that a few surprises do not decide.
	cushion = 0.003

	// Differences in log-likelihood.
	slight  = 0.01 // means nothing, and keeps rounding from breaking a tie
	telling = 10   // is more than chance
)

// isHeldOut picks every fifth of 50 blocks. Single rounds would not do: real
// conversations come in bursts, so their neighbours give them away.
func isHeldOut(round, rounds int) bool { return round*min(rounds, 50)/rounds%5 == 2 }

// bestSteps returns the number of steps that predicts the held-out rounds best, and its score.
func bestSteps(f *fit) (best int, highest float64) {
	start := f.scoredStep()
	highest = start
	lowest := start
	for step := 1; step <= mostSteps; step++ {
		score := f.scoredStep()
		gain := score - highest
		if gain > slight {
			best = step
			highest = score
		}
		lowest = min(lowest, score)
		done := step > best+best/4
		if f.hurried {
			done = gain < 0.01*(highest-start)
		}
		// Heavy traffic starts slowly, and its first scores wander.
		if done && highest-lowest > telling {
			break
		}
	}
	if highest < start+telling/2 {
		return 0, start
	}
	return best, highest
}

// refitSteps returns the steps for all rounds, which bear a closer fit than four fifths do.
func refitSteps(best int) int { return best + max(0, best-4)/4 }

// heldSums are sums over the held-out rounds.
type heldSums struct {
	loads   []float64 // of Z, by held-out row
	inputs  []float64 // of Z, by sender
	outputs []float64 // of Y, by receiver
}

func (o *observation) heldOutSums() heldSums {
	h := heldSums{make([]float64, o.rows-o.heldOut), make([]float64, o.senders), make([]float64, o.receivers)}
	for k := range h.loads {
		for _, s := range o.z.row(o.heldOut + k) {
			h.loads[k] += float64(s.z)
			h.inputs[s.sender] += float64(s.z)
		}
	}
	for j, outputs := range o.y {
		for _, out := range outputs {
			if int(out.row) >= o.heldOut {
				h.outputs[j] += float64(out.count)
			}
		}
	}
	return h
}

// scoredStep takes a step, and returns the log-likelihood that P gave before
// it to the held-out outputs' rounds, given their receivers. How much each
// receiver gets is left out: in a crowd its noise would drown the targets.
func (f *fit) scoredStep() float64 {
	score := -f.logTotals()
	f.step()
	for _, w := range f.workers {
		score += w.score
	}
	return score
}

// judge adds a held-out output of receiver j, with the given mean, to the score.
func (w *worker) judge(j int, out output, mean float64) {
	mean += cushion * w.popular[j] * w.held.loads[int(out.row)-w.heldOut]
	w.score += float64(out.count) * math.Log(mean)
}

// logTotals sums, over the held-out outputs, the logarithm of their receiver's means in all held-out rounds.
func (f *fit) logTotals() (sum float64) {
	base := 0.0
	for i, z := range f.held.inputs {
		base += z * (f.base[i] + cushion)
	}
	for j, y := range f.held.outputs {
		if y == 0 {
			continue
		}
		sent := base * f.popular[j]
		for _, c := range f.contacts[j] {
			sent += f.held.inputs[c.sender] * f.scale[c.sender] * c.weight
		}
		if i := f.owner[j]; i >= 0 {
			sent += f.held.inputs[i] * (f.ownShare - f.base[i]*f.popular[j])
		}
		sum += y * math.Log(max(0, sent)+f.loopsOf(j).held+f.background(j)*float64(len(f.held.loads)))
	}
	return sum
}
