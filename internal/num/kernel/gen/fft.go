package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// multiply sets the complex t to v·w.
func multiply(tr, ti, vr, vi, wr, wi op.Op) {
	b.VMULPD(wr, vr, tr)
	b.VFNMADD231PD(wi, vi, tr)
	b.VMULPD(wr, vi, ti)
	b.VFMADD231PD(wi, vr, ti)
}

func (s isa) butterflies(inverse bool) {
	name := "forward"
	if inverse {
		name = "inverse"
	}
	begin(name+s.name, "func(panel []float64, half int, twiddles []complex128)")
	low, half, twiddles, groups := base("panel"), value("half"), base("twiddles"), length("twiddles")
	span, high, count := b.GP64(), b.GP64(), b.GP64()
	b.IMUL3Q(op.U32(128), half, span)
	repeat("group", groups, func() {
		wr, wi := s.broadcast(at(twiddles, 0)), s.broadcast(at(twiddles, 1))
		b.LEAQ(op.Mem{Base: low, Index: span, Scale: 1}, high)
		b.MOVQ(half, count)
		repeat("pair", count, func() {
			for j := 0; j < 8; j += s.lanes {
				ur, ui, vr, vi := s.load(at(low, j)), s.load(at(low, j+8)), s.load(at(high, j)), s.load(at(high, j+8))
				tr, ti := s.vector(), s.vector()
				if inverse { // u, v = u+v, (u−v)·conj(w)
					b.VSUBPD(vr, ur, tr)
					b.VSUBPD(vi, ui, ti)
					b.VADDPD(vr, ur, ur)
					b.VADDPD(vi, ui, ui)
					b.VMULPD(wr, tr, vr)
					b.VFMADD231PD(wi, ti, vr)
					b.VMULPD(wr, ti, vi)
					b.VFNMADD231PD(wi, tr, vi)
				} else { // u, v = u+v·w, u−v·w
					multiply(tr, ti, vr, vi, wr, wi)
					b.VSUBPD(tr, ur, vr)
					b.VSUBPD(ti, ui, vi)
					b.VADDPD(tr, ur, ur)
					b.VADDPD(ti, ui, ui)
				}
				b.VMOVUPD(ur, at(low, j))
				b.VMOVUPD(ui, at(low, j+8))
				b.VMOVUPD(vr, at(high, j))
				b.VMOVUPD(vi, at(high, j+8))
			}
			b.ADDQ(op.U32(128), low)
			b.ADDQ(op.U32(128), high)
		})
		b.MOVQ(high, low)
		b.ADDQ(op.U8(16), twiddles)
	})
	end()
}

func (s isa) scale() {
	begin("scale"+s.name, "func(panel []float64, factors []complex128)")
	row, factors, count := base("panel"), base("factors"), length("factors")
	repeat("next", count, func() {
		wr, wi := s.broadcast(at(factors, 0)), s.broadcast(at(factors, 1))
		for j := 0; j < 8; j += s.lanes {
			vr, vi, tr, ti := s.load(at(row, j)), s.load(at(row, j+8)), s.vector(), s.vector()
			multiply(tr, ti, vr, vi, wr, wi)
			b.VMOVUPD(tr, at(row, j))
			b.VMOVUPD(ti, at(row, j+8))
		}
		b.ADDQ(op.U32(128), row)
		b.ADDQ(op.U8(16), factors)
	})
	end()
}

const stripSignature = "func(panel, strip []float64, step, rows int, byColumn *[8]float64)"

// eachStripRow steps through a panel and a strip together.
func eachStripRow(body func(panel, strip op.Mem)) {
	panel, strip, step, rows, ahead := base("panel"), base("strip"), bytes("step"), value("rows"), b.GP64()
	b.IMUL3Q(op.U32(16), step, ahead)
	repeat("next", rows, func() {
		b.PREFETCHT0(op.Mem{Base: strip, Index: ahead, Scale: 1}) // the processor foresees no step this long
		body(at(panel, 0), at(strip, 0))
		b.ADDQ(op.U32(128), panel)
		b.ADDQ(step, strip)
	})
}

func (s isa) pack() {
	begin("pack"+s.name, stripSignature)
	sums := s.zeros(8 / s.lanes)
	eachStripRow(func(panel, strip op.Mem) {
		for j, sum := range sums {
			v := s.load(strip.Offset(8 * j * s.lanes))
			b.VMOVUPD(v, panel.Offset(8*j*s.lanes))
			b.VFMADD231PD(v, v, sum)
		}
	})
	s.addTo(value("byColumn"), sums)
	end()
}

func (s isa) unpack() {
	const less = 0x11
	begin("unpack"+s.name, stripSignature)
	floors := value("byColumn")
	eachStripRow(func(panel, strip op.Mem) {
		for j := 0; j < 8; j += s.lanes {
			v, floor, square := s.load(panel.Offset(8*j)), s.load(at(floors, j)), s.vector()
			if b.VMULPD(v, v, square); s.lanes == 8 {
				mask := b.K()
				b.VCMPPD(op.U8(less), square, floor, mask)
				b.VMOVAPD_Z(v, mask, v)
			} else {
				b.VCMPPD(op.U8(less), square, floor, square)
				b.VANDPD(square, v, v)
			}
			b.VMOVUPD(v, strip.Offset(8*j))
		}
	})
	end()
}
