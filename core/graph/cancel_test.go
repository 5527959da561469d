package graph

import (
	"math/rand/v2"
	"testing"
)

func TestCancellingLeavesNoCycleAndEveryBalance(t *testing.T) {
	const vertices = 7
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		var arcs []Arc
		var balance [vertices]float64
		for edge := range int64(20) {
			arc := Arc{edge, random.Int64N(vertices), random.Int64N(vertices), float64(1 + random.IntN(5))}
			arcs, balance[arc.Tail] = append(arcs, arc), balance[arc.Tail]+arc.Flow
			balance[arc.Head] -= arc.Flow
		}
		kept := CancelCycles(arcs)
		for _, arc := range kept {
			balance[arc.Tail] -= arc.Flow
			if balance[arc.Head] += arc.Flow; arc.Flow > arcs[arc.Edge].Flow {
				t.Fatalf("trial %d: the flow on edge %d rose", trial, arc.Edge)
			}
		}
		out := GroupBy(vertices, len(kept), func(k int) int { return int(kept[k].Tail) })
		if order := TopologicalOrder(out, func(k int32) int { return int(kept[k].Head) }); len(order) < vertices || balance != [vertices]float64{} {
			t.Fatalf("trial %d: %v has a cycle, or moved the balances by %v", trial, kept, balance)
		}
	}
}
