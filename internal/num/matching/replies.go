package matching

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Replies estimates P from the inputs before some time, without any output. People answer each other, so two who
// write to each other send at the same times. It needs Own. Finest is the least time that the inputs tell apart.
func (e *Edges) Replies(until, finest float64) mat.Matrix {
	const fewestBins, finer, binsPerInput = 16, 4, 16
	inputs, _ := e.before(until)
	evidence := make([]float64, e.Senders*e.Senders)
	for bins := float64(fewestBins); ; bins *= finer {
		length := max(finest, until/bins)
		addCorrelations(evidence, inputs, e.Senders, length, math.Ceil(until/length))
		if length == finest || bins > binsPerInput*float64(len(inputs)) {
			break
		}
	}
	p := mat.NewDense(e.Senders, e.Receivers, nil)
	for i := range e.Senders {
		const power, doubt = 4, 100 // the others' total weight, which a pair of about three standard deviations equals
		row, sum := p.RawRowView(i), 0.0
		for other, j := range e.Own {
			if j >= 0 && other != i {
				row[j] = math.Pow(max(0, evidence[i*e.Senders+other]), power)
				sum += row[j]
			}
		}
		for j := range row {
			row[j] = (row[j] + doubt/float64(len(row))) / (sum + doubt)
		}
	}
	return p
}

// addCorrelations adds, for each two senders, that of the roots of their counts in so many bins, in standard deviations.
func addCorrelations(evidence []float64, inputs []Input, senders int, length, bins float64) {
	products, sums, counts := make([]float64, len(evidence)), make([]float64, senders), make([]float64, senders)
	var active []int32
	for len(inputs) > 0 {
		for bin := math.Floor(inputs[0].Time / length); len(inputs) > 0 && math.Floor(inputs[0].Time/length) == bin; inputs = inputs[1:] {
			if counts[inputs[0].Sender] == 0 {
				active = append(active, inputs[0].Sender)
			}
			counts[inputs[0].Sender] += float64(inputs[0].Count*inputs[0].Real) + math.SmallestNonzeroFloat32
		}
		for _, i := range active {
			counts[i] = math.Sqrt(counts[i])
			sums[i] += counts[i]
		}
		for _, i := range active {
			for _, other := range active {
				products[int(i)*senders+int(other)] += counts[i] * counts[other]
			}
		}
		for _, i := range active {
			counts[i] = 0
		}
		active = active[:0]
	}
	covariance := func(i, other int) float64 { return products[i*senders+other] - sums[i]*sums[other]/bins }
	for k := range evidence {
		const rounding = 1e-12
		i, other := k/senders, k%senders
		if scale := covariance(i, i) * covariance(other, other); scale > rounding {
			evidence[k] += math.Sqrt(bins) * covariance(i, other) / math.Sqrt(scale)
		}
	}
}

// RepliesCost is that of Replies, where so many senders are active in the shortest bin around an input.
func RepliesCost(s Size, around float64) Cost {
	const scales, perPair = 12, 2
	senders := float64(s.Senders)
	pairs := scales*senders*senders + 2*s.Inputs*min(senders, around+senders/scales)
	return Cost{1e-9 * (perPair*pairs + scales*perPacket*s.Inputs), (inputBytes+outputBytes)*s.Inputs + entryBytes*senders*float64(max(s.Senders, s.Receivers))}
}
