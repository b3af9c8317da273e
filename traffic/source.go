package traffic

import (
	"encoding"
	"math/rand/v2"

	"mixsim/internal/num/parallel"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Pattern says when the senders send: it is the matrix X.
type Pattern interface {
	// Rates returns each sender's mean messages per round.
	Rates() []float64
	// Count is sim.Source's.
	Count(first int, x []int32)
}

// New returns the source that sends by a pattern and draws each recipient from
// the profiles.
func New(pattern Pattern, profiles *Profiles, seed uint64) sim.Source {
	return &source{pattern, stateOf(pattern), profiles, rng.Derive(seed, "recipients", 0)}
}

type source struct {
	Pattern
	state
	profiles *Profiles
	seed     uint64
}

func (s *source) Size() sim.Size {
	n, m := s.profiles.Dims()
	return sim.Size{Senders: n, Receivers: m, Load: signal.Sum(s.Rates())}
}

func (s *source) Address(round int, x []int32, entry *sim.Queue) {
	r := rng.Stream(s.seed, round)
	s.profiles.address(round, x, entry, &r)
}

func (s *source) CountSparse(first, rounds int, x *sparse.Counts) {
	CountSparse(s.Pattern, first, rounds, x)
}

func (s *source) AddressSparse(round int, x []sparse.Cell, entry *sim.Queue) {
	r := rng.Stream(s.seed, round)
	s.profiles.addressSparse(round, x, entry, &r)
}

// state is what a checkpoint keeps of a pattern or source.
type state interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

type stateless struct{}

func (stateless) MarshalBinary() ([]byte, error) { return nil, nil }
func (stateless) UnmarshalBinary([]byte) error   { return nil }

// stateOf lets a wrapper pass on the state of what it wraps.
func stateOf(counter interface{ Count(int, []int32) }) state {
	if s, ok := counter.(state); ok {
		return s
	}
	return stateless{}
}

// independent is a pattern whose rounds are drawn each from its own stream.
type independent struct {
	rates []float64
	seed  uint64
	draw  func(row []int32, r *rand.PCG)
}

func (p independent) Rates() []float64 { return p.rates }

func (p independent) Count(first int, x []int32) {
	n := len(p.rates)
	parallel.Rows(len(x)/n, n, func(lo, hi int) {
		var r rand.PCG
		for row := lo; row < hi; row++ {
			r = rng.Stream(p.seed, first+row)
			p.draw(x[row*n:][:n], &r)
		}
	})
}

// Poisson returns independent Poisson senders with the given rates.
func Poisson(rates []float64, seed uint64) Pattern {
	return independent{rates, rng.Derive(seed, "counts", 0), rng.NewPoisson(rates).Fill}
}
