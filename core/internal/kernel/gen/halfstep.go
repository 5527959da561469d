package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Byte offsets in kernel.Block, whose fields are 16 float32 each.
const (
	fieldBytes = 64

	value = (iota - 1) * fieldBytes
	anchor
	step
	below
	above
	minimum
	maximum
	blockBytes
)

// mixture holds a share and its complement in every lane.
type mixture struct{ share, rest reg.VecVirtual }

func loadMixture(t target, name string) mixture {
	m := mixture{t.vector(), t.vector()}
	share, rest, one := build.XMM(), build.XMM(), build.GP32()
	build.Load(build.Param(name), share)
	build.MOVL(operand.U32(math.Float32bits(1)), one)
	build.VMOVD(one, rest)
	build.VSUBSS(share, rest, rest)
	build.VBROADCASTSS(share, m.share)
	build.VBROADCASTSS(rest, m.rest)
	return m
}

func (m mixture) store(t target, reflected reg.VecVirtual, anchors, to operand.Mem) {
	own, other := t.vector(), t.vector()
	build.VMULPS(reflected, m.share, own)
	build.VMULPS(anchors, m.rest, other)
	build.VADDPS(other, own, own)
	build.VMOVUPS(own, to)
}

func halfStep(t target) {
	build.TEXT("halfStep"+t.name, build.NOSPLIT,
		"func(blocks []struct{}, width, index []int32, weight, in, out []float32, keep, publish float32)")
	block, width, index, weight, in, out := base("blocks"), base("width"), base("index"), base("weight"), base("in"), base("out")
	blocks := build.Load(build.Param("blocks").Len(), build.GP64())
	weights := build.Load(build.Param("weight").Len(), build.GP64())
	keep, publish, nothing := loadMixture(t, "keep"), loadMixture(t, "publish"), zero(t)
	entries := build.GP32()
	build.TESTQ(blocks, blocks)
	build.JZ(jump("done"))

	build.Label("block")
	var sums []reg.VecVirtual
	for range fieldBytes / t.bytes {
		sums = append(sums, zero(t))
	}
	build.MOVL(operand.Mem{Base: width}, entries)
	build.TESTL(entries, entries)
	build.JZ(jump("update"))
	build.TESTQ(weights, weights)
	build.JZ(jump("unit"))
	for _, loop := range []string{"weighted", "unit"} {
		build.Label(loop)
		for part, sum := range sums {
			term := t.gather32(in, operand.Mem{Base: index, Disp: part * t.bytes})
			if loop == "weighted" {
				build.VMULPS(operand.Mem{Base: weight, Disp: part * t.bytes}, term, term)
			}
			build.VADDPS(term, sum, sum)
		}
		build.ADDQ(operand.U8(fieldBytes), index)
		if loop == "weighted" {
			build.ADDQ(operand.U8(fieldBytes), weight)
		}
		build.DECL(entries)
		build.JNZ(jump(loop))
		build.JMP(jump("update"))
	}

	build.Label("update")
	for part, sum := range sums {
		fields := operand.Mem{Base: block, Disp: part * t.bytes}
		reflect(t, sum, nothing, fields)
		keep.store(t, sum, fields.Offset(anchor), fields.Offset(value))
		publish.store(t, sum, fields.Offset(anchor), operand.Mem{Base: out, Disp: part * t.bytes})
	}
	build.ADDQ(operand.U32(blockBytes), block)
	build.ADDQ(operand.U8(4), width)
	build.ADDQ(operand.U8(fieldBytes), out)
	build.DECQ(blocks)
	build.JNZ(jump("block"))
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

// reflect turns the sums in v into the reflected points.
func reflect(t target, v, nothing reg.VecVirtual, fields operand.Mem) {
	negative := t.vector()
	build.VMULPS(fields.Offset(step), v, v)
	build.VADDPS(fields.Offset(value), v, v)
	build.VADDPS(fields.Offset(above), v, negative)
	build.VMINPS(nothing, negative, negative)
	build.VADDPS(fields.Offset(below), v, v)
	build.VMAXPS(nothing, v, v)
	build.VADDPS(negative, v, v)
	build.VMAXPS(fields.Offset(minimum), v, v)
	build.VMINPS(fields.Offset(maximum), v, v)
	build.VADDPS(v, v, v)
	build.VSUBPS(fields.Offset(value), v, v)
}
