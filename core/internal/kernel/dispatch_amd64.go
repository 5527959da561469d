package kernel

import "golang.org/x/sys/cpu"

func vectorSets() []Set {
	var sets []Set
	if cpu.X86.HasAVX2 {
		sets = append(sets, Set{Name: "avx2", Sweep: sweepAVX2, HalfStep: halfStepAVX2, Envelope: envelopeAVX2})
		if cpu.X86.HasAVX512F {
			sets = append(sets, Set{Name: "avx512", Sweep: sweepAVX512, HalfStep: halfStepAVX512, Envelope: envelopeAVX2})
		}
	}
	return sets
}

//go:noescape
func sweepAVX2(distance, price []float64, tariff []int32, first, head []uint32, from, to int)

//go:noescape
func sweepAVX512(distance, price []float64, tariff []int32, first, head []uint32, from, to int)

//go:noescape
func halfStepAVX2(blocks []Block, width, index []int32, weight, in, out []float32, keep, publish float32)

//go:noescape
func halfStepAVX512(blocks []Block, width, index []int32, weight, in, out []float32, keep, publish float32)

//go:noescape
func envelopeAVX2(into []float32, runs []Run)
