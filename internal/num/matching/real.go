package matching

import (
	"cmp"
	"math"
	"slices"
)

// Stream says that a sender writes Rate messages in a round, which wait for
// slots. Each packet that it emits is taken to carry the share Take of those that wait.
type Stream struct{ Rate, Take float64 }

// MostReal keeps a stream's packet from being taken for a message for certain.
const MostReal = 0.99

// bySender lists the positions of the inputs by sender, and then by time.
func bySender(inputs []Input) []int32 {
	var starts []int // by sender, from FromMix on
	for _, in := range inputs {
		for len(starts) < int(in.Sender-FromMix)+2 {
			starts = append(starts, 0)
		}
		starts[in.Sender-FromMix+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	order, next := make([]int32, len(inputs)), slices.Clone(starts)
	for m, in := range inputs {
		order[next[in.Sender-FromMix]] = int32(m)
		next[in.Sender-FromMix]++
	}
	for i := 1; i < len(starts); i++ {
		slices.SortStableFunc(order[starts[i-1]:starts[i]], func(a, b int32) int { return cmp.Compare(inputs[a].Time, inputs[b].Time) })
	}
	return order
}

// sameMoment counts the first inputs of an order by sender that have one sender and one time, and their packets.
func sameMoment(inputs []Input, order []int32) (together int, packets float64) {
	first := inputs[order[0]]
	for ; together < len(order) && inputs[order[together]].Sender == first.Sender && inputs[order[together]].Time == first.Time; together++ {
		packets += float64(inputs[order[together]].Count)
	}
	return together, packets
}

// Weigh sets Real. Shares and streams are by sender, or nil. Under a stream it follows the expected length of the queue, so a
// packet after a pause is the likelier to be real. Writing, unless nil, says for how long a sender wrote between two times.
func Weigh(inputs []Input, shares []float64, streams []Stream, writing func(sender int32, from, until float64) float64) {
	for m := range inputs {
		switch in := &inputs[m]; {
		case in.Sender == FromMix:
		case shares != nil:
			in.Real = float32(shares[in.Sender])
		default:
			in.Real = 1
		}
	}
	if streams == nil {
		return
	}
	sender, waiting, since := int32(FromMix), 0.0, 0.0
	for order := bySender(inputs); len(order) > 0; {
		in := inputs[order[0]]
		together, packets := sameMoment(inputs, order)
		if in.Sender != sender {
			sender, waiting, since = in.Sender, 0, 0
		}
		if sender != FromMix {
			s, pause := streams[sender], in.Time-since
			if writing != nil {
				pause = writing(sender, since, in.Time)
			}
			waiting += s.Rate * pause
			real := min(MostReal*packets, waiting*(1-math.Pow(1-s.Take, packets)))
			waiting, since = waiting-real, in.Time
			for _, m := range order[:together] {
				inputs[m].Real = float32(real / packets)
			}
		}
		order = order[together:]
	}
}
