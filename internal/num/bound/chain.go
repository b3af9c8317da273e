package bound

import (
	"math/rand/v2"
	"sort"

	"mixsim/internal/num/rng"
)

// chain walks through the worlds that fit a view.
type chain struct {
	*view
	matching
	profiles *profiles
	random   *rand.Rand
	size     int // of a part
	part     part
	shares   []share // of the junction at hand
	dealt    []int32 // by arrival: its part
	dummyIn  []int32 // by departure: the part in which it may be a dummy of the network, or none
	place    []int32 // by arrival: its position in the part at hand
}

// newChain starts at the truth.
func newChain(v *view, seed uint64) *chain {
	c := &chain{view: v, matching: v.truth.clone(), profiles: newProfiles(v.World), random: rng.New(seed, 0), size: partSize(v.Receivers)}
	c.dealt, c.place = make([]int32, len(v.arrivals)), make([]int32, len(v.arrivals))
	c.dummyIn = make([]int32, len(v.departures))
	c.part.chain = c
	for ending, author := range c.authors {
		if author != none {
			c.profiles.add(author, v.endings[ending], v.trueRank(author, v.endings[ending]))
		}
	}
	return c
}

func (w *World) trueRank(sender, receiver int32) int32 {
	for rank := 0; w.Friends != nil; rank++ {
		if w.Friends[sender][rank] == receiver {
			return int32(rank)
		}
	}
	return none
}

// sweep moves each part of each junction while the others stand still.
func (c *chain) sweep() {
	for _, j := range c.junctions {
		for _, s := range c.deal(j) {
			if len(s.departures) > 0 {
				c.part.load(j.delay, s)
				c.part.move(j.unmatched)
				c.part.store(s)
			}
		}
	}
	c.profiles.reorder(c.random)
}

// share is the packets of one part.
type share struct {
	arrivals, departures []int32
	number               int32
}

// partSize is about how many arrivals a part has. Enough of them must have a given receiver for a friend.
func partSize(receivers int) int { return min(256, max(48, receivers/2)) }

// deal cuts a junction's arrivals, each with its departure, into runs from a random start. A move within such a
// part ends soon, and touches most of it. Where arrivals crowd, several parts share a longer run at random.
func (c *chain) deal(j *junction) []share {
	const runsInWindow = 4
	crowd := float64(len(j.arrivals)) * min(1, j.delay.Window()/c.until)
	lanes := 1 + int(crowd)/(runsInWindow*c.size)
	run := lanes * c.size
	offset := c.random.IntN(run)
	partAt := func(position int) int32 {
		part := (position + offset) / run * lanes
		if lanes > 1 {
			part += c.random.IntN(lanes)
		}
		return int32(part)
	}
	parts := lanes * ((len(j.arrivals)+offset)/run + 1)
	c.shares = append(c.shares, make([]share, max(0, parts-len(c.shares)))...)
	shares := c.shares[:parts]
	for k, s := range shares {
		shares[k] = share{s.arrivals[:0], s.departures[:0], int32(k)}
	}
	for k, a := range j.arrivals {
		c.dealt[a] = partAt(k)
		shares[c.dealt[a]].arrivals = append(shares[c.dealt[a]].arrivals, a)
	}
	for _, d := range j.departures {
		// A departure can be a dummy of the network in only one part, which chance picks whatever it is now.
		part := int32(none)
		if j.dummies {
			tick := c.departures[d].tick - j.delay.first - c.random.Int64N(1+j.delay.usual)
			part = partAt(sort.Search(len(j.arrivals), func(k int) bool { return c.arrivals[j.arrivals[k]].tick >= tick }))
		}
		c.dummyIn[d] = part
		if a := c.entered[d]; a != none {
			part = c.dealt[a]
		}
		shares[part].departures = append(shares[part].departures, d)
	}
	return shares
}

// origin returns the packet that an arrival is, in the world at hand.
func (c *chain) origin(a int32) *Packet {
	for c.arrivals[a].before != none {
		a = c.entered[c.arrivals[a].before]
	}
	return &c.Packets[c.arrivals[a].packet]
}

// ending returns where a departure ends in the world at hand, or none if that is inside a later mix.
func (c *chain) ending(d int32) int32 {
	for c.departures[d].next != none {
		if d = c.leaves[c.departures[d].next]; d == none {
			return none
		}
	}
	return c.departures[d].ending
}
