package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func onEverySet(t *testing.T, test func(t *testing.T)) {
	defer func(best *kernels) { cpu = best }(cpu)
	for _, cpu = range supported() {
		t.Run(cpu.name, test)
	}
}

func random(r *rand.Rand, rows, cols int, density float64) Matrix {
	m := New(rows, cols)
	for i := range rows {
		for j := range cols {
			if r.Float64() < density {
				m.Row(i)[j] = r.Float64()
			}
		}
	}
	return m
}

// size lies on either side of the switches to packing and to a second block of terms.
var size = rapid.OneOf(rapid.IntRange(1, 40), rapid.IntRange(narrow-2, depth+20))

func TestProductsMatchGonum(t *testing.T) {
	onEverySet(t, rapid.MakeCheck(func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		m, n, k := size.Draw(t, "m"), size.Draw(t, "n"), size.Draw(t, "k")
		form := rapid.SampledFrom([]string{"plain", "transposed", "weighted", "lower"}).Draw(t, "form")
		if form == "lower" {
			n = m
		}
		a, b, c := random(r, k, m, rapid.SampledFrom([]float64{0.02, 0.2, 1}).Draw(t, "density")), random(r, k, n, 1), random(r, m, n, 1)
		weights, right := random(r, 1, k, 1).Row(0), mat.DenseCopyOf(b.Dense())
		if form == "weighted" || form == "lower" {
			right.Apply(func(i, _ int, v float64) float64 { return weights[i] * v }, right)
		}
		var want mat.Dense
		want.Mul(a.Dense().T(), right)
		want.Add(&want, c.Dense())
		switch form {
		case "plain":
			AddMul(c, a.Transposed(), b)
		case "transposed":
			AddTMul(c, a, b, nil)
		case "weighted":
			AddTMul(c, a, b, weights)
		case "lower":
			AddLower(c, a, b, weights)
		}
		for i := range m {
			for j, v := range c.data[i*c.stride:][:c.stride] {
				if j >= n && v != 0 {
					t.Fatalf("the padding at %d,%d is %g", i, j, v)
				}
				if j < n && (form != "lower" || j <= i) && math.Abs(v-want.At(i, j)) > 1e-11 {
					t.Fatalf("element %d,%d is %g, want %g", i, j, v, want.At(i, j))
				}
			}
		}
	}))
}

func TestFilterMatchesTheSum(t *testing.T) {
	onEverySet(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 0))
		for _, length := range []int{1, 5, longestDirect, longestDirect + 1, 700} {
			for _, shape := range [][2]int{{1, 1}, {37, 27}, {Block(length) + 3, 17}} {
				weights, src := random(r, 1, length, 1).Row(0), random(r, shape[0]+length-1, shape[1], 0.5)
				for i := range src.Rows {
					src.Row(i)[src.Cols/2] = 0
				}
				dst := random(r, shape[0], shape[1], 1)
				NewFilter(weights).Apply(dst, src)
				for i := range dst.Rows {
					for j, got := range dst.Row(i) {
						want := 0.0
						for k, w := range weights {
							want += w * src.Row(i + k)[j]
						}
						if !stattest.Near(got, want, 1e-12) {
							t.Fatalf("length %d: element %d,%d is %g, want %g", length, i, j, got, want)
						}
					}
				}
			}
		}
	})
}

func TestXLogX(t *testing.T) {
	onEverySet(t, func(t *testing.T) {
		x := New(1, 2000)
		for j := 2; j < x.Cols; j++ {
			x.Row(0)[j] = math.Pow(1.03, float64(j-1000))
		}
		x.Row(0)[1] = -1e-17
		sums := New(1, x.Cols)
		AddXLogX(sums, x, []float64{3})
		for j, v := range x.Row(0) {
			want := 0.0
			if v > 0 {
				want = 3 * v * math.Log2(v)
			}
			if got := sums.Row(0)[j]; !(math.Abs(got-want) <= 1e-12*math.Abs(v)+1e-290) {
				t.Fatalf("at %g: %g, want %g", v, got, want)
			}
		}
	})
}

func TestInverseMatchesTheSVD(t *testing.T) {
	onEverySet(t, rapid.MakeCheck(func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := rapid.OneOf(rapid.IntRange(1, 12), rapid.IntRange(62, 70)).Draw(t, "n")
		z := random(r, rapid.SampledFrom([]int{n/2 + 1, 3 * n}).Draw(t, "rows"), n, 1)
		twin, silent := rapid.Bool().Draw(t, "twin"), rapid.Bool().Draw(t, "silent")
		for i := range z.Rows {
			if twin {
				z.Row(i)[n-1] = 30 * z.Row(i)[0]
			}
			if silent {
				z.Row(i)[n/2] = 0
			}
		}
		g := New(n, n)
		AddLower(g, z, z, nil)
		inv := Invert(g)

		var svd mat.SVD
		var v mat.Dense
		svd.Factorize(z.Dense(), mat.SVDThin)
		svd.VTo(&v)
		want, rank := mat.NewDense(n, n, nil), svd.Rank(1e-10)
		for k, s := range svd.Values(nil)[:rank] {
			want.RankOne(want, 1/(s*s), v.ColView(k), v.ColView(k))
		}
		if inv.Rank != rank || !mat.EqualApprox(inv.Dense(), want, 1e-8*mat.Norm(want, 2)) {
			t.Fatalf("rank %d, want %d, or another inverse", inv.Rank, rank)
		}
		if silent && !slices.Contains(inv.Undetermined(), n/2) || rank == n && len(inv.Undetermined()) > 0 {
			t.Fatalf("undetermined: %v", inv.Undetermined())
		}
	}))
}

func TestVectorWidthsGiveTheSameBits(t *testing.T) {
	if len(supported()) < 3 {
		t.Skip("needs a processor with both AVX2 and AVX-512")
	}
	defer func(best *kernels) { cpu = best }(cpu)
	var results []*mat.Dense
	for _, cpu = range supported()[:2] {
		r := rand.New(rand.NewPCG(1, 0))
		x, y, z, g := random(r, 1000, 211, 0.1), New(701, 211), New(690, 211), New(211, 211)
		NewFilter(random(r, 1, 300, 1).Row(0)).Apply(y, x)
		NewFilter(random(r, 1, 12, 1).Row(0)).Apply(z, y)
		AddLower(g, z, z, nil)
		AddLower(g, x, x, nil)
		Invert(g)
		AddXLogX(g.Slice(0, 1), z, x.data)
		results = append(results, g.Dense())
	}
	if !mat.Equal(results[0], results[1]) {
		t.Error("AVX2 and AVX-512 differ")
	}
}

func BenchmarkProduct(b *testing.B) {
	defer func(best *kernels) { cpu = best }(cpu)
	for _, n := range []int{100, 1000} {
		for _, density := range []float64{1, 0.2, 0.05} {
			r := rand.New(rand.NewPCG(1, 0))
			x, z, c := random(r, depth, n, density), random(r, depth, n, 1), New(n, n)
			run := func(name string, multiply func()) {
				b.Run(fmt.Sprintf("n=%d/density=%g/%s", n, density, name), func(b *testing.B) {
					for b.Loop() {
						multiply()
					}
					b.ReportMetric(2*depth*float64(n*n*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
				})
			}
			run("gonum", func() { c.Dense().Mul(x.Dense().T(), z.Dense()) })
			for _, cpu = range supported() {
				run(cpu.name, func() { AddTMul(c, x, z, nil) })
			}
		}
	}
}
