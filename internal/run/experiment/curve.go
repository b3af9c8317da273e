package experiment

import (
	"maps"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

// point is a point of one trial's curve, or the sum of several trials'. What the
// first release stored lacks all but Empirical and Exact, and a figure that any
// trial lacks is left out of the sum.
type point struct {
	Rounds     int       `json:"rounds"`
	Exact      *storable `json:"exact"`
	Empirical  figures   `json:"empirical"`
	TopContact figures   `json:"top_contact,omitempty"`
	// These are about the mean.
	Squares    figures `json:"squares,omitempty"`
	TopSquares figures `json:"top_squares,omitempty"`
}

// figures has one for each estimator that was solved.
type figures map[string]float64

// add takes the point of the n-th trial.
func (p *point) add(next point, n float64) {
	if next.Exact != nil {
		*p.Exact += *next.Exact
	}
	p.Empirical.add(p.Squares, next.Empirical, n)
	p.TopContact.add(p.TopSquares, next.TopContact, n)
}

func (sums figures) add(squares, next figures, n float64) {
	for name, sum := range sums {
		value, ok := next[name]
		if !ok {
			delete(sums, name)
			delete(squares, name)
			continue
		}
		sums[name] += value
		if _, ok := squares[name]; ok {
			squares[name] += welford(sum, value, n)
		}
	}
}

var noFigures point

// with returns the point with the figures of more estimators.
func (p point) with(more point) point {
	p.Empirical, p.Squares = p.Empirical.with(more.Empirical), p.Squares.with(more.Squares)
	p.TopContact, p.TopSquares = p.TopContact.with(more.TopContact), p.TopSquares.with(more.TopSquares)
	return p
}

func (f figures) with(more figures) figures {
	all := figures{}
	maps.Copy(all, f)
	maps.Copy(all, more)
	return all
}

// welford returns what the n-th value adds to the squares about the mean, given
// the sum of those before.
func welford(sum, value, n float64) float64 {
	step := value - sum/(n-1)
	return step * step * (n - 1) / n
}

// halfWidth is that of Student's 95% interval for the mean of n values.
func halfWidth(squares, n float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(squares/(n-1)/n)
}

func (f figures) each(of func(float64) float64) map[string]float64 {
	if len(f) == 0 {
		return nil
	}
	mapped := map[string]float64{}
	for name, v := range f {
		mapped[name] = of(v)
	}
	return mapped
}

// mean turns the sums of n trials into a result.
func (p point) mean(n float64) result.Point {
	mean := func(sum float64) float64 { return sum / n }
	r := result.Point{Rounds: p.Rounds, Empirical: p.Empirical.each(mean), TopContact: p.TopContact.each(mean)}
	if p.Exact != nil {
		r.Exact = new(mean(float64(*p.Exact)))
	}
	if n > 1 {
		half := func(squares float64) float64 { return halfWidth(squares, n) }
		r.CI95, r.TopContactCI95 = p.Squares.each(half), p.TopSquares.each(half)
	}
	return r
}

func curveFits(curve []point, m *model.Model) bool {
	milestones := m.Plan().Milestones()
	for i, point := range curve {
		if i >= len(milestones) || point.Rounds != milestones[i] || point.Empirical == nil || (point.Exact != nil) != m.HasExact() {
			return false
		}
	}
	return true
}
