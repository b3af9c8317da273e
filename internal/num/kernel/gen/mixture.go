package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The elements of the table that expConstants writes.
const (
	expFloor = iota // keeps the results, and their products, normal numbers
	expLog2E
	expRounder
	expHalf
	expSeries      // starts with 1
	expTerms  = 11 // the first term left out is below 3e-13
)

func expConstants() op.Mem {
	table := []float64{expFloor: -200, expLog2E: math.Log2E, expRounder: 3 << 51, expHalf: 0.5}
	term := 1.0
	for k := range expTerms {
		table = append(table, term)
		term *= math.Ln2 / float64(k+1)
	}
	m := b.GLOBL("expConstants", attr.RODATA|attr.NOPTR)
	for i, v := range table {
		b.DATA(8*i, op.U64(math.Float64bits(v)))
	}
	return m
}

// exp overwrites x ≤ 0. It splits x·log2(e) into a whole n and a fraction f,
// sums the series of 2^f, and adds n to the exponent.
func (s isa) exp(x reg.VecVirtual, table op.Mem) {
	constant := func(i int) reg.VecVirtual { return s.broadcast(table.Offset(8 * i)) }
	n, f, rounder := s.vector(), s.vector(), constant(expRounder)
	b.VMAXPD(constant(expFloor), x, x)
	b.VMULPD(constant(expLog2E), x, x)
	b.VADDPD(rounder, x, n)
	b.VSUBPD(rounder, n, f)
	b.VSUBPD(f, x, f)
	p := constant(expSeries + expTerms - 1)
	for k := expTerms - 2; k >= 0; k-- {
		b.VFMADD213PD(constant(expSeries+k), f, p)
	}
	b.VPSLLQ(op.U8(52), n, n)
	b.VPADDQ(n, p, x)
}

// The fields of kernel.Component, and the vectors kept for each between passes.
const (
	fieldMean, fieldVariance, fieldHalfPrecision, fieldLogWeight = 0, 1, 2, 3
	keptWeight, keptPeak, keptShrink                             = 0, 8, 16
	maxComponents                                                = 32
)

// posterior takes a vector of cells through the components three times: for
// the logarithms of the weights, for the weights, and for the moments.
func (s isa) posterior(table op.Mem) {
	b.TEXT("posterior"+s.name, 0, "func(shift, precision, logZero, mean, variance []float64, tilt float64, prior []struct{ mean, variance, halfPrecision, logWeight float64 }, moments [][3][8]float64)")
	b.Pragma("noescape")
	scratch, j, count := b.GP64(), b.GP64(), length("shift")
	b.LEAQ(b.AllocLocal(64*(3*maxComponents+1)).Offset(63), scratch)
	b.ANDQ(op.I8(-64), scratch)
	b.XORQ(j, j)
	b.SHRQ(op.U8(uint8(math.Log2(float64(s.lanes)))), count)
	cell := func(name string) op.Mem { return op.Mem{Base: base(name), Index: j, Scale: 8} }
	eachComponent := func(label string, body func(component, kept reg.Register)) {
		component, kept := base("prior"), b.GP64()
		b.MOVQ(scratch, kept)
		repeat(label, length("prior"), func() {
			body(component, kept)
			b.ADDQ(op.U8(32), component)
			b.ADDQ(op.U32(192), kept)
		})
	}
	tilt, zero, unit := s.vector(), s.zeros(1)[0], s.broadcast(table.Offset(8*expSeries))
	b.VBROADCASTSD(b.Load(b.Param("tilt"), b.XMM()), tilt)
	repeat("next", count, func() {
		h, r, top := s.load(cell("shift")), s.load(cell("precision")), s.load(cell("logZero"))
		halfR := s.broadcast(table.Offset(8 * expHalf))
		b.VADDPD(tilt, h, h)
		b.VMULPD(r, halfR, halfR)
		eachComponent("logs", func(component, kept reg.Register) {
			mean, x := s.broadcast(at(component, fieldMean)), s.broadcast(at(component, fieldVariance))
			shrink, slope, log := s.vector(), s.vector(), s.broadcast(at(component, fieldLogWeight))
			b.VMOVUPD(unit, shrink)
			b.VFMADD231PD(r, x, shrink)
			b.VDIVPD(shrink, unit, shrink)
			b.VFMADD213PD(mean, h, x)
			b.VMULPD(shrink, x, x)
			b.VMAXPD(zero, x, x)
			b.VMINPD(unit, x, x)
			b.VMOVUPD(h, slope)
			b.VFNMADD231PD(halfR, x, slope)
			b.VFMADD231PD(slope, x, log)
			b.VSUBPD(mean, x, mean)
			b.VMULPD(mean, mean, mean)
			b.VFNMADD231PD(s.broadcast(at(component, fieldHalfPrecision)), mean, log)
			b.VMAXPD(log, top, top)
			b.VMOVUPD(log, at(kept, keptWeight))
			b.VMOVUPD(x, at(kept, keptPeak))
			b.VMOVUPD(shrink, at(kept, keptShrink))
		})

		total := s.load(cell("logZero"))
		b.VSUBPD(top, total, total)
		s.exp(total, table)
		eachComponent("weights", func(_, kept reg.Register) {
			w, root := s.load(at(kept, keptWeight)), s.load(at(kept, keptShrink))
			b.VSQRTPD(root, root)
			b.VSUBPD(top, w, w)
			s.exp(w, table)
			b.VMULPD(root, w, w)
			b.VADDPD(w, total, total)
			b.VMOVUPD(w, at(kept, keptWeight))
		})

		b.VDIVPD(total, unit, total)
		sums, moments, part := s.zeros(2), base("moments"), b.GP64()
		b.MOVQ(j, part)
		b.ANDQ(op.U8(7), part)
		b.LEAQ(op.Mem{Base: moments, Index: part, Scale: 8}, moments)
		eachComponent("moments", func(component, kept reg.Register) {
			w, x, square := s.load(at(kept, keptWeight)), s.load(at(kept, keptPeak)), s.broadcast(at(component, fieldVariance))
			b.VMULPD(total, w, w)
			b.VMULPD(at(kept, keptShrink), square, square)
			b.VFMADD231PD(x, x, square)
			b.VMULPD(w, square, square)
			b.VMULPD(w, x, x)
			b.VADDPD(x, sums[0], sums[0])
			b.VADDPD(square, sums[1], sums[1])
			for power, v := range []reg.VecVirtual{w, x, square} {
				b.VADDPD(at(moments, 8*power), v, v)
				b.VMOVUPD(v, at(moments, 8*power))
			}
			b.ADDQ(op.U32(192), moments)
		})
		b.VFNMADD231PD(sums[0], sums[0], sums[1])
		b.VMAXPD(zero, sums[1], sums[1])
		b.VMOVUPD(sums[0], cell("mean"))
		b.VMOVUPD(sums[1], cell("variance"))
		b.ADDQ(op.U8(uint8(s.lanes)), j)
	})
	end()
}
