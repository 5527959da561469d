package kernel

import (
	"math"
	"unsafe"
)

func sweepPlain(distance, price []float64, tariff []int32, first, head []uint32, from, to int) {
	for v := from; v < to; v++ {
		least := math.Inf(1)
		for _, next := range head[first[v]:first[v+1]] {
			least = min(least, distance[next])
		}
		distance[v] = least + price[tariff[v]]
	}
}

// The float32 conversions keep the compiler from fusing a product into a sum, which would
// round differently from the assembly.
func halfStepPlain(blocks []Block, width, index []int32, weight, in, out []float32, keep, publish float32) {
	for b := range blocks {
		var sum [Lanes]float32
		for range width[b] {
			sources := (*[Lanes]int32)(index)
			index = index[Lanes:]
			if len(weight) == 0 {
				for lane, source := range sources {
					sum[lane] += in[source]
				}
				continue
			}
			for lane, source := range sources {
				sum[lane] += float32(weight[lane] * in[source])
			}
			weight = weight[Lanes:]
		}
		block := &blocks[b]
		for lane := range Lanes {
			value, anchor := block.Value[lane], block.Anchor[lane]
			t := value + float32(block.Step[lane]*sum[lane])
			projected := max(t+block.Below[lane], 0) + min(t+block.Above[lane], 0)
			projected = min(max(projected, block.Min[lane]), block.Max[lane])
			reflected := projected + projected - value
			block.Value[lane] = float32(keep*reflected) + float32((1-keep)*anchor)
			out[b*Lanes+lane] = float32(publish*reflected) + float32((1-publish)*anchor)
		}
	}
}

func envelopePlain(into []float32, runs []Run) {
	for k := range into {
		into[k] = float32(math.Inf(1))
	}
	for _, run := range runs {
		for k, value := range unsafe.Slice(run.First, min(int(run.Length), len(into))) {
			if sum := value + run.Add; sum < into[k] {
				into[k] = sum
			}
		}
	}
}
