package kernel

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// gram returns ZᵀZ for a Z of three rows whose columns have about the given lengths.
func gram(seed uint64, lengths ...float64) Matrix {
	z := random(rand.New(rand.NewPCG(seed, 0)), 3, len(lengths), 1)
	for r := range z.Rows {
		for i, length := range lengths {
			z.Row(r)[i] *= length
		}
	}
	g := New(z.Cols, z.Cols)
	AddLower(g, z, z, nil)
	g.Mirror()
	return g
}

func TestFaintColumnsDoNotRuinASingularInverse(t *testing.T) {
	for seed := range uint64(200) {
		g := gram(seed, [][]float64{{1e-17, 1e-17, 1e-13, 1, 1, 1, 1, 1}, {1e-17, 1, 1, 1}}[seed%2]...)
		var svd mat.SVD
		var v mat.Dense
		svd.Factorize(g.Dense(), mat.SVDThin)
		svd.VTo(&v)
		want := mat.NewDense(g.Rows, g.Rows, nil)
		for k, s := range svd.Values(nil)[:3] {
			want.RankOne(want, 1/s, v.ColView(k), v.ColView(k))
		}
		if inv := InvertGram(g); inv.Rank != 3 || !mat.EqualApprox(inv.Dense(), want, 1e-8*mat.Norm(want, 2)) {
			t.Errorf("seed %d: rank %d, and a norm of %g for %g", seed, inv.Rank, mat.Norm(inv.Dense(), 2), mat.Norm(want, 2))
		}
	}
}

func TestASoundInverseKeepsItsBits(t *testing.T) {
	for _, lengths := range [][]float64{{1e-17, 1, 1e5}, {1, 30, 0, 0.1, 1}} {
		g := gram(1, lengths...)
		if !mat.Equal(InvertGram(g).Dense(), Invert(g.Clone()).Dense()) {
			t.Errorf("another inverse for columns of %v", lengths)
		}
	}
}
