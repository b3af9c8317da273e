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
	t := new(Table)
	used := 0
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
	for words := burst(r.Uint64()); len(dst) > 0; {
		var done int
		words, done = t.fillUntilEscape(dst, words)
		if len(dst)-done < 5 {
			words += gamma
			for w := words.word(); done < len(dst); w, done = w>>cellBits, done+1 {
				dst[done] = int32(t.cell[w%cells])
			}
		}
		// Only the last five, and the few after them, can hold an escape.
		for i := max(0, done-9); i < done; i++ {
			if dst[i] == escape {
				dst[i] = t.rest.Draw(r.Uint64())
			}
		}
		dst = dst[done:]
	}
}

// fillUntilEscape fills five elements at a time, and stops after any five that
// hold an escape. It makes no call, so that its loop stays in registers.
//
//go:noinline
func (t *Table) fillUntilEscape(dst []int32, words burst) (_ burst, done int) {
	for done+5 <= len(dst) {
		words += gamma
		w := words.word()
		five := (*[5]int32)(dst[done:])
		a := int32(t.cell[w%cells])
		b := int32(t.cell[w>>cellBits%cells])
		c := int32(t.cell[w>>(2*cellBits)%cells])
		d := int32(t.cell[w>>(3*cellBits)%cells])
		e := int32(t.cell[w>>(4*cellBits)%cells])
		five[0], five[1], five[2], five[3], five[4] = a, b, c, d, e
		done += 5
		if a|b|c|d|e < 0 {
			break
		}
	}
	return words, done
}
