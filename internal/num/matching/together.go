package matching

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// FindBursts weighs inputs whose messages enter as so many packets at once, among single dummies. Messages
// and dummies are each sender's rates in a round. Whole says that an input is all packets of a round.
func FindBursts(inputs []Input, packets int, messages, dummies []float64, whole bool) {
	for order := bySender(inputs); len(order) > 0; {
		together, count := sameMoment(inputs, order)
		if sender := inputs[order[0]].Sender; sender != FromMix {
			real := math.Floor(count / float64(packets))
			if whole {
				real = likelyBursts(int(count), packets, messages[sender], dummies[sender])
			}
			for _, m := range order[:together] {
				inputs[m].Real = float32(real * float64(packets) / count)
			}
		}
		order = order[together:]
	}
}

// likelyBursts returns the mean number of messages among some packets, if both messages and dummies are Poisson.
func likelyBursts(count, packets int, messages, dummies float64) float64 {
	const faint = 1e-30 // keeps the logarithms finite
	logChance := func(n int, mean float64) float64 {
		logFactorial, _ := math.Lgamma(float64(n + 1))
		return float64(n)*math.Log(max(mean, faint)) - logFactorial
	}
	peak, sum, moment := math.Inf(-1), 0.0, 0.0
	for n := 0; n*packets <= count; n++ {
		chance := logChance(n, messages) + logChance(count-n*packets, dummies)
		if chance > peak {
			lower := math.Exp(peak - chance)
			peak, sum, moment = chance, sum*lower, moment*lower
		}
		weight := math.Exp(chance - peak)
		sum, moment = sum+weight, moment+weight*float64(n)
	}
	return moment / sum
}

// ByMessage returns what was seen before some time, with whole messages for packets. Each message must enter as so many packets at once, and
// receivers must get nothing else. So many packets in a row to one receiver count as a message, which leaves
// at the mean of their times. That varies less than one packet's does, unless the receiver's messages overlap.
func (e *Edges) ByMessage(packets int, until float64) *Edges {
	whole := &Edges{Known: e.Known}
	inputs, outputs := e.before(until)
	for order := bySender(inputs); len(order) > 0; {
		together, count := sameMoment(inputs, order)
		in := inputs[order[0]]
		if messages := math.Floor(count / float64(packets)); messages > 0 {
			in.Real = min(1, float32(count)*in.Real/float32(messages*float64(packets)))
			in.Count = float32(messages)
			whole.Inputs = append(whole.Inputs, in)
		}
		order = order[together:]
	}
	slices.SortStableFunc(whole.Inputs, func(a, b Input) int { return cmp.Compare(a.Time, b.Time) })
	got, sums, messages := make([]int, e.Receivers), make([]float64, e.Receivers), make([]float64, e.Receivers)
	for _, out := range outputs {
		for j, n := out.Receiver, 0; n < int(out.Count); n++ {
			sums[j] += out.Time
			if got[j]++; got[j] == packets {
				whole.Outputs = append(whole.Outputs, Output{Time: sums[j] / float64(packets), Receiver: j, Count: 1})
				got[j], sums[j] = 0, 0
				messages[j]++
			}
		}
	}
	slices.SortStableFunc(whole.Outputs, func(a, b Output) int { return cmp.Compare(a.Time, b.Time) })
	whole.Delay = e.Delay.meanOf(packets, overlapping(messages, until, e.Delay))
	return whole
}

// overlapping returns about the share of some receivers' messages whose packets mingle with another's.
func overlapping(messages []float64, rounds float64, d Delay) float64 {
	const spreads = 2 // on both sides together
	var mingled, all float64
	for _, n := range messages {
		mingled -= n * math.Expm1(-n/rounds*spreads*d.Step*d.deviation())
		all += n
	}
	return mingled / max(1, all)
}

// meanOf returns the mean of so many delays, which for a share of the messages varies as one delay does.
func (d Delay) meanOf(packets int, mingled float64) Delay {
	const mostPoints, mostPackets = 512, 256 // more would show no finer
	d, packets = d.trimmed(), min(packets, mostPackets)
	coarser := (len(d.P) + mostPoints - 1) / mostPoints
	single := make([]float64, len(d.P)/coarser+2)
	for k, p := range d.P {
		late := float64(k%coarser) / float64(coarser)
		single[k/coarser] += p * (1 - late)
		single[k/coarser+1] += p * late
	}
	points := 1 << math.Ilogb(float64(2*packets*len(single)))
	fft := fourier.NewFFT(points)
	spectrum := fft.Coefficients(nil, append(make([]float64, 0, points), single...)[:points])
	for f, one := range spectrum {
		spectrum[f] = cmplx.Pow(one, complex(float64(packets), 0))
	}
	mean := Delay{Start: d.Start, Step: d.Step * float64(coarser) / float64(packets), P: fft.Sequence(nil, spectrum)[:packets*len(single)]}
	for k, p := range mean.P {
		nearest := min(len(single)-1, (k+packets/2)/packets)
		mean.P[k] = (1-mingled)*max(0, p)/float64(points) + mingled*single[nearest]/float64(packets)
	}
	return mean
}
