package rng

import (
	"math"
	"math/rand/v2"
)

const (
	cellBits = 12
	cells    = 1 << cellBits
	escape   = -1

	// Batch is a length for Fill that stays in the first-level cache and wastes no bits.
	Batch = 640
)

// Table samples a distribution five times from one random word, without bias.
// Each outcome owns as many whole cells as its probability covers. The cells
// left over escape to a second draw among the fractions that were cut off.
type Table struct {
	cell [cells]int16
	rest Alias
}

// NewTable takes non-negative weights with a positive sum.
func NewTable(weights []float64) *Table {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	t, used := new(Table), 0
	rest := make([]float64, len(weights))
	for i, w := range weights {
		rest[i] = w / total * cells
		if i > math.MaxInt16 {
			continue
		}
		for ; rest[i] >= 1 && used < cells; used++ {
			t.cell[used] = int16(i)
			rest[i]--
		}
	}
	if used < cells {
		t.rest = NewAlias(rest)
	}
	for ; used < cells; used++ {
		t.cell[used] = escape
	}
	return t
}

// Fill sets every element of dst to an independent outcome.
func (t *Table) Fill(dst []int32, r *rand.PCG) {
	for ; len(dst) >= 5; dst = dst[5:] {
		w := r.Uint64()
		a := int32(t.cell[w%cells])
		b := int32(t.cell[w>>cellBits%cells])
		c := int32(t.cell[w>>(2*cellBits)%cells])
		d := int32(t.cell[w>>(3*cellBits)%cells])
		e := int32(t.cell[w>>(4*cellBits)%cells])
		dst[0], dst[1], dst[2], dst[3], dst[4] = a, b, c, d, e
		if a|b|c|d|e < 0 {
			t.resolve(dst[:5], r)
		}
	}
	if len(dst) > 0 {
		w := r.Uint64()
		for i := range dst {
			dst[i] = int32(t.cell[w%cells])
			w >>= cellBits
		}
		t.resolve(dst, r)
	}
}

func (t *Table) resolve(dst []int32, r *rand.PCG) {
	for i, k := range dst {
		if k == escape {
			dst[i] = t.rest.Draw(r.Uint64())
		}
	}
}
