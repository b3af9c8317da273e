// Package route says how packets choose one mix in each layer of a network, and what follows from that.
// Layers and their mixes count from 0.
package route

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/signal"
)

// Plan is the routes of all real packets together. Each mix of a route depends only on the one before.
type Plan struct {
	// Loads has, by layer and mix, the share of the packets that pass it.
	Loads [][]float64
	// next has, for each layer but the last, the chances of the next layer's mixes by the
	// mix at hand. It is nil where the layers are chosen independently, by their Loads.
	next [][][]float64
	// Guard is the layer in which each sender keeps one mix, or -1. The plan is then the mean over all deals of those.
	Guard int
}

// Weighted returns the plan that chooses each layer's mix by its weight, which is above 0.
func Weighted(weights [][]float64) *Plan {
	p := &Plan{Guard: -1}
	for _, layer := range weights {
		p.Loads = append(p.Loads, signal.Normalize(slices.Clone(layer)))
	}
	return p
}

// Next returns the chances of the next layer's mixes for a packet in some mix.
func (p *Plan) Next(layer, mix int) []float64 {
	if p.next == nil {
		return p.Loads[layer+1]
	}
	return p.next[layer][mix]
}

// onward returns how much reaches each mix of the next layer, of so much in each mix of one.
func (p *Plan) onward(layer int, shares []float64) []float64 {
	reached := make([]float64, len(p.Loads[layer+1]))
	if p.next == nil {
		return floats.ScaleTo(reached, signal.Sum(shares), p.Loads[layer+1])
	}
	for mix, share := range shares {
		if share > 0 {
			floats.AddScaled(reached, share, p.next[layer][mix])
		}
	}
	return reached
}

// before returns the chances of a layer's mixes for a packet that goes on to some mix of the next.
func (p *Plan) before(layer, then int) []float64 {
	chances := slices.Clone(p.Loads[layer])
	if p.next == nil || p.Loads[layer+1][then] == 0 {
		return chances
	}
	for mix := range chances {
		chances[mix] *= p.next[layer][mix][then] / p.Loads[layer+1][then]
	}
	return chances
}

// DealGuards returns each sender's guard, or nil if there are none. The mixes get senders in proportion to their
// loads, as nearly as can be, and each sender's chance of a mix is exactly its load.
func (p *Plan) DealGuards(senders int, r *rand.Rand) []int32 {
	if p == nil || p.Guard < 0 {
		return nil
	}
	ends := floats.CumSum(make([]float64, len(p.Loads[p.Guard])), p.Loads[p.Guard])
	guards, offset, mix := make([]int32, senders), r.Float64(), 0
	for place, sender := range r.Perm(senders) {
		for mix < len(ends)-1 && ends[mix] <= (float64(place)+offset)/float64(senders)*ends[len(ends)-1] {
			mix++
		}
		guards[sender] = int32(mix)
	}
	return guards
}

// Entropy returns, in bits, that of a packet's last mix given its first.
func (p *Plan) Entropy() (bits float64) {
	last := len(p.Loads) - 1
	if last == 0 {
		return 0
	}
	if p.next == nil {
		return entropy(p.Loads[last])
	}
	matrix := func(layer int) *mat.Dense {
		return mat.NewDense(len(p.Loads[layer]), len(p.Loads[layer+1]), slices.Concat(p.next[layer]...))
	}
	product := matrix(0)
	for layer := 1; layer < last; layer++ {
		further := new(mat.Dense)
		further.Mul(product, matrix(layer))
		product = further
	}
	for mix, load := range p.Loads[0] {
		bits += load * entropy(product.RawRowView(mix))
	}
	return bits
}

func entropy(chances []float64) (bits float64) {
	for _, p := range chances {
		if p > 0 {
			bits -= p * math.Log2(p)
		}
	}
	return bits
}

// Latency gives that from a mix of some layer to one of the next.
type Latency func(layer, mix, then int) float64

// Mean returns the latency of a route from its first mix to its last.
func (p *Plan) Mean(latency Latency) (mean float64) {
	for layer, loads := range p.Loads[:len(p.Loads)-1] {
		for mix, load := range loads {
			for then, chance := range p.Next(layer, mix) {
				mean += load * chance * latency(layer, mix, then)
			}
		}
	}
	return mean
}
