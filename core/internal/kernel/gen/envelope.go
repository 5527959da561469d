package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// envelope keeps a block of 32 cells in registers while it goes through the runs. It has no AVX-512
// version: it waits for the cache, not for arithmetic.
func envelope() {
	const blockCells, runBytes, infinity = 32, 16, 0x7F800000
	build.TEXT("envelopeAVX2", build.NOSPLIT, "func(into []float32, runs []struct{ First *float32; Length uint32; Add float32 })")
	into := base("into")
	length := build.Load(build.Param("into").Len(), build.GP64())
	endless, bits := build.YMM(), build.GP32()
	build.MOVL(operand.U32(infinity), bits)
	build.VMOVD(bits, endless.AsX())
	build.VBROADCASTSS(endless.AsX(), endless)
	start := build.GP64()
	build.XORQ(start, start)

	build.Label("block")
	build.CMPQ(start, length)
	build.JAE(jump("done"))
	var least [blockCells / 8]reg.VecVirtual
	for k := range least {
		least[k] = build.YMM()
		build.VMOVAPS(endless, least[k])
	}
	run, left := base("runs"), build.Load(build.Param("runs").Len(), build.GP64())
	build.TESTQ(left, left)
	build.JZ(jump("store"))

	build.Label("run")
	cells, from, add := build.GP64(), build.GP64(), build.YMM()
	build.MOVQ(operand.Mem{Base: run}, cells)
	build.MOVL(operand.Mem{Base: run, Disp: 8}, from.As32())
	build.CMPQ(from, start)
	build.CMOVQHI(start, from)
	build.VBROADCASTSS(operand.Mem{Base: run, Disp: 12}, add)
	for k := range least {
		sum := build.YMM()
		build.VADDPS(operand.Mem{Base: cells, Index: from, Scale: 4, Disp: 32 * k}, add, sum)
		build.VMINPS(sum, least[k], least[k])
	}
	build.ADDQ(operand.U8(runBytes), run)
	build.DECQ(left)
	build.JNZ(jump("run"))

	build.Label("store")
	for k := range least {
		build.VMOVUPS(least[k], operand.Mem{Base: into, Index: start, Scale: 4, Disp: 32 * k})
	}
	build.ADDQ(operand.U8(blockCells), start)
	build.JMP(jump("block"))
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}
