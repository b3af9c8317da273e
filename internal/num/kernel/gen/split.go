package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// compressOrders writes, for each four bits, the VPERMD indices that bring the
// chosen items to the front. AVX2 has no instruction for that.
func compressOrders() op.Mem {
	m := b.GLOBL("compressOrders", attr.RODATA|attr.NOPTR)
	for bits := range 16 {
		var order [4]uint64
		n := 0
		for i := range uint64(4) {
			if bits>>i&1 == 1 {
				order[n], n = (2*i+1)<<32|2*i, n+1
			}
		}
		for i, pair := range order {
			b.DATA(32*bits+8*i, op.U64(pair))
		}
	}
	return m
}

// split stores whole vectors, whose unused lanes land only where the next step
// writes or on items that were already read.
func (s isa) split(orders op.Mem) {
	begin("split"+s.name, "func(items, taken *uint64, bits *uint64, groups int) int")
	items, taken, bits, groups := value("items"), value("taken"), value("bits"), value("groups")
	rest, n, table := b.GP64(), b.GP64(), b.GP64()
	b.MOVQ(items, rest)
	b.XORQ(n, n)
	if s.lanes == 4 {
		b.LEAQ(orders, table)
	}
	compress := func(v reg.VecVirtual, chosen reg.GPVirtual, to op.Mem) {
		packed := s.vector()
		if s.lanes == 8 {
			k := b.K()
			b.KMOVB(chosen.As32(), k)
			b.VMOVDQA64(v, packed) // merging into a copy waits for no earlier result
			b.VPCOMPRESSQ(v, k, packed)
		} else {
			offset := b.GP64()
			b.IMUL3Q(op.U8(32), chosen, offset)
			b.VPERMD(v, s.load(op.Mem{Base: table, Index: offset, Scale: 1}), packed)
		}
		b.VMOVUPD(packed, to)
	}
	repeat("next", groups, func() {
		for lane := 0; lane < 8; lane += s.lanes {
			v, chosen, count := s.load(at(items, lane)), b.GP64(), b.GP64()
			b.MOVBQZX(op.Mem{Base: bits}, chosen)
			if lane > 0 {
				b.SHRQ(op.U8(4), chosen)
			} else if s.lanes == 4 {
				b.ANDQ(op.U8(15), chosen)
			}
			compress(v, chosen, op.Mem{Base: taken, Index: n, Scale: 8})
			b.POPCNTQ(chosen, count)
			b.ADDQ(count, n)
			b.XORQ(op.U32(1<<s.lanes-1), chosen)
			compress(v, chosen, op.Mem{Base: rest})
			b.POPCNTQ(chosen, count)
			b.LEAQ(op.Mem{Base: rest, Index: count, Scale: 8}, rest)
		}
		b.ADDQ(op.U8(64), items)
		b.INCQ(bits)
	})
	b.Store(n, b.ReturnIndex(0))
	end()
}
