package traffic

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
)

// Crowd is Poisson for a crowd: the many quiet senders among whom a few targets hide.
// It has other draws, whose cost follows the messages and not the senders.
func Crowd(rates []float64, seed uint64) Pattern {
	c := &byMessage{rates: rates, seed: rng.Derive(seed, "crowd", 0)}
	for _, rate := range rates {
		c.load += rate
		c.ends = append(c.ends, c.load)
	}
	if slices.Min(rates) == slices.Max(rates) {
		c.ends = nil
	}
	return c
}

// byMessage lays the senders' rates end to end, and drops a Poisson process of rate 1 on that line.
type byMessage struct {
	rates []float64
	ends  []float64 // nil if the rates are equal
	load  float64
	seed  uint64
}

func (c *byMessage) Rates() []float64 { return c.rates }

func (c *byMessage) Count(first int, x []int32) { countDensely(c, first, len(c.rates), x) }

func (c *byMessage) CountSparse(first, rounds int, x *sparse.Counts) {
	x.Reset(len(c.rates))
	var stream rand.PCG
	r := rand.New(&stream)
	for round := first; round < first+rounds; round++ {
		stream = rng.Stream(c.seed, round)
		for at := r.ExpFloat64(); at < c.load; at += r.ExpFloat64() {
			x.Add(int32(c.senderAt(at)), 1)
		}
		x.EndRow()
	}
}

func (c *byMessage) senderAt(at float64) int {
	if c.ends == nil {
		return min(int(at/c.load*float64(len(c.rates))), len(c.rates)-1)
	}
	i, _ := slices.BinarySearch(c.ends, math.Nextafter(at, c.load))
	return i
}

// BurstyCrowd is Bursty as Crowd is Poisson.
func BurstyCrowd(rates []float64, burst, duty float64, seed uint64) Pattern {
	return &burstyByMessage{
		rates: rates, whenOn: Crowd(peaks(rates, duty), seed), seed: rng.Derive(seed, "bursts", 0),
		duty: duty, memory: max(-1, 1-1/(burst*(1-duty))), seen: make([]int32, len(rates)),
	}
}

// burstyByMessage draws whether a sender is on only when it would send, given how it was last seen.
type burstyByMessage struct {
	rates  []float64
	whenOn Pattern
	seed   uint64
	duty   float64
	memory float64 // the correlation of being on from one round to the next
	seen   []int32 // by sender: 1 + the last such round, negative if it was off; 0 for never
	tried  sparse.Counts
}

func (b *burstyByMessage) Rates() []float64 { return b.rates }

func (b *burstyByMessage) Count(first int, x []int32) { countDensely(b, first, len(b.rates), x) }

func (b *burstyByMessage) CountSparse(first, rounds int, x *sparse.Counts) {
	CountSparse(b.whenOn, first, rounds, &b.tried)
	x.Reset(len(b.rates))
	var stream rand.PCG
	r := rand.New(&stream)
	for row := range rounds {
		stream = rng.Stream(b.seed, first+row)
		now := int32(first + row + 1)
		for _, cell := range b.tried.Row(row) {
			chance := b.chanceOn(b.seen[cell.Column], now)
			b.seen[cell.Column] = -now
			if r.Float64() < chance {
				b.seen[cell.Column] = now
				x.Add(cell.Column, cell.Count)
			}
		}
		x.EndRow()
	}
}

func (b *burstyByMessage) chanceOn(seen, now int32) float64 {
	switch {
	case seen > 0:
		return b.duty + (1-b.duty)*math.Pow(b.memory, float64(now-seen))
	case seen < 0:
		return b.duty - b.duty*math.Pow(b.memory, float64(now+seen))
	}
	return b.duty
}

func (b *burstyByMessage) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, b.seen)
}

func (b *burstyByMessage) UnmarshalBinary(data []byte) error {
	_, err := binary.Decode(data, binary.LittleEndian, b.seen)
	return err
}
