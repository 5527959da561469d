package kernel

import (
	"math"
	"slices"
)

// fastestSound returns the last set that agrees with the first on a small sample. Bounds rest on
// Sweep, and no one machine can test every set.
func fastestSound(sets []Set) Set {
	distances, values := sample(sets[0])
	for _, set := range slices.Backward(sets[1:]) {
		if d, v := sample(set); slices.Equal(d, distances) && slices.Equal(v, values) {
			return set
		}
	}
	return sets[0]
}

// sample runs the kernels through every branch: all degrees up to 23, with and without weights.
func sample(set Set) (distances []float64, values []float32) {
	const size = 24
	scattered := func(i int) float32 { return float32(i*i*7%size)/4 - 2 }
	first, head, tariff, price := []uint32{0, 0}, []uint32{}, []int32{0}, []float64{0}
	for v := 1; v < size; v++ {
		for k := range v {
			head = append(head, uint32((k+v/2)%v))
		}
		first, tariff, price = append(first, uint32(len(head))), append(tariff, int32(v)), append(price, float64(scattered(v)))
	}
	distances = make([]float64, size)
	set.Sweep(distances, price, tariff, first, head, 1, size)

	var block Block
	index, in := make([]int32, 3*Lanes), make([]float32, 3*Lanes)
	for k := range index {
		index[k], in[k] = int32(k*5%len(in)), scattered(k)
	}
	for k := range Lanes {
		block.Value[k], block.Anchor[k], block.Step[k] = scattered(k+1), scattered(k+2), 0.3
		block.Below[k], block.Above[k], block.Min[k], block.Max[k] = -0.5, 0.5, -1, 2
	}
	for _, weight := range [][]float32{nil, in} {
		blocks, out := []Block{block, block}, make([]float32, 2*Lanes)
		set.HalfStep(blocks, []int32{2, 1}, index, weight, in, out, 0.8, 0.9)
		values = slices.Concat(values, out, blocks[1].Value[:])
	}
	least, end := make([]float32, 2*BlockCells), uint32(len(in))
	cells := append(in, slices.Repeat([]float32{float32(math.Inf(1))}, BlockCells)...)
	set.Envelope(least, []Run{{&cells[5], end - 5, 0.25}, {&cells[0], end, 1}, {&cells[end], 0, -9}})
	return distances, append(values, least...)
}
