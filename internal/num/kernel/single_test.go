package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheLoopsOnFloat32(t *testing.T) {
	onEverySet(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 0))
		for n := Lanes; n <= 5*Lanes; n += Lanes {
			x, y, dot := make([]float32, n+1), make([]float32, n+1), 0.0
			for j := range x {
				x[j], y[j] = r.Float32(), r.Float32()
			}
			added, set := slices.Clone(x), slices.Clone(x)
			AddScaled(added[:n], 3, y)
			SetScaled(set[:n], 3, y)
			for j := range n {
				dot += float64(x[j]) * float64(y[j])
				if math.Abs(float64(added[j]-x[j]-3*y[j])) > 1e-6 || set[j] != 3*y[j] {
					t.Fatalf("element %d of %d: got %g and %g from %g and %g", j, n, added[j], set[j], x[j], y[j])
				}
			}
			if got := Dot32(x[:n], y); math.Abs(float64(got)-dot) > 1e-5 || added[n] != x[n] || set[n] != x[n] {
				t.Errorf("%d elements: the product is %g, want %g, or a loop went too far", n, got, dot)
			}
		}
	})
}
