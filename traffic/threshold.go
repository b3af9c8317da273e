package traffic

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
)

// Threshold returns the traffic of timed in rounds that each end after the
// given number of messages. The messages of one timed round come in random order.
func Threshold(timed Pattern, messages int, seed uint64) Pattern {
	rates := signal.Normalize(slices.Clone(timed.Rates()))
	seed = rng.Derive(seed, "threshold", 0)
	for i := range rates {
		rates[i] *= float64(messages)
	}
	switch timed.(type) {
	case independent, *byMessage:
		return &turns{rates, rng.NewAlias(rates), messages, seed}
	}
	return &threshold{timed: timed, rates: rates, messages: messages, seed: seed}
}

// turns is merged Poisson senders, who take turns at random however slow they are.
type turns struct {
	rates    []float64
	who      rng.Alias
	messages int
	seed     uint64
}

func (t *turns) Rates() []float64 { return t.rates }

func (t *turns) Count(first int, x []int32) {
	independent{t.rates, t.seed, func(row []int32, r *rand.PCG) {
		clear(row)
		for range t.messages {
			row[t.who.Draw(r.Uint64())]++
		}
	}}.Count(first, x)
}

func (t *turns) CountSparse(first, rounds int, x *sparse.Counts) {
	var hits []sparse.Hit
	for row := range rounds {
		r := rng.Stream(t.seed, first+row)
		for range t.messages {
			hits = append(hits, sparse.Hit{Row: int32(row), Column: t.who.Draw(r.Uint64())})
		}
	}
	new(sparse.Tally).Count(x, len(t.rates), rounds, hits)
}

type threshold struct {
	timed    Pattern
	rates    []float64
	messages int
	seed     uint64

	tick    int     // the next timed round
	waiting []int32 // the senders of the messages left from the last one
}

func (t *threshold) Rates() []float64 { return t.rates }

func (t *threshold) Count(_ int, x []int32) {
	clear(x)
	counts := make([]int32, len(t.rates))
	for row := range slices.Chunk(x, len(t.rates)) {
		for range t.messages {
			for len(t.waiting) == 0 {
				t.refill(counts)
			}
			last := len(t.waiting) - 1
			row[t.waiting[last]]++
			t.waiting = t.waiting[:last]
		}
	}
}

func (t *threshold) refill(counts []int32) {
	t.timed.Count(t.tick, counts)
	for i, count := range counts {
		for range count {
			t.waiting = append(t.waiting, int32(i))
		}
	}
	rng.New(t.seed, t.tick).Shuffle(len(t.waiting), func(a, b int) { t.waiting[a], t.waiting[b] = t.waiting[b], t.waiting[a] })
	t.tick++
}

func (t *threshold) MarshalBinary() ([]byte, error) {
	inner, err := stateOf(t.timed).MarshalBinary()
	var data bytes.Buffer
	w := wire.Writer{W: &data}
	w.Bytes(inner)
	w.Int(int64(t.tick))
	w.Int(int64(len(t.waiting)))
	for _, sender := range t.waiting {
		w.Int(int64(sender))
	}
	return data.Bytes(), err
}

func (t *threshold) UnmarshalBinary(data []byte) error {
	r := wire.Reader{R: bytes.NewReader(data)}
	r.Require(stateOf(t.timed).UnmarshalBinary(r.Bytes()) == nil)
	t.tick = r.Count(math.MaxInt)
	t.waiting = make([]int32, r.Count(len(data)))
	for k := range t.waiting {
		t.waiting[k] = int32(r.Count(len(t.rates) - 1))
	}
	return r.Err
}
