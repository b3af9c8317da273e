package kernel

import "mixsim/internal/machine"

// Table has rows of float32, whose Width is a multiple of Lanes. The loops over its rows check no bounds.
type Table struct {
	Width int
	Cells []float32
}

// NewTable returns zeros, in rows with room for so many columns.
func NewTable(rows, columns int) Table {
	width := (max(1, columns) + Lanes - 1) / Lanes * Lanes
	return Table{width, machine.PreferHugePages(make([]float32, rows*width))}
}

// Row includes the padding.
func (t Table) Row(i int32) []float32 { return t.Cells[int(i)*t.Width:][:t.Width] }

// together is how many rows a dots kernel takes at a time.
const together = 4

// Dots sets each element of out to the product of x with one of the rows.
func (t Table) Dots(out []float32, rows []int32, x []float32) {
	out, x = out[:len(rows)], x[:t.Width]
	whole := len(rows) / together * together
	if whole > 0 {
		cpu.dots(out, rows[:whole], t.Cells, x)
	}
	for k := whole; k < len(rows); k++ {
		out[k] = Dot32(x, t.Row(rows[k]))
	}
}

// AddRows adds to sum some rows, each times its factor.
func (t Table) AddRows(sum, factors []float32, rows []int32) {
	sum, factors = sum[:t.Width], factors[:len(rows)]
	if len(rows) == 1 {
		AddScaled(sum, factors[0], t.Row(rows[0]))
		return
	}
	for left := 0; left < t.Width && len(rows) > 0; {
		vectors := min(len(cpu.sumRows), (t.Width-left)/Lanes)
		cpu.sumRows[vectors-1](sum[left:], factors, rows, t.Cells[left:], t.Width)
		left += vectors * Lanes
	}
}

// AddMoments is AddRows for first, and for second with the squares of the rows and other factors.
func (t Table) AddMoments(first, second, factors, others []float32, rows []int32) {
	first, second, factors, others = first[:t.Width], second[:t.Width], factors[:len(rows)], others[:len(rows)]
	for left := 0; left < t.Width && len(rows) > 0; {
		vectors := min(len(cpu.sumMoments), (t.Width-left)/Lanes)
		cpu.sumMoments[vectors-1](first[left:], second[left:], factors, others, rows, t.Cells[left:], t.Width)
		left += vectors * Lanes
	}
}

type sumMomentsFunc func(first, second, factors, others []float32, rows []int32, table []float32, width int)

func sumMomentsPortable(first, second, factors, others []float32, rows []int32, table []float32, width int) {
	first, second = first[:Lanes], second[:Lanes]
	for k, row := range rows {
		factor, other := factors[k], others[k]
		for j, v := range table[int(row)*width:][:Lanes] {
			first[j] += factor * v
			second[j] += other * v * v
		}
	}
}

// AddToRows adds x to some rows, each time with another factor.
func (t Table) AddToRows(rows []int32, factors, x []float32) {
	if len(rows) > 0 {
		cpu.spreadRows(t.Cells, factors[:len(rows)], rows, x[:t.Width])
	}
}

func spreadRowsPortable(table, factors []float32, rows []int32, x []float32) {
	for k, row := range rows {
		portableSingles.addScaled(table[int(row)*len(x):][:len(x)], factors[k], x)
	}
}

// sumRowsFunc does sum[j] += Σ_k factors[k] · table[rows[k]·width+j].
type sumRowsFunc func(sum, factors []float32, rows []int32, table []float32, width int)

func sumRowsPortable(sum, factors []float32, rows []int32, table []float32, width int) {
	for left := 0; left < Lanes; left += 4 {
		var s0, s1, s2, s3 float32
		for k, row := range rows {
			a, v := factors[k], (*[4]float32)(table[int(row)*width+left:])
			s0, s1, s2, s3 = s0+a*v[0], s1+a*v[1], s2+a*v[2], s3+a*v[3]
		}
		for j, s := range [4]float32{s0, s1, s2, s3} {
			sum[left+j] += s
		}
	}
}

func dotsPortable(out []float32, rows []int32, table, x []float32) {
	for k, row := range rows {
		out[k] = dotPortable(x, table[int(row)*len(x):])
	}
}
