package bayes

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The twin leaves one cell's site out and solves the receiver's system afresh.
func TestCavitiesMatchLeavingOneOut(t *testing.T) {
	const senders = 7
	r := seeded()
	p := steady(r, senders, 12, 3).observe(r, 40)
	rows := newProfiles(p)
	l := newLikelihood(p, rows.rates)
	l.inform(&rows.Cells, true)
	rows.update()
	l.absorb(&rows.Cells)
	l.inform(&rows.Cells, true)
	for _, g := range l.groups {
		for q, j := range g.receivers {
			for out := range senders {
				precision, shift := p.Gram.Clone(), mat.Col(nil, q, g.cross.Dense())
				for i, site := range g.site {
					if i != out {
						precision.Row(i)[i] += site
						shift[i] += g.mean.Row(i)[q]*(site+g.data[i]) - g.shift.Row(i)[q]
					}
				}
				var covariance mat.Dense
				if err := covariance.Inverse(precision.Dense()); err != nil {
					t.Fatal(err)
				}
				want := []float64{floats.Dot(covariance.RawRowView(out), shift), covariance.At(out, out) / g.weights[q]}
				variance := 1 / rows.Precision.Row(out)[j]
				if got := []float64{rows.Shift.Row(out)[j] * variance, variance}; !floats.EqualApprox(got, want, 1e-8) {
					t.Errorf("cell %d,%d has the mean and variance %v, want %v", out, j, got, want)
				}
			}
		}
	}
}
