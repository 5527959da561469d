package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLowerTakesTheLesserAndStaysInRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, set := range Supported {
		for length := range 80 {
			into, from, want := make([]float32, length+9), make([]float32, length), make([]float32, length+9)
			for k := range into {
				into[k] = random.Float32()
				if want[k] = into[k]; k < length {
					from[k] = []float32{random.Float32(), float32(math.Inf(1))}[k%5/4]
					want[k] = min(into[k], from[k]-0.25)
				}
			}
			set.Lower(into, from, -0.25)
			for k := range into {
				if into[k] != want[k] {
					t.Fatalf("%s, length %d: place %d has %g instead of %g", set.Name, length, k, into[k], want[k])
				}
			}
		}
	}
}
