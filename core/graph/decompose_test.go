package graph

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestWalksAreSimpleAndSumToTheFlow(t *testing.T) {
	for seed := range uint64(300) {
		random, unit := rand.New(rand.NewPCG(seed, 1)), []float64{1, 0.1}[seed%2]
		var arcs []Arc
		for edge := range int64(random.IntN(25)) {
			arcs = append(arcs, Arc{edge, random.Int64N(7), random.Int64N(7), unit * float64(1+random.IntN(9))})
		}
		sums := make([]float64, len(arcs))
		walks, _ := Decompose(arcs, func(int) bool { return false })
		for _, walk := range walks {
			at, seen := arcs[walk.Edges[0]].Tail, map[int64]bool{}
			for _, edge := range walk.Edges {
				if arcs[edge].Tail != at || seen[at] {
					t.Fatalf("seed %d: %v is not a simple walk", seed, walk)
				}
				seen[at], at = true, arcs[edge].Head
				sums[edge] += walk.Flow
			}
			if walk.IsCycle != seen[at] || walk.Flow < unit/2 || unit == 1 && walk.Flow != math.Trunc(walk.Flow) {
				t.Fatalf("seed %d: %v", seed, walk)
			}
		}
		for edge, arc := range arcs {
			if math.Abs(sums[edge]-arc.Flow) > 1e-9 {
				t.Fatalf("seed %d: edge %d carries %g instead of %g", seed, edge, sums[edge], arc.Flow)
			}
		}
	}
}
