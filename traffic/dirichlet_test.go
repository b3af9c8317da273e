package traffic

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestDirichletProfilesHaveTheirSharpness(t *testing.T) {
	const senders, receivers = 2000, 20
	for _, alpha := range []float64{1e-3, 0.05, 1, 30} {
		p, squares := Dirichlet(senders, receivers, alpha, 1), make([]float64, senders)
		for i := range squares {
			p.DoRowNonZero(i, func(_, _ int, share float64) { squares[i] += share * share })
		}
		got, spread := stat.MeanStdDev(squares, nil)
		if want := (alpha + 1) / (receivers*alpha + 1); !(math.Abs(got-want) < 4*spread/math.Sqrt(senders)) {
			t.Errorf("alpha %g: got %g, want %g", alpha, got, want)
		}
	}
}
