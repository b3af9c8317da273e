package main

import (
	"math/bits"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The product of two short vectors gains nothing from AVX-512, so it has AVX2's eight lanes in both sets.
const singleBytes = 32

// blend writes addScaled if adds, and otherwise setScaled, in one kind of register.
func blend(name string, adds bool, register func() reg.VecVirtual) {
	begin(name, "func(dst []float32, a float32, src []float32)")
	dst, src, count, a := base("dst"), base("src"), length("dst"), register()
	b.VBROADCASTSS(b.Load(b.Param("a"), b.XMM()), a)
	b.SHRQ(op.U8(bits.TrailingZeros(a.Size()/4)), count)
	repeat("next", count, func() {
		v := register()
		if adds {
			b.VMOVUPS(op.Mem{Base: dst}, v)
			b.VFMADD231PS(op.Mem{Base: src}, a, v)
		} else {
			b.VMULPS(op.Mem{Base: src}, a, v)
		}
		b.VMOVUPS(v, op.Mem{Base: dst})
		b.ADDQ(op.U8(a.Size()), dst)
		b.ADDQ(op.U8(a.Size()), src)
	})
	end()
}

func dot() {
	begin("dotAVX2", "func(x, y []float32) float32")
	x, y, count := base("x"), base("y"), length("x")
	// Two sums take turns, so that neither waits for its last addition.
	sum, other, v := b.YMM(), b.YMM(), b.YMM()
	b.VXORPS(sum, sum, sum)
	b.VXORPS(other, other, other)
	b.SHRQ(op.U8(3), count)
	repeat("next", count, func() {
		b.VMOVUPS(op.Mem{Base: x}, v)
		b.VFMADD132PS(op.Mem{Base: y}, sum, v)
		b.VMOVAPS(other, sum)
		b.VMOVAPS(v, other)
		b.ADDQ(op.U8(singleBytes), x)
		b.ADDQ(op.U8(singleBytes), y)
	})
	half := b.XMM()
	b.VADDPS(other, sum, sum)
	b.VEXTRACTF128(op.U8(1), sum, half)
	b.VADDPS(sum.AsX(), half, half)
	b.VHADDPS(half, half, half)
	b.VHADDPS(half, half, half)
	b.Store(half, b.ReturnIndex(0))
	end()
}
