package adversary

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"mixsim/delay"
	"mixsim/internal/num/signal"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

// world is a naive twin of a run: whole matrices, one message at a time, and D built.
type world struct {
	d       delay.PMF
	rates   []float64
	p, x, y *mat.Dense
}

func newWorld(seed uint64, d delay.PMF, rates []float64, receivers, rounds int) world {
	r, n := rand.New(rand.NewPCG(seed, 0)), len(rates)
	w := world{d: d, rates: rates, p: mat.NewDense(n, receivers, nil), x: mat.NewDense(rounds, n, nil), y: mat.NewDense(rounds, receivers, nil)}
	wait := distuv.NewCategorical(d, r)
	for i, rate := range rates {
		for f := range 4 {
			w.p.RawRowView(i)[r.IntN(receivers)] += 1 / float64(f+1)
		}
		to := distuv.NewCategorical(signal.Normalize(w.p.RawRowView(i)), r)
		for round := 0; round < rounds && rate > 0; round++ {
			w.x.Set(round, i, distuv.Poisson{Lambda: rate, Src: r}.Rand())
			for range int(w.x.At(round, i)) {
				if out := round + int(wait.Rand()); out < rounds {
					w.y.RawRowView(out)[int(to.Rand())]++
				}
			}
		}
	}
	return w
}

func counts(m *mat.Dense, lo, hi int) (list []int32) {
	for r := lo; r < hi; r++ {
		for _, v := range m.RawRowView(r) {
			list = append(list, int32(v))
		}
	}
	return list
}

func (w world) observer() *Observer {
	n, m := w.p.Dims()
	return NewObserver(Config{Senders: n, Receivers: m, Delay: w.d, Sharpness: Sharpness(w.p)})
}

func (w world) show(o *Observer, lo, hi int) { o.Observe(counts(w.x, lo, hi), counts(w.y, lo, hi)) }

func (w world) evidence() *Evidence {
	o := w.observer()
	w.show(o, 0, w.x.RawMatrix().Rows)
	return o.Finish()
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func (w world) convolution() *mat.Dense {
	rounds, _ := w.x.Dims()
	d := mat.NewDense(rounds, rounds, nil)
	for s := range rounds {
		for k, p := range w.d[:min(len(w.d), rounds-s)] {
			d.Set(s+k, s, p)
		}
	}
	return d
}

func pseudoInverse(z *mat.Dense) (*mat.Dense, int) {
	var svd mat.SVD
	svd.Factorize(z, mat.SVDThin)
	rounds, n := z.Dims()
	rank, inverse := svd.Rank(1e-10), mat.NewDense(n, rounds, nil)
	if rank > 0 {
		svd.SolveTo(inverse, mat.NewDiagDense(rounds, slices.Repeat([]float64{1}, rounds)), rank)
	}
	return inverse, rank
}

// exact is the trace of Z⁺·Cov(Y)·Z⁺ᵀ plus the bias, weighted by μ².
func (w world) exact() float64 {
	d := w.convolution()
	z := product(d, w.x)
	inverse, _ := pseudoInverse(z)
	back, nu := product(inverse, d), Sharpness(w.p)
	errors := Errors(product(inverse, z, w.p), w.p)
	for i := range errors {
		for r := range z.RawMatrix().Rows {
			errors[i] += math.Pow(inverse.At(i, r), 2)*floats.Sum(z.RawRowView(r)) - math.Pow(back.At(i, r), 2)*floats.Dot(w.x.RawRowView(r), nu)
		}
	}
	return MSE(w.rates, errors)
}

func geometric(mean float64) delay.PMF {
	d, _ := delay.Geometric(1 / (1 + mean))
	return d
}

func estimate(t interface{ Fatal(...any) }, by Estimator, e *Evidence) *mat.Dense {
	p, err := by.Estimate(e)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestStreamedFiguresMatchTheDenseOnes(t *testing.T) {
	short, long := delay.PMF{0.5, 0.3, 0, 0.2}, geometric(8)
	for name, w := range map[string]world{
		"no delay":             newWorld(1, delay.Fixed(0), []float64{1, 2, 3}, 5, 300),
		"several blocks":       newWorld(2, short, []float64{1, 2.5, 4, 8}, 9, 700),
		"whole blocks":         newWorld(3, short, []float64{1, 2}, 3, 512),
		"through the FFT":      newWorld(4, long, []float64{1, 2, 0.1}, 4, 900),
		"delay beyond the end": newWorld(5, long, []float64{3, 2}, 4, 40),
		"a silent sender":      newWorld(6, long, []float64{1, 0, 2}, 4, 300),
		"fewer rounds":         newWorld(7, short, slices.Repeat([]float64{2}, 12), 6, 7),
		"heavy traffic":        newWorld(8, short, []float64{30000, 20000, 10000}, 3, 60),
	} {
		t.Run(name, func(t *testing.T) {
			e, z := w.evidence(), product(w.convolution(), w.x)
			inverse, rank := pseudoInverse(z)
			if e.Rank() != rank {
				t.Fatalf("rank %d, want %d", e.Rank(), rank)
			}
			if !mat.EqualApprox(estimate(t, LSDA{}, e), product(inverse, w.y), 1e-9) {
				t.Error("lsda differs")
			}
			if got, want := e.Exact(w.rates, w.p), w.exact(); !stattest.Near(got, want, 1e-8) {
				t.Errorf("exact is %g, want %g", got, want)
			}
			sda := estimate(t, SDA{}, e)
			for i := range w.rates {
				pair := mat.NewDense(z.RawMatrix().Rows, 2, nil)
				for r := range z.RawMatrix().Rows {
					pair.SetRow(r, []float64{z.At(r, i), floats.Sum(z.RawRowView(r)) - z.At(r, i)})
				}
				inverse, _ := pseudoInverse(pair)
				if !floats.EqualApprox(sda.RawRowView(i), product(inverse, w.y).RawRowView(0), 1e-8) {
					t.Errorf("sda differs for sender %d", i)
				}
			}
		})
	}
}

func TestSendersWhoSendTogetherAreNamed(t *testing.T) {
	w := newWorld(1, geometric(1), []float64{1, 2, 0, 3, 1}, 4, 200)
	w.x.SetCol(4, mat.Col(nil, 0, w.x))
	e := w.evidence()
	if !slices.Equal(e.Confounded(), []int{0, 2, 4}) || e.Rank() != 3 {
		t.Errorf("confounded %v at rank %d", e.Confounded(), e.Rank())
	}
	if got, want := e.Exact(w.rates, w.p), w.exact(); !stattest.Near(got, want, 1e-9) {
		t.Errorf("exact is %g, want %g", got, want)
	}
}

func TestSavingAndLookingChangeNoBit(t *testing.T) {
	for _, d := range []delay.PMF{geometric(1), geometric(8)} {
		w := newWorld(1, d, []float64{1, 2, 3}, 4, 1700)
		whole := w.evidence()
		o := w.observer()
		for lo := 0; lo < 1700; lo += 170 {
			w.show(o, lo, lo+170)
			o.Evidence()
			var saved bytes.Buffer
			next := w.observer()
			if err := o.Save(&saved); err != nil || next.Load(&saved) != nil {
				t.Fatal("the state does not load")
			}
			o = next
		}
		e := o.Finish()
		got, _, _ := e.Entropy()
		want, _, _ := whole.Entropy()
		if !mat.Equal(e.Gram(), whole.Gram()) || !mat.Equal(e.Cross(), whole.Cross()) || e.Exact(w.rates, w.p) != whole.Exact(w.rates, w.p) || got != want {
			t.Errorf("a delay of %d lags gives other sums", len(d))
		}
	}
}

func TestAsymptoticMatchesItsMatrixForm(t *testing.T) {
	d, mu, nu := delay.PMF{0.2, 0.5, 0.3}, []float64{1, 2.5, 4, 0.3}, []float64{1, 0.2, 0.5, 0.05}
	g1, g2, g3 := d.Gammas()
	s, sharp := floats.Sum(mu), floats.Dot(mu, nu)
	r, ab := mat.NewDense(4, 4, nil), mat.NewDense(4, 4, nil)
	for i := range mu {
		for j := range mu {
			r.Set(i, j, mu[i]*mu[j])
			ab.Set(i, j, mu[i]*mu[j]*(2*g1+s-sharp-g1*(nu[i]+nu[j])))
		}
		r.RawRowView(i)[i] += g1 * mu[i]
		ab.RawRowView(i)[i] += mu[i] * (g3 + g1*s - g2*sharp - g1*g1*nu[i])
	}
	r.Inverse(r)
	want := MSE(mu, mat.Col(nil, 0, product(product(r, ab, r).DiagView(), mat.NewVecDense(4, []float64{1, 1, 1, 1})))) / 1000
	if got := Asymptotic(d, mu, nu, 1000); !stattest.Near(got, want, 1e-12) {
		t.Errorf("got %g, want %g", got, want)
	}
	if got := Asymptotic(d, append(mu, 0), append(nu, 1), 1000); !stattest.Near(got, want, 1e-12) {
		t.Errorf("a silent sender changes it to %g", got)
	}
}

func TestEntropyMatchesACountOverMessages(t *testing.T) {
	for _, d := range []delay.PMF{{0.5, 0.3, 0, 0.2}, geometric(8)} {
		w := newWorld(1, d, []float64{0.3, 1, 2}, 4, 300)
		var byMessage, bySender float64
		for r := range 300 {
			var messages []float64
			senders := make([]float64, 3)
			for s := max(0, r-len(d)+1); s <= r; s++ {
				for i, count := range w.x.RawRowView(s) {
					messages = append(messages, slices.Repeat([]float64{d[r-s]}, int(count))...)
					senders[i] += count * d[r-s]
				}
			}
			if share := floats.Sum(w.y.RawRowView(r)) / mat.Sum(w.y); share > 0 {
				byMessage += share * distuv.NewCategorical(messages, nil).Entropy() * math.Log2E
				bySender += share * distuv.NewCategorical(senders, nil).Entropy() * math.Log2E
			}
		}
		if message, sender, ok := w.evidence().Entropy(); !ok || !stattest.Near(message, byMessage, 1e-10) || !stattest.Near(sender, bySender, 1e-10) {
			t.Errorf("got %g and %g bits, want %g and %g", message, sender, byMessage, bySender)
		}
	}
}

// sortedProjection is the textbook projection on the simplex.
func sortedProjection(v []float64) {
	sorted, sum, tau := slices.Sorted(slices.Values(v)), 0.0, 0.0
	slices.Reverse(sorted)
	for k, x := range sorted {
		if sum += x; x > (sum-1)/float64(k+1) {
			tau = (sum - 1) / float64(k+1)
		}
	}
	for j := range v {
		v[j] = max(0, v[j]-tau)
	}
}

func TestProjectionMatchesSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		got := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 30).Draw(t, "v")
		want := slices.Clone(got)
		signal.ToSimplex(got, rapid.Float64Range(-5, 5).Draw(t, "guess"))
		sortedProjection(want)
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestConstrainedMatchesProjectedGradient(t *testing.T) {
	for seed := range uint64(24) {
		rates, rounds := []float64{0.5, 2, 1, 3, 0.1 * float64(seed%3)}, []int{3, 30, 100}[seed/8]
		w := newWorld(seed, delay.PMF{0.6, 0.3, 0.1}, rates, 4, rounds)
		z := product(w.convolution(), w.x)
		misfit := func(p *mat.Dense) float64 {
			residual := product(z, p)
			residual.Sub(residual, w.y)
			return math.Pow(mat.Norm(residual, 2), 2)
		}
		gram, cross, naive := product(z.T(), z), product(z.T(), w.y), mat.NewDense(5, 4, nil)
		for range 20_000 {
			slope := product(gram, naive)
			slope.Sub(slope, cross)
			for i := range rates {
				floats.AddScaled(naive.RawRowView(i), -1/mat.Trace(gram), slope.RawRowView(i))
				sortedProjection(naive.RawRowView(i))
			}
		}
		e := w.evidence()
		got := estimate(t, Constrained{}, e)
		if math.Abs(misfit(got)-misfit(naive)) > 1e-6*misfit(naive)+1e-9 || (e.Rank() == 5 && !mat.EqualApprox(got, naive, 1e-3)) {
			t.Errorf("seed %d: misfit %.9g, naive %.9g", seed, misfit(got), misfit(naive))
		}
		for i := range rates {
			if row := got.RawRowView(i); floats.Min(row) < 0 || math.Abs(floats.Sum(row)-1) > 1e-12 {
				t.Errorf("seed %d: row %v is no distribution", seed, row)
			}
		}
	}
}

func TestTopContactsSharesTies(t *testing.T) {
	truth := mat.NewDense(3, 4, []float64{0.6, 0.4, 0, 0, 0.5, 0.5, 0, 0, 0, 0, 0, 1})
	guess := mat.NewDense(3, 4, []float64{0.3, 0.7, 0, 0, 0, 1, 0, 0, 0, 0, 0.5, 0.5})
	if got := TopContacts(guess, truth); !slices.Equal(got, []float64{0, 1, 0.5}) {
		t.Errorf("got %v", got)
	}
	if got := TopContacts(nil, truth); !slices.Equal(got, []float64{0.25, 0.5, 0.25}) {
		t.Errorf("blind: got %v", got)
	}
}

func BenchmarkConstrained(b *testing.B) {
	for name, rounds := range map[string]int{"50 rounds": 50, "500 rounds": 500, "5000 rounds": 5000} {
		e := newWorld(1, geometric(3), slices.Repeat([]float64{5}, 100), 100, rounds).evidence()
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				estimate(b, Constrained{}, e)
			}
		})
	}
}
