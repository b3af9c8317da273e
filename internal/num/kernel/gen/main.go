// Command gen writes the AVX2 and AVX-512 kernels. Their portable twins in
// portable.go say what each computes. Both widths do the same operations in
// the same order on every element, so they give the same bits.
package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type isa struct {
	name   string
	lanes  int
	rows   int // of a tile
	vector func() reg.VecVirtual
}

func main() {
	b.ConstraintExpr("!purego")
	constants, orders, powers := logConstants(), compressOrders(), expConstants()
	for _, s := range []isa{{"AVX2", 4, 4, b.YMM}, {"AVX512", 8, 8, b.ZMM}} {
		for vectors := 1; vectors <= 3; vectors++ {
			s.tile(vectors)
		}
		s.gather(1)
		s.gather(8)
		s.butterflies(false)
		s.butterflies(true)
		s.scale()
		s.pack()
		s.unpack()
		s.xlogx(constants)
		s.split(orders)
		s.posterior(powers)
		s.dots()
		s.spreadRows()
		for vectors := 1; vectors <= 4; vectors++ {
			s.sumRows(vectors)
			if vectors <= s.lanes/2 { // as many as the registers hold
				s.sumMoments(vectors)
			}
		}
	}
	blend("addScaledAVX512", true, b.ZMM)
	blend("setScaledAVX512", false, b.ZMM)
	blend("addScaledAVX2", true, b.YMM)
	blend("setScaledAVX2", false, b.YMM)
	dot()
	b.Generate()
}

func base(name string) reg.Register   { return b.Load(b.Param(name).Base(), b.GP64()) }
func length(name string) reg.Register { return b.Load(b.Param(name).Len(), b.GP64()) }
func value(name string) reg.Register  { return b.Load(b.Param(name), b.GP64()) }

// bytes loads a count of float64 as a count of bytes.
func bytes(name string) reg.Register {
	r := value(name)
	b.SHLQ(op.U8(3), r)
	return r
}

func at(r reg.Register, element int) op.Mem { return op.Mem{Base: r, Disp: 8 * element} }

func begin(name, signature string) {
	b.TEXT(name, attr.NOSPLIT, signature)
	b.Pragma("noescape")
}

func end() {
	b.VZEROUPPER()
	b.RET()
}

// repeat runs body count times; count must be positive.
func repeat(label string, count reg.Register, body func()) {
	b.Label(label)
	body()
	b.DECQ(count)
	b.JNZ(op.LabelRef(label))
}

func (s isa) zeros(n int) []reg.VecVirtual {
	v := make([]reg.VecVirtual, n)
	for i := range v {
		v[i] = s.vector()
		b.VXORPD(v[i], v[i], v[i])
	}
	return v
}

func (s isa) load(m op.Mem) reg.VecVirtual {
	v := s.vector()
	b.VMOVUPD(m, v)
	return v
}

func (s isa) broadcast(m op.Mem) reg.VecVirtual {
	v := s.vector()
	b.VBROADCASTSD(m, v)
	return v
}

func (s isa) addTo(c reg.Register, sums []reg.VecVirtual) {
	for j, sum := range sums {
		b.VADDPD(at(c, j*s.lanes), sum, sum)
		b.VMOVUPD(sum, at(c, j*s.lanes))
	}
}

func (s isa) tile(vectors int) {
	begin(fmt.Sprintf("tile%sx%d", s.name, vectors), "func(depth int, a []float64, first, aStep int, b []float64, bStep int, c []float64, cStep int)")
	depth, left, right, c := value("depth"), base("a"), base("b"), base("c")
	b.ADDQ(bytes("first"), left)
	aStep, bStep, cStep := bytes("aStep"), bytes("bStep"), bytes("cStep")
	row := b.GP64()
	b.MOVQ(c, row)
	for range s.rows {
		for j := 0; j < vectors*s.lanes; j += 8 {
			b.PREFETCHT0(at(row, j))
		}
		b.ADDQ(cStep, row)
	}
	sums := s.zeros(s.rows * vectors)
	repeat("next", depth, func() {
		var columns []reg.VecVirtual
		for j := range vectors {
			columns = append(columns, s.load(at(right, j*s.lanes)))
		}
		for i := range s.rows {
			factor := s.broadcast(at(left, i))
			for j, column := range columns {
				b.VFMADD231PD(column, factor, sums[i*vectors+j])
			}
		}
		b.ADDQ(aStep, left)
		b.ADDQ(bStep, right)
	})
	for i := range s.rows {
		s.addTo(c, sums[i*vectors:][:vectors])
		b.ADDQ(cStep, c)
	}
	end()
}

func (s isa) gather(vectors int) {
	begin(fmt.Sprintf("gather%sx%d", s.name, vectors), "func(starts []int32, factors, b, c []float64)")
	starts, count, factors, right, c := base("starts"), length("starts"), base("factors"), base("b"), base("c")
	sums := s.zeros(vectors)
	repeat("next", count, func() {
		row := b.GP64()
		b.MOVLQSX(op.Mem{Base: starts}, row)
		b.LEAQ(op.Mem{Base: right, Index: row, Scale: 8}, row)
		factor := s.broadcast(at(factors, 0))
		for j, sum := range sums {
			b.VFMADD231PD(at(row, j*s.lanes), factor, sum)
		}
		b.ADDQ(op.U8(4), starts)
		b.ADDQ(op.U8(8), factors)
	})
	s.addTo(c, sums)
	end()
}

// The elements of the table that logConstants writes.
const (
	tiny = iota
	shift
	mantissa
	rootHalf
	magic
	magicBias
	one
	series
	seriesTerms = 8 // the first term left out is below 2e-14
)

func logConstants() op.Mem {
	bits := math.Float64bits
	table := []uint64{
		tiny: bits(1e-300), shift: bits(1) - bits(math.Sqrt2/2), mantissa: 1<<52 - 1, rootHalf: bits(math.Sqrt2 / 2),
		magic: bits(1 << 52), magicBias: bits(1<<52 + 1023), one: bits(1),
	}
	for k := range seriesTerms {
		table = append(table, bits(2/math.Ln2/float64(2*k+1)))
	}
	m := b.GLOBL("logConstants", attr.RODATA|attr.NOPTR)
	for i, word := range table {
		b.DATA(8*i, op.U64(word))
	}
	return m
}

// xlogx splits x into 2^e·m with m near 1, and sums the series of
// 2·atanh((m−1)/(m+1)) = ln m.
func (s isa) xlogx(table op.Mem) {
	begin("xlogx"+s.name, "func(sums, x []float64, weight float64)")
	sums, values, count := base("sums"), base("x"), length("x")
	b.SHRQ(op.U8(uint8(math.Log2(float64(s.lanes)))), count)
	weight := s.vector()
	b.VBROADCASTSD(b.Load(b.Param("weight"), b.XMM()), weight)
	constant := func(i int) reg.VecVirtual { return s.broadcast(table.Offset(8 * i)) }
	repeat("next", count, func() {
		x, e, m, t := s.load(at(values, 0)), s.vector(), s.vector(), s.vector()
		b.VMAXPD(constant(tiny), x, x)
		b.VPADDQ(constant(shift), x, m)
		b.VPSRLQ(op.U8(52), m, e)
		b.VORPD(constant(magic), e, e)
		b.VSUBPD(constant(magicBias), e, e)
		b.VANDPD(constant(mantissa), m, m)
		b.VPADDQ(constant(rootHalf), m, m)
		unit := constant(one)
		b.VADDPD(unit, m, t)
		b.VSUBPD(unit, m, m)
		b.VDIVPD(t, m, m)
		b.VMULPD(m, m, t)
		p := constant(series + seriesTerms - 1)
		for k := seriesTerms - 2; k >= 0; k-- {
			b.VFMADD213PD(constant(series+k), t, p)
		}
		b.VFMADD231PD(m, p, e)
		b.VMULPD(x, e, e)
		b.VFMADD213PD(at(sums, 0), weight, e)
		b.VMOVUPD(e, at(sums, 0))
		b.ADDQ(op.U8(uint8(8*s.lanes)), sums)
		b.ADDQ(op.U8(uint8(8*s.lanes)), values)
	})
	end()
}
