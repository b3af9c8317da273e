package bound

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/rng"
)

// Drift returns how some sweeps change three figures of the true world: its messages,
// the pairs of them with one sender and receiver, and its squared waits.
func (w *World) Drift(until float64, sweeps int, seed uint64) []float64 {
	c := newChain(w.viewBefore(until, rng.New(seed, 0)), seed)
	figures := func() []float64 {
		f, alike := make([]float64, 3), map[[2]int32]float64{}
		for ending, author := range c.authors {
			if pair := [2]int32{author, c.endings[ending]}; author != none {
				f[0]++
				f[1] += alike[pair]
				alike[pair]++
			}
		}
		for a, d := range c.leaves {
			if d != none {
				wait := c.departures[d].time - c.arrivals[a].time
				f[2] += wait * wait
			}
		}
		return f
	}
	before := figures()
	for range sweeps {
		c.sweep()
	}
	return floats.SubTo(make([]float64, 3), figures(), before)
}

// Attack starts from a matching that was shuffled with no regard to the profiles. It returns whom it names, and how sure it is.
func (w *World) Attack(job Job) (named []int, sure []float64) {
	flat := *w
	flat.Prior = Prior{Alpha: 1e9}
	shuffler := newChain(flat.viewBefore(job.Until, rng.New(job.Seed, 0)), job.Seed)
	for range 200 {
		shuffler.sweep()
	}
	v := *shuffler.view
	v.World, v.truth = w, shuffler.matching
	c := newChain(&v, job.Seed+1)
	for range job.Sweeps / 4 {
		c.sweep()
	}
	for _, t := range c.run(context.Background(), job, job.Sweeps) {
		named, sure = append(named, floats.MaxIdx(t.top.more)), append(sure, t.limit().Named)
	}
	return named, sure
}
