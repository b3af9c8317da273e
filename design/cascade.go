package design

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
)

// Cascade is a row of nodes whose delays, convolved, come near a target in the
// least-squares sense without exceeding its mean.
type Cascade struct {
	Nodes     []delay.PMF
	Converged bool
}

// fit is the problem of matching a target with a product of factors, each of
// which serves copies nodes.
type fit struct {
	target []float64
	copies int
	set    feasible
}

func newFit(target delay.PMF, factors, copies int, minShare float64) (fit, error) {
	const mostUnknowns = 6000
	nodes, lags := factors*copies, len(target.Trim(1e-6))
	if nodes < 1 || !(minShare >= 0 && minShare <= 1) {
		return fit{}, fmt.Errorf("a fit needs a node or more, and a min_share from 0 to 1; it has %d and %g", nodes, minShare)
	}
	lags = max(lags, 2)
	if nodes*lags > mostUnknowns {
		return fit{}, fmt.Errorf("%d nodes × %d lags is past the limit of %d for a fit; use fewer nodes or longer rounds, or give the delays", nodes, lags, mostUnknowns)
	}
	budget := target.Mean() / float64(copies)
	return fit{resized(target, nodes*(lags-1)+1), copies, feasible{factors, lags, budget, minShare * budget / float64(factors)}}, nil
}

// Identical fits nodes that all have the same delay.
func Identical(target delay.PMF, nodes int) (Cascade, error) {
	f, err := newFit(target, 1, nodes, 0)
	if err != nil {
		return Cascade{}, err
	}
	if nodes == 1 {
		return Cascade{[]delay.PMF{target}, true}, nil
	}
	share := f.set.budget
	squeezed := make([]float64, f.set.lags)
	for k, p := range target[:min(len(target), f.set.lags)] {
		squeezed[k/nodes] += p * (1 - float64(k%nodes)/float64(nodes))
		squeezed[k/nodes+1] += p * float64(k%nodes) / float64(nodes)
	}
	mostlyPrompt := resized(target, f.set.lags)
	floats.Scale(1/float64(nodes), mostlyPrompt)
	mostlyPrompt[0] += 1 - 1/float64(nodes)
	return f.solve([][]float64{resized(ramp(share), f.set.lags), squeezed, mostlyPrompt}), nil
}

// Distinct fits a delay for each node. Each carries at least minShare of an
// equal share of the mean delay, since otherwise one node would do all the mixing.
func Distinct(target delay.PMF, nodes int, minShare float64) (Cascade, error) {
	f, err := newFit(target, nodes, 1, minShare)
	if err != nil {
		return Cascade{}, err
	}
	alike, err := Identical(target, nodes)
	if err != nil || nodes == 1 {
		return alike, err
	}
	// The identical fit is a saddle, so it is a start only as a safeguard.
	starts := [][]float64{slices.Repeat(resized(alike.Nodes[0], f.set.lags), nodes)}
	oneMixer := slices.Repeat(resized(ramp(f.set.floor), f.set.lags), nodes)
	copy(oneMixer, resized(target, f.set.lags))
	starts = append(starts, oneMixer)
	r := rng.New(1, 0)
	for i := range min(14, 1500/len(oneMixer)+2) {
		start := slices.Clone(starts[i%2])
		for d := range slices.Chunk(start, f.set.lags) {
			for k := range d {
				d[k] = (d[k] + 0.2*f.target[k]) * math.Exp(r.NormFloat64())
			}
			signal.Normalize(d)
		}
		starts = append(starts, start)
	}
	return f.solve(starts), nil
}

func (f fit) solve(starts [][]float64) Cascade {
	x, converged := descendFromAll(f.loss, f.set, 1e-5, starts)
	spent := 0.0
	for d := range slices.Chunk(x, f.set.lags) {
		spent += delay.PMF(d).Mean()
	}
	c := Cascade{Converged: converged}
	for d := range slices.Chunk(x, f.set.lags) {
		node := settle(d, delay.PMF(d).Mean()*min(1, f.set.budget/max(spent, 1e-300)))
		c.Nodes = append(c.Nodes, slices.Repeat([]delay.PMF{node}, f.copies)...)
	}
	return c
}

// loss is the squared distance from the target, relative to the target's own square.
func (f fit) loss(x, slope []float64) float64 {
	nodes, lags := f.set.nodes*f.copies, f.set.lags
	factor := func(v []float64, node int) []float64 { return v[node/f.copies*lags:][:lags] }
	before := [][]float64{{1}} // before[i] convolves the nodes before i
	for i := range nodes {
		before = append(before, signal.Convolve(factor(x, i), before[i]))
	}
	residual, scale := before[nodes], 1/floats.Dot(f.target, f.target)
	floats.Sub(residual, f.target)
	loss := scale * floats.Dot(residual, residual)
	// The residual goes back through the nodes, each undoing its convolution by a correlation.
	clear(slope)
	for i := nodes - 1; i >= 0; i-- {
		earlier := make([]float64, len(before[i]))
		for k, p := range factor(x, i) {
			window := residual[k : k+len(earlier)]
			factor(slope, i)[k] += 2 * scale * floats.Dot(window, before[i])
			if p != 0 {
				floats.AddScaled(earlier, p, window)
			}
		}
		residual = earlier
	}
	return loss
}
