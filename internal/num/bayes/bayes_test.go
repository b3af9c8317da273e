package bayes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

func steady(r *rand.Rand, senders, receivers, friends int) world {
	return world{truth: zipf(r, senders, receivers, friends), rates: slices.Repeat([]float64{5}, senders), leaving: 0.25}
}

func solve(t rapid.TB, p Problem) kernel.Matrix {
	t.Helper()
	estimate, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	return estimate
}

// clipped is least squares with each row projected on the simplex.
func clipped(t *testing.T, p Problem) kernel.Matrix {
	estimate := kernel.New(p.Cross.Rows, p.Cross.Cols)
	if err := estimate.Dense().Solve(p.Gram.Dense(), p.Cross.Dense()); err != nil {
		t.Fatal(err)
	}
	for i := range estimate.Rows {
		signal.ToSimplex(estimate.Row(i), 0)
	}
	return estimate
}

// enumerate is the exact posterior mean for one who knows that each sender has a single friend.
func enumerate(p Problem) kernel.Matrix {
	n, m := p.Cross.Rows, p.Cross.Cols
	total, mean := signal.Sum(p.Received), kernel.New(n, m)
	var choices [][]int
	var logs []float64
	for code := range int(math.Pow(float64(m), float64(n))) {
		friends, log := make([]int, n), 0.0
		for i := range friends {
			friends[i] = code % m
			code /= m
		}
		for i, j := range friends {
			fit := p.Cross.Row(i)[j]
			for k := range friends {
				if friends[k] == j {
					fit -= p.Gram.Row(i)[k] / 2
				}
			}
			log += fit * total / max(p.Received[j], 1)
		}
		choices = append(choices, friends)
		logs = append(logs, log)
	}
	evidence := floats.LogSumExp(logs)
	for c, friends := range choices {
		for i, j := range friends {
			mean.Row(i)[j] += math.Exp(logs[c] - evidence)
		}
	}
	return mean
}

// The solver must learn from 24 cells what the exact posterior is told.
func TestComesNearTheExactPosterior(t *testing.T) {
	r := seeded()
	var ours, exact, classic float64
	for range 30 {
		w := steady(r, 6, 4, 1)
		p := w.observe(r, 200)
		ours += w.share(solve(t, p))
		exact += w.share(enumerate(p))
		classic += w.share(clipped(t, p))
	}
	if ours > (exact+classic)/2 {
		t.Errorf("the error %.3g is nearer to least squares' %.3g than to the exact posterior's %.3g", ours, classic, exact)
	}
}

func TestKeepsAheadOfLeastSquares(t *testing.T) {
	for _, size := range [][3]int{{20, 20, 1}, {20, 20, 4}, {20, 20, 20}, {1, 20, 4}} {
		r := seeded()
		w := steady(r, size[0], size[1], size[2])
		for _, rounds := range []int{500, 50_000} {
			p := w.observe(r, rounds)
			ours, classic := w.share(solve(t, p)), w.share(clipped(t, p))
			if ours > 1.1*classic || ours > classic && size[0] > 1 {
				t.Errorf("%v, %d rounds: the error is %.3g, and least squares' %.3g", size, rounds, ours, classic)
			}
		}
	}
}

func TestInventsNothing(t *testing.T) {
	r := seeded()
	for _, friends := range []int{1, 10} {
		for _, rounds := range []int{0, 1, 3, 10, 500} {
			w := steady(r, 60, 60, friends)
			w.shuffled = rounds > 10
			if share := w.share(solve(t, w.observe(r, rounds))); share > 1.03 {
				t.Errorf("%d friends, %d rounds: the error is %.3g of blind", friends, rounds, share)
			}
		}
	}
}

func TestHeavyTrafficDoesNotLockOntoAGuess(t *testing.T) {
	r := seeded()
	for range 5 {
		w := steady(r, 60, 100, 1)
		for i := range w.rates {
			w.rates[i] = 1e4 * math.Exp(2*r.NormFloat64())
		}
		if share := w.share(solve(t, w.observe(r, 500))); share > 0.05 {
			t.Errorf("the error is %.3g of blind", share)
		}
	}
}

func TestFewSendersAndFewRoundsDoNotMislead(t *testing.T) {
	r := seeded()
	for range 20 {
		w := steady(r, 10, 200, 5)
		if share := w.share(solve(t, w.observe(r, 10))); share > 1.1 {
			t.Errorf("the error is %.3g of blind", share)
		}
	}
}

func TestMessagesToOneselfAreNotCreditedToOthers(t *testing.T) {
	const senders, share = 10, 0.3
	r := seeded()
	w, own := steady(r, senders, senders, 2), r.Perm(senders)
	for i, j := range own {
		row := w.truth.Row(i)
		row[j] = 0
		floats.Scale(1-share, signal.Normalize(row))
		row[j] = share
	}
	p := w.observe(r, 10_000)
	unknown := w.share(solve(t, p))
	p.Own = own
	p.OwnShare = share
	if known := w.share(solve(t, p)); known > unknown {
		t.Errorf("knowing the share raises the error from %.3g to %.3g", unknown, known)
	}
}

func TestASilentSenderHasNoFavourite(t *testing.T) {
	r := seeded()
	w := steady(r, 50, 40, 5)
	w.rates[7] = 0
	row := solve(t, w.observe(r, 500)).Row(7)
	if spread := floats.Max(row) - floats.Min(row); spread > 1e-12 {
		t.Errorf("its cells differ by %g", spread)
	}
}

func TestRoundingChangesLittleAndThreadsNothing(t *testing.T) {
	r := seeded()
	p := steady(r, 100, 400, 10).observe(r, 300)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := solve(t, p).Dense()
	runtime.GOMAXPROCS(4)
	if !mat.Equal(solve(t, p).Dense(), want) {
		t.Error("the threads change the estimate")
	}
	cross := p.Cross.Dense()
	cross.Apply(func(_, _ int, v float64) float64 { return v * (1 + 1e-12*r.NormFloat64()) }, cross)
	if !mat.EqualApprox(solve(t, p).Dense(), want, 1e-7) {
		t.Error("rounding changes the estimate")
	}
}

func TestRowsAreDistributions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n, m := rapid.IntRange(1, 20).Draw(t, "senders"), rapid.IntRange(1, 20).Draw(t, "receivers")
		w := steady(r, n, m, rapid.IntRange(1, m).Draw(t, "friends"))
		w.rates = rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.01, 1, 1e4}), n, n).Draw(t, "rates")
		w.shuffled = rapid.Bool().Draw(t, "shuffled")
		p := w.observe(r, rapid.IntRange(0, 50).Draw(t, "rounds"))
		if rapid.Bool().Draw(t, "own") {
			p.Own = rapid.SliceOfN(rapid.IntRange(-1, m-1), n, n).Draw(t, "receiver")
			p.OwnShare = rapid.SampledFrom([]float64{0, 0.2, 1}).Draw(t, "share")
		}
		if rapid.Bool().Draw(t, "dummies") {
			p.Dummies = slices.Repeat([]float64{10}, m)
			floats.AddConst(-1, p.Cross.Row(0))
		}
		gram, cross := p.Gram.Clone(), p.Cross.Clone()
		estimate := solve(t, p)
		if !mat.Equal(gram.Dense(), p.Gram.Dense()) || !mat.Equal(cross.Dense(), p.Cross.Dense()) {
			t.Fatal("the problem was changed")
		}
		for i := range n {
			row, sum := estimate.Row(i), 1.0
			if j := p.own(i); j >= 0 && row[j] != p.OwnShare {
				t.Fatalf("sender %d has %g for itself", i, row[j])
			}
			if p.own(i) >= 0 && m == 1 {
				sum = p.OwnShare
			}
			if !(math.Abs(signal.Sum(row)-sum) < 1e-12) || floats.Min(row) < 0 {
				t.Fatalf("row %d is %v", i, row)
			}
		}
	})
}

func TestRefusesMalformedProblems(t *testing.T) {
	for name, spoil := range map[string]func(p *Problem){
		"shape":    func(p *Problem) { p.Received = nil },
		"own":      func(p *Problem) { p.Own = []int{0, 3} },
		"share":    func(p *Problem) { p.OwnShare = 2 },
		"negative": func(p *Problem) { p.Received[0] = -1 },
		"NaN":      func(p *Problem) { p.Cross.Row(1)[1] = math.NaN() },
	} {
		r := seeded()
		p := steady(r, 2, 3, 1).observe(r, 5)
		spoil(&p)
		if _, err := Solve(p); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][3]int{{100, 100, 1}, {100, 100, 500}, {100, 1500, 500}, {500, 500, 3000}} {
		r := seeded()
		p := steady(r, size[0], size[1], 10).observe(r, size[2])
		b.Run(fmt.Sprintf("N=%d/M=%d/rounds=%d", size[0], size[1], size[2]), func(b *testing.B) {
			for b.Loop() {
				solve(b, p)
			}
		})
	}
}
