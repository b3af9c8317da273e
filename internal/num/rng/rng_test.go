package rng

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

// probabilities reads a sampler's distribution off its tables, with no sampling.
func (a Alias) probabilities() []float64 {
	p := make([]float64, len(a))
	for i, c := range a {
		own := math.Ldexp(float64(c.keep), -64)
		p[i] += own / float64(len(a))
		p[c.other] += (1 - own) / float64(len(a))
	}
	return p
}

func TestTablesHoldTheExactDistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		weights := rapid.SliceOfN(rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(1e-9, 1)), 0, 300).Draw(t, "weights")
		weights = append(weights, 0.5)
		total := 0.0
		for _, w := range weights {
			total += w
		}
		table, got := NewTable(weights), make([]float64, len(weights))
		rest := table.rest.probabilities()
		for _, k := range table.cell {
			if k != escape {
				got[k] += 1.0 / cells
				continue
			}
			for i, p := range rest {
				got[i] += p / cells
			}
		}
		for i, w := range weights {
			if math.Abs(got[i]-w/total) > 1e-13 || (w == 0 && got[i] != 0) {
				t.Fatalf("outcome %d has probability %g, want %g", i, got[i], w/total)
			}
		}
	})
}

func TestDrawsFromOneWordAreIndependent(t *testing.T) {
	p := []float64{0.6501, 0.2399, 0.11}
	table, r := NewTable(p), Stream(1, 0)
	const width = 7 // one whole word and a part of the next
	joint := []float64{1}
	for range width {
		var next []float64
		for _, q := range joint {
			next = append(next, q*p[0], q*p[1], q*p[2])
		}
		joint = next
	}
	counts, row := make([]int64, len(joint)), make([]int32, width)
	for range 2_000_000 {
		table.Fill(row, &r)
		cell := 0
		for _, k := range row {
			cell = 3*cell + int(k)
		}
		counts[cell]++
	}
	if !stattest.Fits(counts, joint) {
		t.Error("the joint distribution is not the product")
	}
}

func TestOutcomesBeyondTheCellType(t *testing.T) {
	weights := make([]float64, 70_000)
	weights[3], weights[69_999] = 0.25, 0.75
	r, draws, counts := Stream(1, 0), make([]int32, 10_000), make([]int64, len(weights))
	NewTable(weights).Fill(draws, &r)
	for _, k := range draws {
		counts[k]++
	}
	if !stattest.Fits(counts, weights) {
		t.Errorf("counts %d and %d", counts[3], counts[69_999])
	}
}

func TestPoissonFitsGonum(t *testing.T) {
	for _, mean := range []float64{0.01, 0.5, 1, 5, 49.9, 700, 20_000} {
		pmf := make([]float64, int(2*mean)+60)
		for k := range pmf {
			pmf[k] = distuv.Poisson{Lambda: mean}.Prob(float64(k))
		}
		for name, means := range map[string][]float64{"equal": {mean, mean}, "distinct": {mean, 0}} {
			p, counts, row := NewPoisson(means), make([]int64, len(pmf)), make([]int32, 2)
			for round := range 400_000 {
				r := Stream(7, round) // as traffic does: the first draws of neighbouring streams
				p.Fill(row, &r)
				counts[row[0]]++
				if means[1] == 0 && row[1] != 0 {
					t.Fatal("a mean of 0 drew a message")
				}
			}
			if !stattest.Fits(counts, pmf) || (mean < 1000 && stattest.Fits(counts, stattest.Late(pmf))) {
				t.Errorf("%s means of %g: wrong distribution", name, mean)
			}
		}
	}
}
