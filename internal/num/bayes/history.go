package bayes

import (
	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
)

// history follows the posterior means from step to step. Where a few senders
// could each explain the same receivers, the iteration wanders among confident
// answers instead of settling, and their average is nearer the posterior mean
// than any one of them.
type history struct {
	steps, most int
	last, sum   kernel.Matrix
	moved       []float64 // by sender: the last step, squared
	unrest      []float64 // the same, summed over the steps by which it should have settled
}

func newHistory(senders, receivers int) *history {
	return &history{
		most: mostSteps,
		last: kernel.New(senders, receivers), sum: kernel.New(senders, receivers),
		moved: make([]float64, senders), unrest: make([]float64, senders),
	}
}

func (h *history) add(mean kernel.Matrix) {
	h.steps++
	for i := range mean.Rows {
		step := h.last.Row(i)
		floats.Sub(step, mean.Row(i))
		h.moved[i] = floats.Dot(step, step)
		if h.steps > h.most/2 {
			h.unrest[i] += h.moved[i]
		}
		floats.Add(h.sum.Row(i), mean.Row(i))
	}
	h.last.Copy(mean)
}

// estimate ends the history. It returns the last step for a row at rest, and
// passes smoothly to the average for a restless one.
func (h *history) estimate() kernel.Matrix {
	const halfway = 0.01
	for i, unrest := range h.unrest {
		blend := unrest / (unrest + halfway)
		floats.Scale(1-blend, h.last.Row(i))
		floats.AddScaled(h.last.Row(i), blend/float64(h.steps), h.sum.Row(i))
	}
	return h.last
}
