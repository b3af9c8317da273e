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

func TestTheLoopsOverATable(t *testing.T) {
	onEverySet(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 0))
		for columns := 1; columns < 150; columns += 13 {
			table, rows := NewTable(9, columns), make([]int32, columns%11)
			x, factors := make([]float32, table.Width), make([]float32, len(rows))
			for _, random := range [][]float32{table.Cells, x, factors} {
				for j := range random {
					random[j] = r.Float32()
				}
			}
			for k := range rows {
				rows[k] = r.Int32N(9)
			}
			dots, sum, wantSum := make([]float32, len(rows)), slices.Clone(x), slices.Clone(x)
			table.Dots(dots, rows, x)
			table.AddRows(sum, factors, rows)
			first, second := slices.Clone(x), make([]float32, len(x))
			table.AddMoments(first, second, factors, x, rows)
			for k, row := range rows {
				for j, v := range table.Row(row) {
					dots[k] -= v * x[j]
					wantSum[j] += factors[k] * v
					second[j] -= x[k] * v * v
				}
			}
			want := slices.Clone(table.Cells)
			table.AddToRows(rows, factors, x)
			for k, row := range rows {
				AddScaled(want[int(row)*table.Width:][:table.Width], factors[k], x)
			}
			if !slices.Equal(table.Cells, want) {
				t.Errorf("%d columns: adding to the rows %v gives other cells", columns, rows)
			}
			for j := range sum {
				sum[j] -= wantSum[j]
				first[j] -= wantSum[j]
			}
			if errors := slices.Concat(dots, sum, first, second); slices.Max(errors) > 1e-4 || slices.Min(errors) < -1e-4 {
				t.Errorf("%d columns: the products are off by %v, and the sums by %v, %v and %v", columns, dots, sum, first, second)
			}
		}
	})
}
