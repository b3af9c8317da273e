package delay

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func anyPMF(t *rapid.T, label string) PMF {
	d := rapid.SliceOfN(rapid.Float64Range(0.01, 1), 2, 12).Draw(t, label)
	floats.Scale(1/floats.Sum(d), d)
	return d
}

// The means lie on both sides of the switch to an FFT autocorrelation.
func TestGeometricMatchesItsFormulas(t *testing.T) {
	for _, a := range []float64{1, 0.25, 0.01} {
		d, err := Geometric(a)
		if err != nil || d.Check() != nil {
			t.Fatal(err, d.Check())
		}
		q := 1 - a
		g1, g2, g3 := d.Gammas()
		for name, pair := range map[string][2]float64{
			"mean":     {d.Mean(), q / a},
			"variance": {d.Variance(), q / (a * a)},
			"γ1":       {g1, a / (2 - a)},
			"γ2":       {g2, a * a / ((2 - a) * (2 - a)) * (1 + q*q) / (1 - q*q)},
			"γ3":       {g3, a * a * a / (1 - q*q*q)},
			"gain":     {d.Gain(0.5), a / (1 + q)},
			"p99":      {float64(d.Quantile(0.99)), max(0, math.Ceil(math.Log(0.01)/math.Log(q))-1)},
		} {
			if !stattest.Near(pair[0], pair[1], 1e-10) {
				t.Errorf("α = %g: %s is %g, want %g", a, name, pair[0], pair[1])
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, alpha := range []float64{0, -1, 1.1, 1e-12, math.NaN()} {
		if _, err := Geometric(alpha); err == nil {
			t.Errorf("α = %g was accepted", alpha)
		}
	}
	for _, d := range []PMF{nil, {0.5, 0.4}, {1.5, -0.5}, {math.NaN()}} {
		if d.Check() == nil {
			t.Errorf("%v was accepted", d)
		}
	}
}

func TestQuantileAndDistance(t *testing.T) {
	if got := Uniform(1, 20).Quantile(0.95); got != 19 {
		t.Errorf("95th percentile %d, want 19", got)
	}
	if got := TotalVariation(Uniform(0, 1), Uniform(1, 4)); got != 0.75 {
		t.Errorf("total variation %g, want 0.75", got)
	}
}

func TestConvolutionAddsMomentsAndMultipliesGains(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := anyPMF(t, "a"), anyPMF(t, "b")
		c := Convolve(a, b)
		if !stattest.Near(c.Mean(), a.Mean()+b.Mean(), 1e-12) || !stattest.Near(c.Variance(), a.Variance()+b.Variance(), 1e-12) ||
			math.Abs(c.Gain(0.13)-a.Gain(0.13)*b.Gain(0.13)) > 1e-14 {
			t.Fatalf("%v ∗ %v = %v", a, b, c)
		}
	})
}

func TestStopBandEnergyMatchesAnFFT(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, n := anyPMF(t, "d"), rapid.IntRange(1, 30).Draw(t, "senders")
		rounds := n + rapid.IntRange(2, 60).Draw(t, "more rounds")
		padded := make([]complex128, rounds)
		for k := range min(len(d), rounds) {
			padded[k] = complex(d[k], 0)
		}
		want := 0.0
		for _, c := range fourier.NewCmplxFFT(rounds).Coefficients(nil, padded)[n/2+1 : rounds-n/2] {
			want += real(c * cmplx.Conj(c))
		}
		if got := d.StopBandEnergy(n, rounds); math.Abs(got-want) > 1e-12 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

func TestMinimumPhaseMatchesTheRoots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := anyPMF(t, "d")
		n := len(d) - 1
		companion := mat.NewDense(n, n, nil)
		for k := range n {
			companion.Set(0, k, -d[k+1]/d[0])
			if k > 0 {
				companion.Set(k, k-1, 1)
			}
		}
		var eigen mat.Eigen
		eigen.Factorize(companion, mat.EigenNone)
		radius := 0.0
		for _, z := range eigen.Values(nil) {
			radius = max(radius, cmplx.Abs(z))
		}
		if math.Abs(radius-1) > 1e-3 && d.MinimumPhase() != (radius < 1) {
			t.Fatalf("largest zero %g, but minimum-phase is %v", radius, d.MinimumPhase())
		}
	})
	if !Uniform(0, 5).MinimumPhase() || Fixed(1).MinimumPhase() || !(PMF{0.25, 0.5, 0.25}).MinimumPhase() {
		t.Error("zeros on the circle count as inside, and a pure delay does not")
	}
}
