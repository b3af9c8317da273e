package links

import (
	"math"
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
)

// nobody fills the places of the watched where the senders are fewer.
const nobody = -2

// rota says which senders are watched when. Time is cut into slices, each of
// which gives one sample of ε and δ. Unless the senders are alike, each watches others.
type rota struct {
	active      []int32   // the senders who emit
	chances     []float64 // by sender, of being drawn; nil if the watched never change
	draw        rng.Alias
	warm, slice float64 // the time after which a newly watched sender's beliefs hold, and that of a slice
}

// pairs sums over the real packets of one watched sender and each of the others.
type pairs struct{ All, Possible, Logs float64 }

func newRota(config *Config) (c rota) {
	slowest := math.Inf(1)
	for i, rate := range config.Rates {
		if rate > 0 {
			c.active = append(c.active, int32(i))
			slowest = min(slowest, rate)
		}
	}
	// By then every sender has been heard, or what it sent before has become negligible.
	c.warm = max(config.Clear+min(12/slowest, 25*config.Clear), 1e-6)
	c.slice = c.warm
	if config.Alike || len(c.active) <= watched {
		return c
	}
	// Busy senders are drawn more often and count for less, or a few slices would decide all.
	load := signal.Sum(config.Real)
	c.chances = make([]float64, len(config.Rates))
	for _, i := range c.active {
		c.chances[i] = 1/float64(len(c.active)) + config.Real[i]/load
	}
	c.draw = rng.NewAlias(c.chances)
	c.slice *= 4
	return c
}

// rival scores the beliefs of a watched sender's packet as it leaves.
func (o *Observer) rival(sender int32, beliefs []float64) {
	o.Rivalled++
	weight := 0.0
	for _, w := range o.Watched {
		if w == sender { // a draw may repeat
			weight++
		}
	}
	own := max(beliefs[slices.Index(o.Watched[:], sender)], negligible)
	for k, other := range o.Watched {
		if other == sender || other == nobody {
			continue
		}
		pair := weight
		if o.chances != nil {
			pair /= o.chances[sender] * o.chances[other]
		}
		o.Slice.All += pair
		if beliefs[k] >= negligible {
			o.Slice.Possible += pair
			o.Slice.Logs += pair * math.Log(own/beliefs[k])
		}
	}
}

func (o *Observer) endSlice() {
	if s := o.Slice; s.All > 0 {
		o.Epsilon.add(s.Possible, s.Logs)
		o.Delta.add(s.All, s.All-s.Possible)
	}
	o.Slice = pairs{}
}

func (o *Observer) nextSlice(time float64) {
	o.endSlice()
	n := math.Floor(time / o.slice)
	o.Until = (n + 1) * o.slice
	if o.chances != nil && int64(n) != o.Draw {
		o.watch(int64(n))
	}
}

// watch draws the senders of a slice, and forgets those before.
func (o *Observer) watch(slice int64) {
	o.Draw = slice
	o.From = float64(slice)*o.slice + o.warm
	r := rng.New(o.Seed, int(slice))
	for k := range o.Watched {
		switch {
		case o.chances != nil:
			o.Watched[k] = o.draw.Draw(r.Uint64())
		case k < len(o.active):
			o.Watched[k] = o.active[k]
		default:
			o.Watched[k] = nobody
		}
	}
	for i := range o.mixes {
		m := &o.mixes[i]
		clear(m.Mean[tags:])
		for k := range m.cohorts {
			clear(m.cohorts[k].Sum[tags:])
		}
	}
}
