// Command gen writes the kernels' assembly. It is a module of its own, so that building the
// solver does not need avo.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set. Gathers load the elements that consecutive 32-bit indices name.
type target struct {
	name     string
	bytes    int
	vector   func() reg.VecVirtual
	gather32 func(base reg.Register, indices operand.Mem) reg.VecVirtual
	gather64 func(base reg.Register, indices operand.Mem) reg.VecVirtual
}

func main() {
	for _, t := range []target{
		{"AVX2", 32, build.YMM, blend32, blend64},
		{"AVX512", 64, build.ZMM, gather32, gather64},
	} {
		sweep(t)
		halfStep(t)
	}
	envelope()
	build.Generate()
}

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

func jump(label string) operand.LabelRef { return operand.LabelRef(label) }

// zero clears a register of any width: VEX instructions clear the upper part.
func zero(t target) reg.VecVirtual {
	v := t.vector()
	build.VXORPS(v.AsX(), v.AsX(), v.AsX())
	return v
}
