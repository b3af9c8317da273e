package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/num/signal"
)

// randomCells are 21 cells, so that there is padding, whose likelihoods peak between low and high.
func randomCells(low, high, precision float64) *Cells {
	r := rand.New(rand.NewPCG(1, 0))
	c := &Cells{New(1, 21), random(r, 1, 21, 1), random(r, 1, 21, 1), New(1, 21), New(1, 21)}
	floats.Scale(precision, c.Precision.Row(0))
	for j, v := range c.Precision.Row(0) {
		c.Shift.Row(0)[j] = v * (low + (high-low)*r.Float64())
	}
	return c
}

var mixture = []Component{NewComponent(0.1, 1, 0), NewComponent(0.5, 0.6, 0.003), NewComponent(0.2, 0.3, 0.001)}

func TestPosteriorMatchesQuadrature(t *testing.T) {
	const tilt, step = 0.7, 1e-3
	onEverySet(t, func(t *testing.T) {
		c, got := randomCells(0, 0.9, 100), make([]Moments, len(mixture))
		c.Posterior(0, tilt, mixture, got)
		want := make([][3]float64, len(mixture))
		for j, shift := range c.Shift.Row(0) {
			sums, total := make([][3]float64, len(mixture)), [3]float64{math.Exp(c.LogZero.Row(0)[j])}
			add := func(k int, x, mass float64) {
				mass *= math.Exp(mixture[k].logWeight + (shift+tilt)*x - c.Precision.Row(0)[j]*x*x/2)
				floats.AddScaled(sums[k][:], mass, []float64{1, x, x * x})
				floats.AddScaled(total[:], mass, []float64{1, x, x * x})
			}
			add(0, 1, 1)
			for k := 1; k < len(mixture); k++ {
				for x := -1.0; x < 2; x += step {
					add(k, x, step*distuv.Normal{Mu: mixture[k].mean, Sigma: math.Sqrt(mixture[k].variance)}.Prob(x))
				}
			}
			mean := total[1] / total[0]
			if !floats.EqualApprox([]float64{c.Mean.Row(0)[j], c.Variance.Row(0)[j]}, []float64{mean, total[2]/total[0] - mean*mean}, 1e-9) {
				t.Errorf("cell %d has mean %g, want %g, or another variance", j, c.Mean.Row(0)[j], mean)
			}
			for k := range want {
				floats.AddScaled(want[k][:], 1/total[0], sums[k][:])
			}
		}
		for k := range want {
			for power, sum := range want[k] {
				if !(math.Abs(signal.Sum(got[k][power][:])-sum) < 1e-9) {
					t.Errorf("moment %d of component %d is %v, want a sum of %g", power, k, got[k][power], sum)
				}
			}
		}
	})
}

func TestPosteriorAgreesOnEverySet(t *testing.T) {
	defer func(best *kernels) { cpu = best }(cpu)
	longest := slices.Repeat(mixture[1:], MaxComponents/2)
	for _, precision := range []float64{0, 100, 1e9} {
		var first []float64
		for _, cpu = range supported() {
			c, moments := randomCells(-2, 3, precision), make([]Moments, len(longest))
			c.Posterior(0, -1, longest, moments)
			got := slices.Concat(c.Mean.data, c.Variance.data, moments[0][0][:], moments[1][1][:], moments[MaxComponents-1][2][:])
			if first == nil {
				first = got
			}
			if !floats.EqualApprox(got, first, 1e-10) || cpu != portable && !slices.Equal(got, first) {
				t.Errorf("%s differs at a precision of %g", cpu.name, precision)
			}
		}
	}
}
