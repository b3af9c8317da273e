package adversary

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/stattest"
)

func TestALonePoolMatchesACountOverMessages(t *testing.T) {
	const rounds, latency = 300, 2
	w := newWorld(1, geometric(1), []float64{3, 0.5, 0.1}, 2, rounds)
	c := w.config()
	c.Delay, c.Real = delay.Fixed(latency), []float64{0.5, 1, 0.8}
	c.Pool = func(held int) int { return max(0, min(held-6, held/2)) }

	type message struct {
		sender int
		weight float64
	}
	var inside []message
	z, shares, held := mat.NewDense(rounds, 3, nil), make([]float64, rounds), 0
	var bits, weighed float64
	for r := latency; r < rounds; r++ {
		for i, real := range c.Real {
			for range int(w.x.At(r-latency, i)) {
				inside = append(inside, message{i, real})
				held++
			}
		}
		shares[r] = float64(c.Pool(held)) / float64(max(held, 1))
		held -= c.Pool(held)
		total, left := 0.0, mat.Sum(w.y.RowView(r))
		for _, m := range inside {
			total += m.weight
			z.RawRowView(r)[m.sender] += shares[r] * m.weight
		}
		for k, m := range inside {
			if shares[r] > 0 {
				bits -= left * m.weight / total * math.Log2(m.weight/total)
				weighed += left * m.weight / total
			}
			inside[k].weight *= 1 - shares[r]
		}
	}

	e := w.seenBy(c)
	if !mat.EqualApprox(e.Gram(), product(z.T(), z), 1e-10) || !mat.EqualApprox(e.Cross(), product(z.T(), w.y), 1e-10) {
		t.Error("the sums differ")
	}
	if got, _, _ := e.Entropy(); !stattest.Near(got, bits/weighed, 1e-10) {
		t.Errorf("got %g bits, want %g", got, bits/weighed)
	}
	x0, _ := e.first(0)
	if x, got := e.known.throughPool(x0); !slices.Equal(got, shares) || x.At(100+latency, 0) != w.x.At(100, 0) {
		t.Error("the shares that likelihood gets differ")
	}
}
