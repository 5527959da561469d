package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func sweep(t target) {
	build.TEXT("sweep"+t.name, build.NOSPLIT,
		"func(distance, price []float64, tariff []int32, first, head []uint32, from, to int)")
	distance, price, tariff, first, head := base("distance"), base("price"), base("tariff"), base("first"), base("head")
	vertex, to := build.Load(build.Param("from"), build.GP64()), build.Load(build.Param("to"), build.GP64())
	edge, end, scratch := build.GP64(), build.GP64(), build.GP64()
	infinity, least, wide, half := t.vector(), build.XMM(), t.vector(), build.YMM()
	build.MOVQ(operand.U64(math.Float64bits(math.Inf(1))), scratch)
	build.VMOVQ(scratch, least)
	build.VBROADCASTSD(least, infinity)
	build.MOVL(operand.Mem{Base: first, Index: vertex, Scale: 4}, edge.As32())
	heads := operand.Mem{Base: head, Index: edge, Scale: 4}
	compareRoom := func() {
		build.LEAQ(operand.Mem{Base: edge, Disp: t.bytes / 8}, scratch)
		build.CMPQ(scratch, end)
	}
	build.JMP(jump("test"))

	build.Label("vertex")
	build.MOVL(operand.Mem{Base: first, Index: vertex, Scale: 4, Disp: 4}, end.As32())
	build.VMOVAPD(infinity.AsX(), least)
	compareRoom()
	build.JA(jump("rest"))
	build.VMOVAPD(infinity, wide)

	build.Label("vector")
	build.VMINPD(t.gather64(distance, heads), wide, wide)
	build.MOVQ(scratch, edge)
	compareRoom()
	build.JBE(jump("vector"))
	if t.bytes == 64 {
		build.VEXTRACTF64X4(operand.U8(1), wide, half)
		build.VMINPD(half, wide.AsY(), wide.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), wide.AsY(), least)
	build.VMINPD(wide.AsX(), least, least)
	build.VPERMILPD(operand.U8(1), least, half.AsX())
	build.VMINSD(half.AsX(), least, least)

	build.Label("rest")
	build.CMPQ(edge, end)
	build.JAE(jump("store"))
	build.Label("single")
	build.MOVL(heads, scratch.As32())
	build.VMINSD(operand.Mem{Base: distance, Index: scratch, Scale: 8}, least, least)
	build.INCQ(edge)
	build.CMPQ(edge, end)
	build.JB(jump("single"))

	build.Label("store")
	build.MOVL(operand.Mem{Base: tariff, Index: vertex, Scale: 4}, scratch.As32())
	build.VADDSD(operand.Mem{Base: price, Index: scratch, Scale: 8}, least, least)
	build.VMOVSD(least, operand.Mem{Base: distance, Index: vertex, Scale: 8})
	build.INCQ(vertex)
	build.Label("test")
	build.CMPQ(vertex, to)
	build.JL(jump("vertex"))
	build.VZEROUPPER()
	build.RET()
}
