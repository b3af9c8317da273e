package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorBytes is the length of kernel.Lanes elements.
const vectorBytes = 64

// rowAt returns the address of the row whose number is at a position of rows.
func rowAt(rows reg.Register, position int, stride, table reg.Register) reg.Register {
	row := b.GP64()
	b.MOVLQSX(op.Mem{Base: rows, Disp: 4 * position}, row)
	b.IMULQ(stride, row)
	b.ADDQ(table, row)
	return row
}

// dots takes four rows at a time. Each has sixteen partial sums, in one register or in two.
func (s isa) dots() {
	const together = 4
	begin("dots"+s.name, "func(out []float32, rows []int32, table, x []float32)")
	out, rows, groups, table, x, stride := base("out"), base("rows"), length("rows"), base("table"), base("x"), length("x")
	b.SHRQ(op.U8(2), groups)
	b.SHLQ(op.U8(2), stride)
	size := int(s.vector().Size())
	parts := vectorBytes / size
	repeat("next", groups, func() {
		var starts []reg.Register
		for k := range together {
			starts = append(starts, rowAt(rows, k, stride, table))
		}
		sums, offset := s.zeros(together*parts), b.GP64()
		b.XORQ(offset, offset)
		b.Label("along")
		for part := range parts {
			v := s.vector()
			b.VMOVUPS(op.Mem{Base: x, Index: offset, Scale: 1, Disp: part * size}, v)
			for k, start := range starts {
				b.VFMADD231PS(op.Mem{Base: start, Index: offset, Scale: 1, Disp: part * size}, v, sums[k*parts+part])
			}
		}
		b.ADDQ(op.U8(vectorBytes), offset)
		b.CMPQ(offset, stride)
		b.JB(op.LabelRef("along"))
		var eights []reg.VecVirtual
		for k := range together {
			eight := b.YMM()
			if parts == 1 {
				b.VEXTRACTF32X8(op.U8(1), sums[k], eight)
				b.VADDPS(sums[k].AsY(), eight, eight)
			} else {
				b.VADDPS(sums[2*k], sums[2*k+1], eight)
			}
			eights = append(eights, eight)
		}
		b.VHADDPS(eights[1], eights[0], eights[0])
		b.VHADDPS(eights[3], eights[2], eights[2])
		b.VHADDPS(eights[2], eights[0], eights[0])
		four := b.XMM()
		b.VEXTRACTF128(op.U8(1), eights[0], four)
		b.VADDPS(eights[0].AsX(), four, four)
		b.VMOVUPS(four, op.Mem{Base: out})
		b.ADDQ(op.U8(4*together), out)
		b.ADDQ(op.U8(4*together), rows)
	})
	end()
}

// sumRows keeps so many vectors of the sum in registers.
func (s isa) sumRows(vectors int) {
	begin(fmt.Sprintf("sumRows%sx%d", s.name, vectors), "func(sum, factors []float32, rows []int32, table []float32, width int)")
	sum, factors, rows, count, table, stride := base("sum"), base("factors"), base("rows"), length("rows"), base("table"), value("width")
	b.SHLQ(op.U8(2), stride)
	size := int(s.vector().Size())
	sums := s.zeros(vectors * vectorBytes / size)
	repeat("next", count, func() {
		row, factor := rowAt(rows, 0, stride, table), s.vector()
		b.VBROADCASTSS(op.Mem{Base: factors}, factor)
		for j, v := range sums {
			b.VFMADD231PS(op.Mem{Base: row, Disp: j * size}, factor, v)
		}
		b.ADDQ(op.U8(4), rows)
		b.ADDQ(op.U8(4), factors)
	})
	addSingles(sum, sums)
	end()
}

func (s isa) spreadRows() {
	begin("spreadRows"+s.name, "func(table, factors []float32, rows []int32, x []float32)")
	table, factors, rows, count, x, stride := base("table"), base("factors"), base("rows"), length("rows"), base("x"), length("x")
	b.SHLQ(op.U8(2), stride)
	repeat("next", count, func() {
		row, factor, offset := rowAt(rows, 0, stride, table), s.vector(), b.GP64()
		b.VBROADCASTSS(op.Mem{Base: factors}, factor)
		b.XORQ(offset, offset)
		b.Label("along")
		for part := 0; part < vectorBytes; part += int(factor.Size()) {
			cell, v := op.Mem{Base: row, Index: offset, Scale: 1, Disp: part}, s.vector()
			b.VMOVUPS(cell, v)
			b.VFMADD231PS(op.Mem{Base: x, Index: offset, Scale: 1, Disp: part}, factor, v)
			b.VMOVUPS(v, cell)
		}
		b.ADDQ(op.U8(vectorBytes), offset)
		b.CMPQ(offset, stride)
		b.JB(op.LabelRef("along"))
		b.ADDQ(op.U8(4), rows)
		b.ADDQ(op.U8(4), factors)
	})
	end()
}

// sumMoments is sumRows twice over, the second time for the squares of the rows.
func (s isa) sumMoments(vectors int) {
	begin(fmt.Sprintf("sumMoments%sx%d", s.name, vectors), "func(first, second, factors, others []float32, rows []int32, table []float32, width int)")
	factors, others, rows, count, table, stride := base("factors"), base("others"), base("rows"), length("rows"), base("table"), value("width")
	b.SHLQ(op.U8(2), stride)
	size := int(s.vector().Size())
	firsts, seconds := s.zeros(vectors*vectorBytes/size), s.zeros(vectors*vectorBytes/size)
	repeat("next", count, func() {
		row, factor, other := rowAt(rows, 0, stride, table), s.vector(), s.vector()
		b.VBROADCASTSS(op.Mem{Base: factors}, factor)
		b.VBROADCASTSS(op.Mem{Base: others}, other)
		for j := range firsts {
			v := s.load(op.Mem{Base: row, Disp: j * size})
			b.VFMADD231PS(v, factor, firsts[j])
			b.VMULPS(v, v, v)
			b.VFMADD231PS(v, other, seconds[j])
		}
		for _, list := range []reg.Register{rows, factors, others} {
			b.ADDQ(op.U8(4), list)
		}
	})
	addSingles(base("first"), firsts)
	addSingles(base("second"), seconds)
	end()
}

func addSingles(to reg.Register, sums []reg.VecVirtual) {
	for j, v := range sums {
		cell := op.Mem{Base: to, Disp: j * int(v.Size())}
		b.VADDPS(cell, v, v)
		b.VMOVUPS(v, cell)
	}
}
