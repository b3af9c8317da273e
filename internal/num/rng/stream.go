// Package rng derives random streams from a seed and samples discrete
// distributions from them.
//
// The derivation and the samplers are part of what a seed means: a change to
// either changes every result and orphans every checkpoint.
package rng

import (
	"math/bits"
	"math/rand/v2"
)

// burst is the state of a wyrand generator (Wang Yi), which steps by gamma. A
// sampler seeds one from its stream for each batch, because it fits a register
// and its words do not wait for each other.
type burst uint64

const gamma = 0xa0761d6478bd642f

func (x burst) word() uint64 {
	hi, lo := bits.Mul64(uint64(x), uint64(x)^0xe7037ed1a0b428db)
	return hi ^ lo
}

// mix is the SplitMix64 step, a bijection that spreads neighbouring inputs.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Derive returns the seed of the n-th part with the given purpose.
func Derive(seed uint64, purpose string, n int) uint64 {
	for _, c := range []byte(purpose) {
		seed = mix(seed) ^ uint64(c)
	}
	return mix(mix(seed) ^ uint64(n))
}

// Stream returns the n-th generator of a seed. It is cheap enough to call for
// every round, which makes a round's traffic a function of its number.
func Stream(seed uint64, n int) rand.PCG {
	hi := mix(mix(seed) + uint64(n))
	return *rand.NewPCG(hi, mix(hi^seed))
}

// New returns the n-th generator of a seed, with the methods of rand.Rand.
func New(seed uint64, n int) *rand.Rand {
	stream := Stream(seed, n)
	return rand.New(&stream)
}
