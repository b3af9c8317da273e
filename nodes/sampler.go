package nodes

import (
	"math/rand/v2"

	"mixsim/delay"
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// sampler draws a message's delay in either of two exact ways. A table gives
// it at once. For many messages it is faster to toss a coin for each message, whether
// it leaves now, then for each of the others, whether it leaves next, and so on,
// since vector instructions can part the messages by their coins.
type sampler struct {
	whole *rng.Table
	coins []rng.Coin // for the first delays, each given that no shorter one was drawn
	later *rng.Table // for the messages that pass every coin; nil if one delay is left
}

// manyMessages is the number of messages from which coins beat a table.
const manyMessages = 48

func newSampler(d delay.PMF) *sampler {
	const leastChance, mostCoins = 0.15, 12 // beyond these a pass over the messages takes too few
	s := &sampler{whole: rng.NewTable(d)}
	for k := 0; k < min(len(d)-1, mostCoins); k++ {
		chance := d[k] / signal.Sum(d[k:])
		if chance < leastChance {
			break
		}
		s.coins = append(s.coins, rng.NewCoin(chance))
	}
	if k := len(s.coins); k > 0 && k < len(d)-1 {
		s.later = rng.NewTable(d[k:])
	}
	return s
}

// tosser is the room for the coins of one batch.
type tosser [rng.Batch / 64]uint64

// toss moves each of at most rng.Batch messages to taken with the coin's probability.
func (t *tosser) toss(coin rng.Coin, messages, taken []sim.Message, r *rand.PCG) (rest, longer []sim.Message) {
	coin.Fill(t[:(len(messages)+63)/64], r)
	return kernel.Split(messages, taken, t[:])
}
