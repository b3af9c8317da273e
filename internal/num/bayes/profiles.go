package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// profiles is the half of the model that knows the prior, and that rows sum to 1.
type profiles struct {
	kernel.Cells
	problem Problem
	prior   *prior
	rates   []float64   // each sender's share of the traffic
	tilts   []float64   // the Lagrange multiplier of each row's sum
	seen    [][]moments // by sender and rung
}

func newProfiles(p Problem) *profiles {
	n, m := p.Cross.Rows, p.Cross.Cols
	f := &profiles{problem: p, prior: newPrior(m), rates: make([]float64, n), tilts: make([]float64, n), seen: make([][]moments, n)}
	for _, matrix := range []*kernel.Matrix{&f.Shift, &f.Precision, &f.LogZero, &f.Mean, &f.Variance} {
		*matrix = kernel.New(n, m)
	}
	for i := range n {
		f.rates[i] = max(signal.Sum(p.Gram.Row(i)), 1e-100) // W undoes the load that this sum brings in
		f.seen[i] = make([]moments, len(f.prior.start))
	}
	signal.Normalize(f.rates)
	return f
}

// update finds every cell's posterior, and learns the prior from them.
func (f *profiles) update() {
	logZero := f.logZero()
	parallel.Rows(f.Mean.Rows, f.Mean.Cols, func(lo, hi int) {
		parts := make([]kernel.Moments, len(f.prior.start))
		for i := lo; i < hi; i++ {
			copy(f.LogZero.Row(i), logZero)
			if j := f.problem.own(i); j >= 0 {
				f.LogZero.Row(i)[j] = math.MaxFloat32
			}
			f.balance(i, parts)
			for k := range parts {
				for power := range parts[k] {
					f.seen[i][k][power] = signal.Sum(parts[k][power][:])
				}
			}
		}
	})
	all := make([]moments, len(f.prior.start))
	for _, row := range f.seen {
		for k := range row {
			for power, sum := range row[k] {
				all[k][power] += sum
			}
		}
	}
	f.prior.learn(all, float64(f.Mean.Rows*f.Mean.Cols))
}

// variance returns the rows' posterior variances, weighted by rate. It is positive.
func (f *profiles) variance() float64 {
	sum := 1e-12
	for i, rate := range f.rates {
		sum += rate * signal.Sum(f.Variance.Row(i))
	}
	return sum
}

// logZero returns the prior's log-weight on 0 for each receiver. A popular one
// is likelier to be anybody's contact, but only as far as popularity varies more
// than it would if all were equally likely (a James–Stein shrinkage).
func (f *profiles) logZero() []float64 {
	const margin, mostTrust = 1.2, 0.9
	received := f.problem.Received
	m, total := float64(len(received)), max(signal.Sum(received), 1)
	observed := floats.Dot(received, received)/(total*total) - 1/m
	counting := (total + signal.Sum(f.problem.Dummies)) / (total * total)
	byChance := margin * (f.prior.sharpness*floats.Dot(f.rates, f.rates) + counting)
	trust := mostTrust * (1 - byChance/max(observed, byChance))
	logs := make([]float64, len(received))
	for j, count := range received {
		logs[j] = math.Log(f.prior.zero / (1 + trust*(m*count/total-1)))
	}
	return logs
}

// balance finds the posterior of row i under the tilt that gives it its sum,
// by Newton's method on the logarithm of the sum, kept within a bracket.
func (f *profiles) balance(i int, parts []kernel.Moments) {
	const tolerance, patience = 0.05, 12
	mean, variance := f.Mean.Row(i), f.Variance.Row(i)
	reach := 3 + math.Sqrt(signal.Sum(f.Precision.Row(i))/float64(len(mean)))/2
	low, high := math.Inf(-1), math.Inf(1)
	for try := 1; ; try++ {
		f.Posterior(i, f.tilts[i], f.prior.components, parts)
		sum := signal.Sum(mean) + 1e-9
		excess := math.Log(sum / (f.problem.othersShare(i) + 1e-9))
		step := min(max(-excess*sum/(signal.Sum(variance)+1e-10), -reach), reach)
		if math.Abs(excess) < tolerance || try == patience {
			// The last step is small enough to take along the tangent.
			f.tilts[i] += step
			for j, v := range variance {
				mean[j] = min(max(mean[j]+step*v, 0), 1)
			}
			return
		}
		if excess < 0 {
			low = f.tilts[i]
		} else {
			high = f.tilts[i]
		}
		f.tilts[i] += step
		if f.tilts[i] < low || f.tilts[i] > high {
			f.tilts[i] = (low + high) / 2
		}
		reach *= 1.5
	}
}
