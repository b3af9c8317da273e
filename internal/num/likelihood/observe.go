package likelihood

import (
	"slices"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// output is a cell of Y.
type output struct {
	round int32 // a row of observation.z
	count int32
}

// observation is a problem laid out by receiver. Rounds without outputs are
// left out: as the rows of P sum to 1, they do not tell profiles apart.
type observation struct {
	senders, receivers int
	rounds             int // those without outputs too
	z                  [][]source
	fitted             int        // the rows of z from here on are the held-out rounds
	y                  [][]output // by receiver, rounds ascending
	dummies            []float64
	own                []int // by sender, or -1
	owner              []int // by receiver, or -1
	ownShare           float64

	dense           bool
	zs, zt, squares kernel.Matrix // if dense: Z, Zᵀ and Z∘Z
}

func observe(p Problem, how plan) *observation {
	o := &observation{senders: p.X.Width, receivers: p.Y.Width, rounds: p.Y.Rows(), dense: how.dense, ownShare: min(1, max(0, p.OwnShare))}
	o.dummies = make([]float64, o.receivers)
	copy(o.dummies, p.Dummies)
	o.own = slices.Repeat([]int{-1}, o.senders)
	o.owner = slices.Repeat([]int{-1}, o.receivers)
	for i, j := range p.Own {
		if j >= 0 && o.receivers > 1 {
			o.own[i] = j
			o.owner[j] = i
		}
	}

	var rounds []int
	for r := range p.Y.Rows() {
		if len(p.Y.Row(r)) > 0 {
			rounds = append(rounds, r)
		}
	}
	tail := kTail
	if o.dense {
		tail = 1.07e-4
	}
	z := expected(p, rounds, tail)
	if p.Real != nil {
		for _, row := range z {
			for k, s := range row {
				row[k].z *= float32(max(0, p.Real[s.sender]))
			}
		}
	}

	sizes := make([]int, o.receivers)
	for _, cell := range p.Y.Cells {
		sizes[cell.Column]++
	}
	o.y = make([][]output, o.receivers)
	for j, size := range sizes {
		o.y[j] = make([]output, 0, size)
	}
	for _, held := range []bool{false, true} {
		o.fitted = len(o.z)
		for k, r := range rounds {
			if heldOut(k, len(rounds)) != held {
				continue
			}
			for _, cell := range p.Y.Row(r) {
				o.y[cell.Column] = append(o.y[cell.Column], output{int32(len(o.z)), cell.Count})
			}
			o.z = append(o.z, z[k])
		}
	}
	if o.dense {
		o.fillDense()
	}
	return o
}

// heldOut picks every fifth block of rounds.
func heldOut(round, rounds int) bool { return round*min(rounds, int(kBlock))/rounds%5 == 2 }

// popularity returns the receivers' shares of the real outputs before a row of
// z. It shrinks them toward equal shares by as much as chance explains their
// spread (James and Stein 1961), and leaves none at 0.
func (o *observation) popularity(end int) []float64 {
	shares := make([]float64, o.receivers)
	seen := 0.0
	for j, outputs := range o.y {
		for _, out := range outputs {
			if int(out.round) < end {
				shares[j] += float64(out.count)
			}
		}
		seen += shares[j]
		shares[j] = max(0, shares[j]-o.dummies[j]*float64(o.rounds)*float64(end)/float64(max(1, len(o.z))))
	}
	mean := signal.Sum(shares) / float64(o.receivers)
	spread := 0.0
	for _, share := range shares {
		spread += (share - mean) * (share - mean)
	}
	shrink := min(1, (seen+1)/(spread+1e-9))
	for j, share := range shares {
		shares[j] = (1-shrink)*share + shrink*mean + 1e-9
	}
	return signal.Normalize(shares)
}
