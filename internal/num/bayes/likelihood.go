package bayes

import (
	"math"
	"slices"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// likelihood is the Gaussian half of the model. Each cell's prior appears in it
// as a Gaussian, the cell's site. Receivers of about equal noise form a group in
// which a sender's sites have one precision, so that one inverse serves them all
// (as in Rangan, Schniter and Fletcher, "Vector approximate message passing", 2017).
type likelihood struct {
	gram   kernel.Matrix
	rates  []float64
	groups []*group
}

// group keeps precisions and shifts multiplied by the receiver's noise, which
// puts them in the units of Gram and Cross.
type group struct {
	receivers []int
	weights   []float64 // by receiver: 1/noise
	cross     kernel.Matrix

	// By sender: the precision of the sites, the one they take at the next refit, and the data's.
	site, nextSite, data []float64
	inverse              kernel.Matrix // of Gram + diag(site)

	// Running averages of the posterior means and the data's shifts, which imply the sites' shifts.
	mean, shift   kernel.Matrix
	right, solved kernel.Matrix
}

const (
	// firstSite is a cell's prior precision over M, if a sender has about five contacts.
	firstSite = 5
	// damping is the longest step, as a share of the way.
	damping = 0.6
)

func newLikelihood(p Problem, rates []float64) *likelihood {
	shares, extra := noiseShares(p), surplus(p)
	scale, total := dispersion(p.Gram, extra), signal.Sum(shares)
	l := &likelihood{gram: p.Gram, rates: rates}
	for _, receivers := range alike(shares) {
		g := newGroup(len(rates), receivers)
		noise := 0.0
		for q, j := range receivers {
			g.weights[q] = 1 / (scale * shares[j])
			noise += scale * shares[j] / float64(len(receivers))
		}
		m := float64(len(shares))
		for i := range rates {
			g.nextSite[i] = firstSite*m*noise + leastPrecision(p.Gram.Row(i)[i])
			for q, j := range receivers {
				// The tilts would cancel the surplus too, but slowly.
				g.cross.Row(i)[q] = p.Cross.Row(i)[j] - extra[i]*shares[j]/total
				g.mean.Row(i)[q] = 1 / m
			}
		}
		g.removeOwn(p)
		l.groups = append(l.groups, g)
	}
	return l
}

// alike sorts the receivers into bands of noise. Cutting by value keeps equal
// receivers together, and the offset keeps round shares off the edges.
func alike(shares []float64) [][]int {
	const ratio, offset = 2.5, 0.123
	var bands []float64
	var groups [][]int
	for j, share := range shares {
		band := math.Floor(math.Log(share)/math.Log(ratio) + offset)
		if !slices.Contains(bands, band) {
			bands = append(bands, band)
			groups = append(groups, nil)
		}
		g := slices.Index(bands, band)
		groups[g] = append(groups[g], j)
	}
	return groups
}

func newGroup(senders int, receivers []int) *group {
	g := &group{
		receivers: receivers, weights: make([]float64, len(receivers)), inverse: kernel.New(senders, senders),
		site: make([]float64, senders), nextSite: make([]float64, senders), data: make([]float64, senders),
	}
	for _, matrix := range []*kernel.Matrix{&g.cross, &g.mean, &g.shift, &g.right, &g.solved} {
		*matrix = kernel.New(senders, len(receivers))
	}
	return g
}

// removeOwn takes the messages to oneself out of cross, so that those cells are 0.
func (g *group) removeOwn(p Problem) {
	for k, j := range p.Own {
		if q, found := slices.BinarySearch(g.receivers, j); found {
			for i, v := range p.Gram.Row(k) {
				g.cross.Row(i)[q] -= p.OwnShare * v
			}
		}
	}
}

func (l *likelihood) eachGroup(cells *kernel.Cells, task func(g *group)) {
	parallel.Rows(len(l.groups), cells.Mean.Rows*cells.Mean.Cols/len(l.groups), func(lo, hi int) {
		for _, g := range l.groups[lo:hi] {
			task(g)
		}
	})
}

// inform sets each cell's shift and precision to what the data and the other
// cells' sites say about it: its cavity distribution.
func (l *likelihood) inform(cells *kernel.Cells, refit bool) {
	l.eachGroup(cells, func(g *group) {
		if refit {
			g.refit(l.gram)
		}
		for i, site := range g.site {
			right, cross, shift := g.right.Row(i), g.cross.Row(i), g.shift.Row(i)
			for q, mean := range g.mean.Row(i) {
				right[q] = cross[q] + mean*(site+g.data[i]) - shift[q]
			}
		}
		g.solved.Clear()
		kernel.AddTMul(g.solved, g.inverse, g.right, nil)
		for i, data := range g.data {
			right, cross, solved := g.right.Row(i), g.cross.Row(i), g.solved.Row(i)
			shift, precision, marginal := cells.Shift.Row(i), cells.Precision.Row(i), 1/g.inverse.Row(i)[i]
			for q, j := range g.receivers {
				shift[j] = g.weights[q] * (marginal*solved[q] - (right[q] - cross[q]))
				precision[j] = g.weights[q] * data
			}
		}
	})
}

func (g *group) refit(gram kernel.Matrix) {
	copy(g.site, g.nextSite)
	g.inverse.Copy(gram)
	for i, site := range g.site {
		g.inverse.Row(i)[i] += site
	}
	kernel.Invert(g.inverse)
	for i, site := range g.site {
		data := max(1/g.inverse.Row(i)[i]-site, 0)
		// The shifts follow, or the sites' means would jump.
		shift := g.shift.Row(i)
		for q, mean := range g.mean.Row(i) {
			shift[q] += mean * (data - g.data[i])
		}
		g.data[i] = data
	}
}

// absorb moves the sites towards those that reproduce the cells' posteriors.
func (l *likelihood) absorb(cells *kernel.Cells) {
	l.eachGroup(cells, func(g *group) {
		steps := g.steps(cells.Variance, l.rates)
		for i := range g.data {
			g.matchVariance(i, cells.Variance.Row(i), l.gram.Row(i)[i])
			mean, shift := g.mean.Row(i), g.shift.Row(i)
			newMean, newShift := cells.Mean.Row(i), cells.Shift.Row(i)
			for q, j := range g.receivers {
				mean[q] += steps[q] * (newMean[j] - mean[q])
				shift[q] += steps[q] * (newShift[j]/g.weights[q] - shift[q])
			}
		}
	})
}

// steps returns how far each receiver's sites move. One whose cells respond more
// than the shared precisions assume would overshoot by that gain.
func (g *group) steps(variance kernel.Matrix, rates []float64) []float64 {
	gains := make([]float64, len(g.receivers))
	for i, rate := range rates {
		row, precision := variance.Row(i), max(g.site[i], g.nextSite[i])+g.data[i]
		for q, j := range g.receivers {
			gains[q] += rate * precision * row[j]
		}
	}
	steps := make([]float64, len(gains))
	for q, gain := range gains {
		steps[q] = damping / max(2*gain*g.weights[q], 1)
	}
	return steps
}

// matchVariance moves sender i's next precision towards the one that gives its
// cells their mean variance. It changes by a bounded factor, so that one
// confident or bewildered step does not set it.
func (g *group) matchVariance(i int, variance []float64, diagonal float64) {
	sum := 0.0
	for q, j := range g.receivers {
		sum += variance[j] * g.weights[q]
	}
	old, data := g.nextSite[i], g.data[i]
	wanted := (1-damping)/(old+data) + damping*sum/float64(len(g.receivers))
	// Too precise a site would leave no digits for the data's precision in refit.
	site := min(1/wanted-data, 1.5*old, 1e5*diagonal)
	// A posterior with two modes asks for a negative one.
	g.nextSite[i] = max(site, old/2, 0.3*data+leastPrecision(diagonal))
}
