package likelihood

import (
	"slices"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// output is a cell of Y.
type output struct {
	row   int32 // of observation.z
	count int32
	loops float32 // the part of its mean that is dummies coming back
}

// observation is a problem laid out by receiver. Rounds without outputs are
// left out: as the rows of P sum to 1, they do not tell profiles apart.
type observation struct {
	plan
	senders, receivers int
	z                  inputs
	rows               int        // of z
	heldOut            int        // the first row of the held-out rounds, which come last
	y                  [][]output // by receiver, rows ascending
	rounds             int        // with or without outputs
	dummies            []float64
	looped             []looped // by receiver, or nil
	own                []int    // by sender, or -1
	owner              []int    // by receiver, or -1
	ownShare           float64
	held               heldSums
	full               kernel.Table // on the dense path
}

func observe(p Problem, how plan) *observation {
	o := &observation{plan: how, senders: p.X.Width, receivers: p.Y.Width, rounds: p.Y.Rows()}
	o.dummies = make([]float64, o.receivers)
	for j, rate := range p.Dummies {
		o.dummies[j] = max(0, rate)
	}
	o.ownShare = min(1, max(0, p.OwnShare))
	o.own = slices.Repeat([]int{-1}, o.senders)
	o.owner = slices.Repeat([]int{-1}, o.receivers)
	for i, j := range p.Own {
		if j >= 0 && o.receivers > 1 {
			o.own[i] = j
			o.owner[j] = i
		}
	}
	o.arrange(p)
	o.held = o.heldOutSums()
	if o.dense {
		o.full = o.z.full(o.senders)
	}
	return o
}

// arrange fills z and y, with the held-out rounds last.
func (o *observation) arrange(p Problem) {
	var busy []int
	for r := range o.rounds {
		if len(p.Y.Row(r)) > 0 {
			busy = append(busy, r)
		}
	}
	o.rows = len(busy)
	o.z = expected(p, busy, o.plan)
	loops := o.expectLoops(p, busy)

	sizes := make([]int, o.receivers)
	for _, cell := range p.Y.Cells {
		sizes[cell.Column]++
	}
	o.y = make([][]output, o.receivers)
	for j, size := range sizes {
		o.y[j] = make([]output, 0, size)
	}
	spans := make([]span, 0, o.rows)
	for _, held := range []bool{false, true} {
		o.heldOut = len(spans)
		for k, r := range busy {
			if isHeldOut(k, o.rows) != held {
				continue
			}
			cells := p.Y.Row(r)
			for c, cell := range cells {
				out := output{row: int32(len(spans)), count: cell.Count}
				if loops != nil {
					out.loops = loops[p.Y.Ends[r]-len(cells)+c]
				}
				o.y[cell.Column] = append(o.y[cell.Column], out)
			}
			spans = append(spans, o.z.spans[k])
		}
	}
	o.z.spans = spans
}

// popularity returns the receivers' shares of the real outputs in the first
// rows. It shrinks them toward equal shares by as much as chance explains their
// spread (James and Stein 1961), and leaves none at 0.
func (o *observation) popularity(rows int) []float64 {
	rounds := float64(o.rounds) * float64(rows) / float64(max(1, o.rows))
	shares := make([]float64, o.receivers)
	noise := 1.0
	for j, outputs := range o.y {
		for _, out := range outputs {
			if int(out.row) < rows {
				shares[j] += float64(out.count)
			}
		}
		noise += shares[j]
		shares[j] -= o.loopsOf(j).fitted
		if rows > o.heldOut {
			shares[j] -= o.loopsOf(j).held
		}
		shares[j] = max(0, shares[j]-o.dummies[j]*rounds)
	}
	mean := signal.Sum(shares) / float64(o.receivers)
	spread := 0.0
	for _, share := range shares {
		spread += (share - mean) * (share - mean)
	}
	shrink := noise / max(noise, spread)
	for j, share := range shares {
		shares[j] = (1-shrink)*share + shrink*mean + 1e-9
	}
	return signal.Normalize(shares)
}
