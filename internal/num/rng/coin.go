package rng

import (
	"math"
	"math/rand/v2"
)

// Coin is a probability, as a binary fraction of 64 digits.
type Coin uint64

// NewCoin takes a probability. That of 1 becomes 1 − 2⁻⁶⁴.
func NewCoin(p float64) Coin {
	if p >= 1 {
		return math.MaxUint64
	}
	return Coin(math.Ldexp(p, 64))
}

// Fill sets every bit of dst independently with the coin's probability, without
// bias. Each bit compares a uniform number of its own with the coin, a digit at
// a time until they differ, so 64 tosses take about nine random words.
func (c Coin) Fill(dst []uint64, r *rand.PCG) {
	words := burst(r.Uint64())
	for i := range dst {
		t := tosses{open: math.MaxUint64, digits: int64(c), words: words}
		if c<<4 != 0 { // eight steps are taken even if needless, as a branch would mispredict
			t = t.step().step().step().step().step().step().step().step()
		}
		for t.open != 0 && t.digits != 0 {
			t = t.step()
		}
		dst[i] = t.heads
		words = t.words
	}
}

// tosses is 64 comparisons under way.
type tosses struct {
	heads, open uint64
	digits      int64 // those of the coin that are left
	words       burst
}

// step ends the comparisons whose next digit differs from the coin's.
func (t tosses) step() tosses {
	differs := (t.words + gamma).word() & t.open
	return tosses{t.heads | differs&uint64(t.digits>>63), t.open ^ differs, t.digits << 1, t.words + gamma}
}
