package adversary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/sparse"
)

// poolBelief is what the adversary knows of a lone pool. Each message that
// entered has a weight: the chance that it is real and still inside.
type poolBelief struct {
	held    float64   // messages, dummies included; X alone fixes this
	weights []float64 // by sender
	total   float64
	wLogW   float64 // Σ w·log2(w) over the messages
}

func (p poolBelief) clone() poolBelief {
	p.weights = slices.Clone(p.weights)
	return p
}

// release takes a round's arrivals, and returns the share of the pool that leaves.
func release(pool func(int) int, held *float64, arrivals float64) float64 {
	*held += arrivals
	if *held == 0 {
		return 0
	}
	released := float64(pool(int(*held)))
	share := released / *held
	*held -= released
	return share
}

// passPool turns the pending rows of z, expected and bits from what reaches the
// pool into what leaves it.
func (o *Observer) passPool(p *poolBelief, z kernel.Matrix) {
	scaled := func(share float64) float64 { // p.wLogW if every weight were so scaled
		if share == 0 {
			return 0
		}
		return share * (p.wLogW + p.total*math.Log2(share))
	}
	for r := range z.Rows {
		totals := o.expected.Row(o.lag + r)
		floats.Add(p.weights, z.Row(r))
		p.total += totals[totalCount]
		p.wLogW += totals[totalCover]
		share := release(o.Pool, &p.held, math.Round(totals[totalSharp]))

		floats.ScaleTo(z.Row(r), share, p.weights)
		totals[totalCount] = share * p.total
		totals[totalCover] = 0
		o.bits.Row(r)[totalCount] = scaled(share)

		p.wLogW = scaled(1 - share)
		p.total *= 1 - share
		for i, w := range p.weights {
			p.weights[i] = w * (1 - share)
			if w < 1e-100 { // denormal numbers are slow
				p.weights[i] = 0
			}
		}
	}
}

// throughPool returns X as it reaches the pool, and the share that leaves in each round.
func (c *Config) throughPool(sent *sparse.Counts) (*sparse.Counts, []float64) {
	x, lag := *sent, min(len(c.Delay)-1, sent.Rows())
	x.Ends = slices.Concat(make([]int, lag), x.Ends[:x.Rows()-lag])
	x.Cells = x.Cells[:x.Ends[x.Rows()-1]]
	shares, held := make([]float64, x.Rows()), 0.0
	for r := range shares {
		arrivals := 0.0
		for _, cell := range x.Row(r) {
			arrivals += float64(cell.Count)
		}
		shares[r] = release(c.Pool, &held, arrivals)
	}
	return &x, shares
}
