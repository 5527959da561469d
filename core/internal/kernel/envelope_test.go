package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEnvelopeTakesTheLeastAndStaysInRange(t *testing.T) {
	random, endless := rand.New(rand.NewPCG(1, 2)), float32(math.Inf(1))
	for trial := range 200 {
		var runs []Run
		want := slices.Repeat([]float32{endless}, trial%4*BlockCells)
		for range trial % 7 {
			length, add := random.IntN(100), random.Float32()-0.5
			cells := slices.Repeat([]float32{endless}, length+BlockCells)
			for k := range length {
				if cells[k] = random.Float32(); k < len(want) {
					want[k] = min(want[k], cells[k]+add)
				}
			}
			runs = append(runs, Run{&cells[0], uint32(length), add})
		}
		for _, set := range Supported {
			into := make([]float32, len(want)+1)
			set.Envelope(into[:len(want)], runs)
			if !slices.Equal(into, append(want, 0)) {
				t.Fatalf("%s, trial %d: %v instead of %v", set.Name, trial, into, want)
			}
		}
	}
}
