package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// blend gathers by broadcasts and blends. AVX2's own gather is microcoded, and slower than
// this, on AMD processors before Zen 4 and on Intel's with the Downfall fix.
func blend(base reg.Register, indices operand.Mem, size int) reg.VecVirtual {
	broadcast, merge := build.VBROADCASTSS, build.VBLENDPS
	if size == 8 {
		broadcast, merge = build.VBROADCASTSD, build.VBLENDPD
	}
	result := build.YMM()
	for lane := 0; lane < 32/size; lane += 2 {
		high, low := build.GP64(), build.GP64()
		build.MOVQ(indices.Offset(4*lane), high)
		build.MOVL(high.As32(), low.As32())
		build.SHRQ(operand.U8(32), high)
		for k, index := range []reg.Register{low, high} {
			element := operand.Mem{Base: base, Index: index, Scale: uint8(size)}
			if lane+k == 0 {
				broadcast(element, result)
				continue
			}
			loaded := build.YMM()
			broadcast(element, loaded)
			merge(operand.U8(1<<(lane+k)), loaded, result, result)
		}
	}
	return result
}

func blend32(base reg.Register, indices operand.Mem) reg.VecVirtual { return blend(base, indices, 4) }

func blend64(base reg.Register, indices operand.Mem) reg.VecVirtual { return blend(base, indices, 8) }

// hardwareGather uses fixed registers for the index and the mask: the processor faults when
// index and result are the same register, which the allocator does not know.
func hardwareGather(instruction func(element, mask, result operand.Op), element operand.Mem) reg.VecVirtual {
	result := build.ZMM()
	build.KXNORW(reg.K1, reg.K1, reg.K1)
	build.VXORPS(result.AsX(), result.AsX(), result.AsX())
	instruction(element, reg.K1, result)
	return result
}

func gather32(base reg.Register, indices operand.Mem) reg.VecVirtual {
	build.VMOVUPS(indices, reg.Z14)
	return hardwareGather(build.VGATHERDPS, operand.Mem{Base: base, Index: reg.Z14, Scale: 4})
}

func gather64(base reg.Register, indices operand.Mem) reg.VecVirtual {
	build.VMOVUPS(indices, reg.Y14)
	return hardwareGather(build.VGATHERDPD, operand.Mem{Base: base, Index: reg.Y14, Scale: 8})
}
