package traffic

import (
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Covered adds Poisson dummies, at a rate for each sender, to a source. They
// count in X and cross the network like any message, but are never delivered.
// The real messages stay the same.
func Covered(real sim.Source, rates []float64, seed uint64) sim.Source {
	return CoveredBy(real, Poisson(rates, rng.Derive(seed, "sender dummies", 0)))
}

// CoveredBy is Covered with dummies by any pattern that carries no state.
func CoveredBy(real sim.Source, dummies Pattern) sim.Source {
	return &covered{real: real, state: stateOf(real), dummies: dummies}
}

type covered struct {
	state
	real    sim.Source
	dummies Pattern
	first   int     // the first round of the latest Count
	x       []int32 // its real messages
	// The same for CountSparse, with the dummies.
	sparseReal, sparseDummies sparse.Counts
}

func (c *covered) Size() sim.Size {
	size := c.real.Size()
	size.Load += signal.Sum(c.dummies.Rates())
	return size
}

func (c *covered) Count(first int, x []int32) {
	c.first, c.x = first, slices.Grow(c.x[:0], len(x))[:len(x)]
	c.real.Count(first, c.x)
	c.dummies.Count(first, x)
	for i, count := range c.x {
		x[i] += count
	}
}

func (c *covered) Address(round int, x []int32, entry *sim.Queue) {
	real := c.x[(round-c.first)*len(x):][:len(x)]
	c.real.Address(round, real, entry)
	dummies := int32(0)
	for i, count := range x {
		dummies += count - real[i]
	}
	pushDummies(round, int64(dummies), entry)
}

// CountSparse needs real to be a sim.SparseSource, as all of this package's are.
func (c *covered) CountSparse(first, rounds int, x *sparse.Counts) {
	c.first = first
	c.real.(sim.SparseSource).CountSparse(first, rounds, &c.sparseReal)
	CountSparse(c.dummies, first, rounds, &c.sparseDummies)
	x.Sum(&c.sparseReal, &c.sparseDummies)
}

func (c *covered) AddressSparse(round int, _ []sparse.Cell, entry *sim.Queue) {
	c.real.(sim.SparseSource).AddressSparse(round, c.sparseReal.Row(round-c.first), entry)
	pushDummies(round, sparse.Total(c.sparseDummies.Row(round-c.first)), entry)
}

func pushDummies(round int, dummies int64, entry *sim.Queue) {
	for range dummies {
		*entry = append(*entry, sim.Message{To: sim.Dummy, Sent: uint32(round)})
	}
}
