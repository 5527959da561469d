package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// lower has no AVX-512 version: it waits for the cache, not for arithmetic.
func lower() {
	build.TEXT("lowerAVX2", build.NOSPLIT, "func(into, from []float32, add float32)")
	into, from, left := base("into"), base("from"), build.Load(build.Param("from").Len(), build.GP64())
	add := build.YMM()
	build.VBROADCASTSS(build.Load(build.Param("add"), build.XMM()), add)
	for _, loop := range []struct {
		name            string
		vectors, floats int
	}{{"four", 4, 32}, {"one", 1, 8}, {"single", 0, 1}} {
		build.Label(loop.name)
		build.CMPQ(left, operand.U8(loop.floats))
		build.JB(jump("after_" + loop.name))
		for k := range loop.vectors {
			sum := build.YMM()
			build.VADDPS(operand.Mem{Base: from, Disp: 32 * k}, add, sum)
			build.VMINPS(operand.Mem{Base: into, Disp: 32 * k}, sum, sum)
			build.VMOVUPS(sum, operand.Mem{Base: into, Disp: 32 * k})
		}
		if loop.vectors == 0 {
			sum := build.XMM()
			build.VADDSS(operand.Mem{Base: from}, add.AsX(), sum)
			build.VMINSS(operand.Mem{Base: into}, sum, sum)
			build.VMOVSS(sum, operand.Mem{Base: into})
		}
		build.ADDQ(operand.U32(4*loop.floats), into)
		build.ADDQ(operand.U32(4*loop.floats), from)
		build.SUBQ(operand.U8(loop.floats), left)
		build.JMP(jump(loop.name))
		build.Label("after_" + loop.name)
	}
	build.VZEROUPPER()
	build.RET()
}
