package likelihood

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/sparse"
	"mixsim/internal/stattest"
)

func TestFindsProfilesOnlyWithTheRightDelay(t *testing.T) {
	for _, w := range []world{light, heavy} {
		p, truth := w.simulate()
		if p.plan().dense != (w == heavy) {
			t.Errorf("%+v takes the wrong path", w)
		}
		right := errorShare(mustSolve(t, p), truth)
		p.Delay = stattest.Late(p.Delay)
		late := errorShare(mustSolve(t, p), truth)
		if right > 0.15 || late < 2*right {
			t.Errorf("%+v: error %.3f, and %.3f with a late delay", w, right, late)
		}
	}
}

func TestHurryCostsLittle(t *testing.T) {
	for _, w := range []world{light, heavy} {
		p, truth := w.simulate()
		how := p.plan()
		patient := errorShare(solve(p, how), truth)
		how.hurried = true
		if hurried := errorShare(solve(p, how), truth); hurried > patient+0.02 {
			t.Errorf("%+v: error %.3f, and %.3f in a hurry", w, patient, hurried)
		}
	}
}

func TestLearnsNothingFromShuffledRounds(t *testing.T) {
	for _, w := range []world{light, heavy} {
		p, truth := w.simulate()
		shuffled := &sparse.Counts{Width: p.X.Width}
		for _, r := range rand.New(rand.NewPCG(3, 4)).Perm(w.rounds) {
			shuffled.Cells = append(shuffled.Cells, p.X.Row(r)...)
			shuffled.Ends = append(shuffled.Ends, len(shuffled.Cells))
		}
		p.X = shuffled
		if share := errorShare(mustSolve(t, p), truth); !stattest.Near(share, 1, 0.05) {
			t.Errorf("%+v: error %.3f", w, share)
		}
	}
}

func TestLearnsNothingFromFewRounds(t *testing.T) {
	for _, w := range []world{light, heavy} {
		for w.rounds = 1; w.rounds <= 10; w.rounds++ {
			p, truth := w.simulate()
			if share := errorShare(mustSolve(t, p), truth); !stattest.Near(share, 1, 0.1) {
				t.Errorf("%+v: error %.3f", w, share)
			}
		}
	}
}

// The first sweep must be the textbook's P ∘ Zᵀ(Y ⊘ (ZP + dummies)).
func TestSweepIsAnEMStep(t *testing.T) {
	w := world{users: 12, rounds: 40, rate: 1, alpha: 0.5, cover: 0.5}
	p, _ := w.simulate()
	z, y := mat.NewDense(w.rounds, w.users, nil), mat.NewDense(w.rounds, w.users, nil)
	for r := range w.rounds {
		for _, cell := range p.X.Row(r) {
			i := int(cell.Column)
			for lag, share := range p.Delay[:w.rounds-r] {
				z.Set(r+lag, i, z.At(r+lag, i)+share*p.Real[i]*float64(cell.Count))
			}
		}
		for _, cell := range p.Y.Row(r) {
			y.Set(r, int(cell.Column), float64(cell.Count))
		}
	}
	for _, dense := range []bool{false, true} {
		o := observe(p, onPath(dense))
		f := newFit(o, o.rows, false)
		start := mat.NewDense(w.users, w.users, slices.Repeat(f.popular, w.users))
		var ratio, want mat.Dense
		ratio.Mul(z, start)
		ratio.Apply(func(r, j int, mean float64) float64 { return y.At(r, j) / (mean + p.Dummies[j]) }, &ratio)
		want.Mul(z.T(), &ratio)
		want.MulElem(&want, start)
		f.last = true
		f.sweep()
		if !mat.EqualApprox(f.counts(), &want, 1e-6) {
			t.Errorf("dense %v: off by %g", dense, distance(f.counts(), &want))
		}
	}
}

func TestPathsAgree(t *testing.T) {
	p, _ := world{users: 64, rounds: 400, rate: 0.3, alpha: 0.5, cover: 0.2, replies: true}.simulate()
	p.Own = themselves(64)
	p.OwnShare = 0.01
	if gap := distance(solve(p, onPath(true)), solve(p, onPath(false))); gap > 1e-6 {
		t.Errorf("the paths differ by %g", gap)
	}
}

func TestSteadyPoolIsAGeometricDelay(t *testing.T) {
	p, _ := heavy.simulate()
	want := solve(p, onPath(true))
	p.Delay = nil
	p.Release = slices.Repeat([]float64{heavy.alpha}, heavy.rounds)
	if gap := distance(solve(p, onPath(true)), want); gap > 1e-4 {
		t.Errorf("they differ by %g", gap)
	}
}

// Sender 0 enters a pool that holds it for a round, and sender 1 one that does not.
func TestReleaseVariesByRound(t *testing.T) {
	const cycles = 100
	estimate := mustSolve(t, Problem{
		X:       counts(2, slices.Repeat([]int32{1, 0, 0, 0, 0, 1}, cycles)),
		Y:       counts(2, slices.Repeat([]int32{0, 0, 0, 1, 1, 0}, cycles)),
		Release: slices.Repeat([]float64{0, 1, 1}, cycles),
	})
	if !mat.EqualApprox(estimate, mat.NewDense(2, 2, []float64{0, 1, 1, 0}), 0.02) {
		t.Errorf("got\n%v", mat.Formatted(estimate))
	}
}

func TestUsesWhatItKnows(t *testing.T) {
	covered, talking := heavy, light
	covered.cover = 1
	talking.replies = true
	talking.rounds /= 2
	for name, c := range map[string]struct {
		world  world
		forget func(*Problem)
	}{
		"dummies": {covered, func(p *Problem) { p.Dummies = nil }},
		"real":    {covered, func(p *Problem) { p.Real = nil }},
		"replies": {talking, func(p *Problem) { p.Own = nil }},
	} {
		p, truth := c.world.simulate()
		p.Own = themselves(c.world.users)
		knowing := errorShare(mustSolve(t, p), truth)
		c.forget(&p)
		ignorant := errorShare(mustSolve(t, p), truth)
		if ignorant < 1.05*knowing {
			t.Errorf("%s: error %.3f, and %.3f without", name, knowing, ignorant)
		}
	}
}

func TestThreadsAndRoundingChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, w := range []world{light, heavy} {
		p, _ := w.simulate()
		how := p.plan()
		how.parts = 5
		runtime.GOMAXPROCS(1)
		want := solve(p, how)
		runtime.GOMAXPROCS(4)
		if !mat.Equal(solve(p, how), want) {
			t.Errorf("%+v: threads change the result", w)
		}
		p.Delay = geometric(w.alpha+1e-12, 600)
		if gap := distance(mustSolve(t, p), want); gap > 1e-6 {
			t.Errorf("%+v: rounding moves the result by %g", w, gap)
		}
	}
}

func TestLargeResultIsSparse(t *testing.T) {
	const users, rounds = 30_000, 60
	p := Problem{X: &sparse.Counts{Width: users}, Y: &sparse.Counts{Width: users}, Delay: []float64{1}}
	p.Own = slices.Repeat([]int{-1}, users)
	p.Own[0] = users - 1
	p.Own[1] = 7
	for r := range int32(rounds) { // sender 0 writes to 7 twice as often as sender 1 to 8
		p.X.Cells = append(p.X.Cells, sparse.Cell{Column: r % 3 / 2, Count: 1})
		p.Y.Cells = append(p.Y.Cells, sparse.Cell{Column: 7 + r%3/2, Count: 1})
		p.X.Ends = append(p.X.Ends, len(p.X.Cells))
	}
	p.Y.Ends = p.X.Ends
	estimate := mustSolve(t, p).(*sparse.Matrix)
	for i, want := range []int{7, 8, 7} { // sender 2 is silent
		row := mat.Row(nil, i, estimate)
		if floats.MaxIdx(row) != want || !slices.IsSorted(estimate.Columns[i]) {
			t.Errorf("sender %d is said to write to %d", i, floats.MaxIdx(row))
		}
	}
	p.X.Width = 3
	if !isProfiles(estimate, p) {
		t.Error("the rows are not profiles")
	}
}

func TestRefusesMalformedProblems(t *testing.T) {
	for k, spoil := range []func(*Problem){
		func(p *Problem) { p.X = nil },
		func(p *Problem) { p.Y = counts(2, nil) },
		func(p *Problem) { p.Delay = nil },
		func(p *Problem) { p.Delay = []float64{math.NaN()} },
		func(p *Problem) { p.Release = []float64{} },
		func(p *Problem) { p.Real = []float64{1} },
		func(p *Problem) { p.Dummies = []float64{1} },
		func(p *Problem) { p.Dummies = []float64{1, -1} },
		func(p *Problem) { p.Own = []int{0, 2} },
		func(p *Problem) { p.Own = []int{1, 1} },
		func(p *Problem) { p.OwnShare = 2 },
	} {
		p := Problem{X: counts(2, []int32{1, 0}), Y: counts(2, []int32{0, 1}), Delay: []float64{1}}
		spoil(&p)
		if _, err := Solve(p); err == nil {
			t.Errorf("fault %d passes", k)
		}
	}
}

func TestCostFollowsTheMessages(t *testing.T) {
	s := Size{Senders: 25_000, Receivers: 25_000, Rounds: 50_000, Messages: 5e5, Delay: geometric(0.25, 99)}
	work, bytes := Cost(s)
	s.Rounds *= 10
	s.Messages *= 10
	moreWork, moreBytes := Cost(s)
	if !(bytes < 9e8 && work < moreWork && moreWork < 11*work && moreBytes < 11*bytes) {
		t.Errorf("%g s and %g bytes grow to %g and %g", work, bytes, moreWork, moreBytes)
	}
	if work, bytes := Cost(Size{}); work != 0 || bytes != 0 {
		t.Errorf("nothing costs %g s and %g bytes", work, bytes)
	}
}

func BenchmarkSolve(b *testing.B) {
	run := func(name string, w world) {
		b.Run(name, func(b *testing.B) {
			p, _ := w.simulate()
			for b.Loop() {
				mustSolve(b, p)
			}
		})
	}
	run("dense", world{users: 100, rounds: 1500, rate: 5, alpha: 0.25})
	run("sparse", world{users: 2500, rounds: 5000, rate: 0.004, alpha: 0.25})
}
