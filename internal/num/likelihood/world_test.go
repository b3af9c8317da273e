package likelihood

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
)

// world is Poisson traffic through a pool from which a message leaves in each
// round with probability alpha. Each sender has three friends.
type world struct {
	users, rounds int
	rate, alpha   float64
	replies       bool    // whether friendship is mutual
	cover         float64 // dummies per real message of the even senders, and to each even receiver
}

var (
	light = world{users: 200, rounds: 4000, rate: 0.01, alpha: 0.4}
	heavy = world{users: 24, rounds: 500, rate: 10, alpha: 0.4}
)

func geometric(alpha float64, lags int) []float64 {
	d := make([]float64, lags)
	for k := range d {
		d[k] = alpha * math.Pow(1-alpha, float64(k))
	}
	return d
}

func counts(width int, cells []int32) *sparse.Counts {
	c := &sparse.Counts{Width: width}
	c.AddDense(cells)
	return c
}

// simulate returns an observation and the true profiles.
func (w world) simulate() (Problem, *mat.Dense) {
	random := rand.New(rand.NewPCG(1, 2))
	poisson := func(mean float64) int32 { return int32(distuv.Poisson{Lambda: mean, Src: random}.Rand()) }
	n := w.users
	p := Problem{Delay: geometric(w.alpha, 60), Real: make([]float64, n), Dummies: make([]float64, n)}
	truth := mat.NewDense(n, n, nil)
	x, y := make([]int32, w.rounds*n), make([]int32, w.rounds*n)
	for i := range n {
		friends := []int{(i + 1) % n, (i + 4) % n, (i + 9) % n}
		if w.replies {
			friends = []int{i ^ 1, i ^ 2, i ^ 4}
		}
		tickets := []int{friends[0], friends[0], friends[0], friends[0], friends[1], friends[2]}
		for _, j := range tickets {
			truth.Set(i, j, truth.At(i, j)+1.0/6)
		}
		cover := w.cover * float64(1-i%2)
		p.Real[i] = 1 / (1 + cover)
		p.Dummies[i] = cover * w.rate
		for r := range w.rounds {
			real := poisson(w.rate)
			x[r*n+i] = real + poisson(p.Dummies[i])
			y[r*n+i] += poisson(p.Dummies[i])
			for range real {
				if out := r + int(random.ExpFloat64()/-math.Log1p(-w.alpha)); out < w.rounds {
					y[out*n+tickets[random.IntN(len(tickets))]]++
				}
			}
		}
	}
	p.X = counts(n, x)
	p.Y = counts(n, y)
	return p, truth
}

func themselves(n int) []int {
	own := make([]int, n)
	for i := range own {
		own[i] = i
	}
	return own
}

func mustSolve(t testing.TB, p Problem) mat.Matrix {
	t.Helper()
	estimate, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	return estimate
}

// onPath forces a path, with three workers and no lag dropped.
func onPath(dense bool) plan { return plan{dense: dense, tail: 1e-9, parts: 3} }

func distance(a, b mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(a, b)
	return mat.Norm(&difference, 2)
}

// errorShare returns the squared error as a share of a blind guess's.
func errorShare(estimate, truth mat.Matrix) float64 {
	n, m := truth.Dims()
	blind := mat.NewDense(n, m, slices.Repeat([]float64{1 / float64(m)}, n*m))
	return math.Pow(distance(estimate, truth)/distance(blind, truth), 2)
}

// isProfiles reports whether each row is a distribution with its own share.
func isProfiles(estimate mat.Matrix, p Problem) bool {
	for i := range p.X.Width {
		row := mat.Row(nil, i, estimate)
		if len(row) != p.Y.Width || !(slices.Min(row) >= 0 && math.Abs(signal.Sum(row)-1) < 1e-9) {
			return false
		}
		if p.Own != nil && p.Own[i] >= 0 && len(row) > 1 && row[p.Own[i]] != p.OwnShare {
			return false
		}
	}
	return true
}
