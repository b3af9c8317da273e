package adversary

import (
	"math"

	"mixsim/delay"
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// entropySums adds up, over the messages that leave, the entropy of their origin.
// With z the sum of row r of Z, one that leaves in round r has
//
//	by message: log2 z − Σ_k (X·1)[r−k]·d_k·log2 d_k / z
//	by sender:  log2 z − Σ_i Z[r,i]·log2 Z[r,i] / z
type entropySums struct {
	messages float64
	logTotal float64       // the first term of both
	surprise float64       // the second term by message
	xlogx    kernel.Matrix // the second term by sender, before the sum over i
}

func surpriseFilter(d delay.PMF) *kernel.Filter {
	weights := make([]float64, len(d))
	for k, p := range d {
		if p > 0 {
			weights[k] = p * math.Log2(p)
		}
	}
	return kernel.NewConvolution(weights)
}

func (o *Observer) foldEntropy(s *entropySums, z kernel.Matrix) {
	for r := range z.Rows {
		expected := o.expected.Row(o.lag + r)
		total, messages := expected[totalCount], o.outputs[r]
		if o.Dummies != nil || o.Loops != nil {
			messages = total // which of the outputs are real is unknown
		}
		o.weights[r] = 0
		if total > 1e-9 && messages > 0 {
			o.weights[r] = messages / total
			s.messages += messages
			s.logTotal += messages * math.Log(total) * math.Log2E
			s.surprise += o.weights[r] * (o.bits.Row(r)[totalCount] + expected[totalCover])
		}
	}
	if z.Cols > 0 {
		kernel.AddXLogX(s.xlogx, z, o.weights)
	}
}

// Entropy returns the mean entropy, in bits, of the origin of a message that
// left: over the messages that entered, and over the senders. It is not ok if
// none left. The second means nothing where the observer kept no sums.
func (e *Evidence) Entropy() (message, sender float64, ok bool) {
	s := e.entropy
	if s.messages == 0 {
		return 0, 0, false
	}
	return max(0, (s.logTotal-s.surprise)/s.messages), max(0, (s.logTotal-signal.Sum(s.xlogx.Row(0)))/s.messages), true
}
