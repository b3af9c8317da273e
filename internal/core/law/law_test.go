package law

import (
	"math"
	"math/rand/v2"
	"testing"

	"mixsim/internal/stattest"
)

func TestDrawsAndLatticesFitTheFormulas(t *testing.T) {
	e := math.Exp(-1)
	for name, c := range map[string]struct {
		law             Law
		mean, beyondOne float64
	}{
		"uniform":          {Uniform(0.5, 2.5), 1.5, 0.75},
		"exponential":      {Gamma(1, 1), 1, e},
		"cut exponential":  {Gamma(1, 1).Cut(2), (1 - 3*e*e) / (1 - e*e), (e - e*e) / (1 - e*e)},
		"late exponential": {Gamma(1, 1).Later(0.5), 1.5, math.Sqrt(e)},
		"late and cut":     {Gamma(1, 1).Cut(2).Later(0.5), 0.5 + (1-3*e*e)/(1-e*e), (math.Sqrt(e) - e*e) / (1 - e*e)},
		"three stages":     {Gamma(3, 3), 3, 2.5 * e},
		"half a stage":     {Gamma(0.5, 0.5), 0.5, math.Erfc(1)},
		"bins":             {Binned(0.8, []float64{0.5, 0.3, 0.2}), 0.96, 0.425},
		"bins with gaps":   {Binned(0.3, []float64{0, 1, 0, 2, 0, 0, 1, 0}), 1.125, 7. / 12},
	} {
		for _, curve := range []Curve{c.law, c.law.Lattice(0.01)} {
			if math.Abs(curve.Mean()-c.mean) > 1e-9 || math.Abs(curve.Beyond(1)-c.beyondOne) > 1e-4 {
				t.Errorf("%s as %T: mean %g, %g beyond 1; want %g, %g", name, curve, curve.Mean(), curve.Beyond(1), c.mean, c.beyondOne)
			}
		}
		r := rand.New(rand.NewPCG(1, 2))
		draws, late := make([]float64, 50_000), make([]float64, 50_000)
		for i := range draws {
			if draws[i] = c.law.Draw(r); draws[i] > 1 {
				late[i] = 1
			}
		}
		if mean, tail := stattest.Sigmas(draws, c.mean), stattest.Sigmas(late, c.beyondOne); math.Abs(mean) > 4 || math.Abs(tail) > 4 {
			t.Errorf("%s: the draws' mean is off by %.1f standard errors, their tail by %.1f", name, mean, tail)
		}
	}
}

func TestAnExponentialDelayInRounds(t *testing.T) {
	const mean = 2.0
	q := math.Exp(-1 / mean)
	for k, got := range Gamma(mean, 1).Lattice(1.0 / 64).Rounds()[:20] {
		want := mean * (1 - q) * (1 - q) * math.Pow(q, float64(k-1))
		if k == 0 {
			want = 1 - mean*(1-q)
		}
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("lag %d has %g, want %g", k, got, want)
		}
	}
}

func TestAHistogramKeepsItsQuantilesToATenthOfAPercent(t *testing.T) {
	var all Histogram
	for i := range 10_000 {
		x := (float64(i) + 0.5) / 100
		all.Add(Histogram{Sum: x, Counts: map[int]int64{Bin(x): 1}})
	}
	for _, tail := range []float64{0.5, 0.1, 0.01} {
		if got, want := Reach(all.Curve(), tail), 100*(1-tail); math.Abs(got/want-1) > 1e-3 {
			t.Errorf("a share %g exceeds %g, want %g", tail, got, want)
		}
	}
	if got := all.Curve().Mean(); math.Abs(got-50) > 1e-9 {
		t.Errorf("the mean is %g, want 50", got)
	}
}
