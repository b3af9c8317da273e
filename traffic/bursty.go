package traffic

import (
	"errors"
	"slices"

	"mixsim/internal/num/rng"
)

// Bursty returns senders that switch on and off independently. Each is on for a
// share duty of the rounds, in bursts of geometric length with mean burst, and
// is then Poisson at rate/duty. It needs burst ≥ 1 and 0 < duty ≤ burst/(burst+1),
// so that a pause lasts at least a round.
func Bursty(rates []float64, burst, duty float64, seed uint64) Pattern {
	b := &bursty{
		rates: rates, whenOn: Poisson(peaks(rates, duty), seed), seed: rng.Derive(seed, "bursts", 0), on: make([]byte, len(rates)),
		flip: [2]*rng.Table{coin(min(1, duty/(1-duty)/burst)), coin(1 / burst)},
	}
	first, r := make([]int32, len(rates)), rng.Stream(b.seed, -1)
	coin(duty).Fill(first, &r) // start in the steady state
	for i, on := range first {
		b.on[i] = byte(on)
	}
	return b
}

func peaks(rates []float64, duty float64) []float64 {
	peak := slices.Clone(rates)
	for i := range peak {
		peak[i] /= duty
	}
	return peak
}

func coin(p float64) *rng.Table { return rng.NewTable([]float64{1 - p, p}) }

type bursty struct {
	rates  []float64
	whenOn Pattern
	flip   [2]*rng.Table // whether a sender that is off, or on, switches
	seed   uint64
	on     []byte // 0 or 1, for the next round
}

func (b *bursty) Rates() []float64 { return b.rates }

func (b *bursty) Count(first int, x []int32) {
	b.whenOn.Count(first, x)
	n := len(b.on)
	flips := make([]int32, 2*n)
	for row := range len(x) / n {
		r := rng.Stream(b.seed, first+row)
		b.flip[0].Fill(flips[:n], &r)
		b.flip[1].Fill(flips[n:], &r)
		for i, on := range b.on {
			x[row*n+i] *= int32(on)
			b.on[i] ^= byte(flips[int(on)*n+i])
		}
	}
}

func (b *bursty) MarshalBinary() ([]byte, error) { return slices.Clone(b.on), nil }

func (b *bursty) UnmarshalBinary(data []byte) error {
	if len(data) != len(b.on) || slices.Max(data) > 1 {
		return errors.New("not the state of these bursty senders")
	}
	copy(b.on, data)
	return nil
}
