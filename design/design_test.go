package design

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/stattest"
	"mixsim/traffic"
)

func init() { stattest.SeedRapid() }

var closed = map[string]func(mean float64) (Design, error){
	"long-term-spread": func(mean float64) (Design, error) { return Spread(mean, nil) },
	"long-term-sharp":  func(mean float64) (Design, error) { return Sharp(mean, nil) },
	"short-term":       func(mean float64) (Design, error) { return ShortTerm(mean, 100, 500) },
}

func solved(t testing.TB, kind string, mean float64) delay.PMF {
	t.Helper()
	d, err := closed[kind](mean)
	if err != nil || !d.Converged || d.Delay.Check() != nil || d.Delay.Mean() > mean {
		t.Fatalf("%s at %g: %v, %+v", kind, mean, err, d)
	}
	return d.Delay
}

func furthest(a, b []float64) float64 {
	n := max(len(a), len(b))
	return floats.Distance(resized(a, n), resized(b, n), math.Inf(1))
}

func TestThePapersCurves(t *testing.T) {
	var published struct{ Designs map[string][]float64 }
	if data, err := os.ReadFile("testdata/published.json"); err != nil || json.Unmarshal(data, &published) != nil {
		t.Fatal("cannot read the published curves")
	}
	for kind := range closed {
		if off := furthest(solved(t, kind, 3), published.Designs[kind]); off > 0.0005 {
			t.Errorf("%s is off by %.5f", kind, off)
		}
	}
}

// The optima were found with SciPy's SLSQP.
func TestTheTableOfOptima(t *testing.T) {
	for mean, want := range map[float64][3]float64{
		1: {3.333333, 1.380903, 60.98279}, 2: {5.6, 2.510663, 16.14233}, 3: {7.857143, 3.602988, 4.579743},
		4: {10.11111, 4.681078, 1.304447}, 8: {19.11765, 8.946939, 0.007435},
	} {
		spread, _, _ := solved(t, "long-term-spread", mean).Gammas()
		g1, g2, _ := solved(t, "long-term-sharp", mean).Gammas()
		for i, got := range []float64{1 / spread, (g1 - g2) / (g1 * g1), solved(t, "short-term", mean).StopBandEnergy(100, 500)} {
			if math.Abs(got-want[i]) > max(1e-6*want[i], 5e-7) {
				t.Errorf("mean %g, column %d: %.8g, want %g", mean, i+1, got, want[i])
			}
		}
	}
}

func TestRampMatchesTheGeneralSolver(t *testing.T) {
	for _, mean := range []float64{0.01, 0.5, 1.2, 2.5, 17.3} {
		general, _ := Spread(mean, []float64{1})
		if off := furthest(solved(t, "long-term-spread", mean), general.Delay); off > 1e-9 || !general.Converged {
			t.Errorf("mean %g: off by %g", mean, off)
		}
	}
}

func TestAnyBudgetIsSolvedAndMoreBuysMore(t *testing.T) {
	previous := [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}
	for _, mean := range []float64{0, 1e-12, 1e-6, 0.01, 0.1, 0.4, 0.9, 5.5, 12, 20, 33, 50} {
		spread, _, _ := solved(t, "long-term-spread", mean).Gammas()
		g1, g2, _ := solved(t, "long-term-sharp", mean).Gammas()
		losses := [3]float64{spread, (g2 - g1) / (g1 * g1), solved(t, "short-term", mean).StopBandEnergy(100, 500)}
		for i, loss := range losses {
			if loss > previous[i]+1e-12 {
				t.Errorf("mean %g, design %d: loss %g after %g", mean, i, loss, previous[i])
			}
		}
		previous = losses
	}
}

// No step towards another delay within the budget may improve on a design.
func TestDesignsAreLocalOptima(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mean, n := rapid.Float64Range(0.05, 6).Draw(t, "mean"), rapid.IntRange(1, 41).Draw(t, "senders")
		rounds, g := n+rapid.IntRange(2, 300).Draw(t, "more rounds"), []float64{1, rapid.Float64Range(-0.9, 0.9).Draw(t, "tap")}
		gammas := func(d delay.PMF) (float64, float64) {
			g1, g2, _ := delay.Convolve(d, g).Gammas()
			return g1, g2
		}
		spread, _ := Spread(mean, g)
		sharp, _ := Sharp(mean, g)
		short, _ := ShortTerm(mean, n, rounds)
		for i, c := range []struct {
			Design
			loss func(delay.PMF) float64
		}{
			{spread, func(d delay.PMF) float64 { g1, _ := gammas(d); return g1 }},
			{sharp, func(d delay.PMF) float64 { g1, g2 := gammas(d); return (g2 - g1) / (g1 * g1) }},
			{short, func(d delay.PMF) float64 { return d.StopBandEnergy(n, rounds) }},
		} {
			if !c.Converged || c.Delay.Mean() > mean {
				t.Fatalf("design %d: %+v", i, c.Design)
			}
			for far := 1; far < min(rounds/2, 80); far++ {
				const step = 1e-5
				moved, share := resized(c.Delay, max(len(c.Delay), 80)), min(1, mean/float64(far))
				floats.Scale(1-step, moved)
				moved[0], moved[far] = moved[0]+step*(1-share), moved[far]+step*share
				if gain := c.loss(c.Delay) - c.loss(moved); gain > 1e-9*math.Abs(c.loss(moved))+1e-10 {
					t.Fatalf("design %d gains %g towards lag %d", i, gain, far)
				}
			}
		}
	})
}

func TestRefusals(t *testing.T) {
	_, short := ShortTerm(3, 101, 102)
	_, negative := Sharp(-1, nil)
	_, flat := Spread(3, []float64{0, 0})
	_, share := Distinct(ramp(3), 5, 1.5)
	if slices.Contains([]error{short, negative, flat, share}, nil) {
		t.Error(short, negative, flat, share)
	}
}

func TestAnUnsolvedProblemIsReported(t *testing.T) {
	misleading := func(x, slope []float64) float64 {
		clear(slope)
		slope[0] = 1
		return -x[0]
	}
	if bestOf(misleading, 3, 100, 1e-7, ramp(1)).Converged {
		t.Error("a wrong gradient converged")
	}
}

type sample struct {
	counts []int32
	x      *mat.Dense
	rates  []float64
	p      *traffic.Profiles
}

func newSample(senders, rounds int) sample {
	s := sample{counts: make([]int32, rounds*senders), x: mat.NewDense(rounds, senders, nil), p: traffic.Zipf(senders, 20, 3, 1)}
	for i := range senders {
		s.rates = append(s.rates, float64(i%5)) // some are silent
	}
	traffic.Bursty(s.rates, 4, 0.5, 1).Count(0, s.counts)
	for i, count := range s.counts {
		s.x.RawMatrix().Data[i] = float64(count)
	}
	return s
}

func (s sample) exact(d delay.PMF) float64 {
	o := adversary.NewObserver(adversary.Config{Senders: len(s.rates), Delay: d, Sharpness: adversary.Sharpness(s.p)})
	o.Observe(s.counts, nil)
	return o.Finish().Exact(s.rates, s.p)
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	s, d := newSample(7, 60), []float64{0.3, 0.25, 0.2, 0.1, 0.1, 0.05}
	optimal := newObservation(s.x, s.rates, adversary.Sharpness(s.p)).loss
	if got := optimal(d, make([]float64, 6)); !stattest.Near(-got, s.exact(d), 1e-10) {
		t.Errorf("the objective is %g and the exact error %g", -got, s.exact(d))
	}
	for name, loss := range map[string]lossFunc{
		"optimal":   optimal,
		"sharp":     func(d, slope []float64) float64 { return sharpLoss(d, []float64{1, -0.4, 0.2}, slope) },
		"identical": fit{resized(ramp(3), 16), 3, feasible{nodes: 1, lags: 6}}.loss,
		"distinct":  fit{ramp(1), 1, feasible{nodes: 3, lags: 2}}.loss,
	} {
		got := make([]float64, len(d))
		loss(d, got)
		want := fd.Gradient(nil, func(x []float64) float64 { return loss(x, make([]float64, len(x))) }, d, &fd.Settings{Formula: fd.Central})
		if !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestOptimalBeatsTheOtherDesigns(t *testing.T) {
	for _, rounds := range []int{12, 80, 600} {
		s := newSample(20, rounds)
		best, err := Optimal(2, s.x, s.rates, adversary.Sharpness(s.p))
		if err != nil || best.Delay.Mean() > 2 || (!best.Converged && rounds > 20) {
			t.Fatalf("%d rounds: %v, %+v", rounds, err, best)
		}
		short, _ := ShortTerm(2, 20, max(rounds, 22))
		for i, d := range []delay.PMF{geometric(2), solved(t, "long-term-spread", 2), solved(t, "long-term-sharp", 2), short.Delay} {
			if s.exact(best.Delay) < s.exact(d) {
				t.Errorf("%d rounds: %g is below design %d's %g", rounds, s.exact(best.Delay), i, s.exact(d))
			}
		}
	}
}

func TestCascadesFitWithinTheBudget(t *testing.T) {
	target := solved(t, "short-term", 3)
	identical, _ := Identical(target, 5)
	distinct, _ := Distinct(target, 5, 0.5)
	equal, _ := Distinct(target, 5, 1)
	for name, c := range map[string]struct {
		Cascade
		distance, floor float64
	}{"identical": {identical, 0.059, 0.3}, "distinct": {distinct, 0.015, 0.3}, "equal shares": {equal, 0.059, 0.6}} {
		total := delay.Convolve(c.Nodes...)
		if distance := delay.TotalVariation(total, target); distance > c.distance || total.Mean() > 3 || !c.Converged || len(c.Nodes) != 5 {
			t.Errorf("%s: distance %.4f, mean %g, %+v", name, distance, total.Mean(), c.Cascade)
		}
		for _, d := range c.Nodes {
			if d.Check() != nil || d.Mean() < c.floor-1e-9 {
				t.Errorf("%s: node %v has mean %g", name, d, d.Mean())
			}
		}
	}
}

func TestAFactorableTargetIsRecovered(t *testing.T) {
	for _, node := range []delay.PMF{{1}, {0, 0, 1}, {0.5, 0.2, 0.3}} {
		c, err := Identical(delay.Convolve(node, node, node), 3)
		if err != nil || furthest(c.Nodes[2], node) > 1e-6 {
			t.Errorf("got %v, want %v (%v)", c.Nodes, node, err)
		}
	}
}

func BenchmarkDesign(b *testing.B) {
	run := func(name string, solve func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				solve()
			}
		})
	}
	for kind := range closed {
		for _, mean := range []float64{3, 50} {
			run(fmt.Sprintf("%s/mean=%g", kind, mean), func() { solved(b, kind, mean) })
		}
	}
	target, s := solved(b, "short-term", 3), newSample(100, 1500)
	run("identical", func() { Identical(target, 5) })
	run("distinct", func() { Distinct(target, 5, 0.5) })
	run("optimal", func() { Optimal(3, s.x, s.rates, adversary.Sharpness(s.p)) })
}

func TestAFitSaysWhenItsDescentFails(t *testing.T) {
	f, _ := newFit(delay.Uniform(0, 3), 1, 2, 0)
	f.target[0] = math.NaN() // no step can then lower the loss
	if f.solve([][]float64{{0.25, 0.75, 0, 0}}).Converged {
		t.Error("it claims to have converged")
	}
}
