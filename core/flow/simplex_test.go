package flow

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Feasibility and complementary slackness together prove an optimum.
func TestFlowsAndPotentialsProveEachOther(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 5))
		vertices, unit := 1+random.Int32N(15), []float64{1, 0.1}[seed%2]
		var arcs []Arc
		for v := range vertices { // a ring that makes the lower bounds feasible
			arcs = append(arcs, Arc{v, (v + 1) % vertices, 50, 0, math.Inf(1)})
		}
		for range random.IntN(60) {
			lower := unit * float64(random.IntN(4)/2)
			arcs = append(arcs, Arc{random.Int32N(vertices), random.Int32N(vertices), unit * float64(random.IntN(20)-8), lower, lower + unit*float64(random.IntN(4))})
		}
		flows, potentials, err := Circulate(t.Context(), int(vertices), arcs)
		if err != nil || flows == nil {
			t.Fatalf("seed %d: no optimum, error %v", seed, err)
		}
		net := make([]float64, vertices)
		for a, arc := range arcs {
			x, reduced := flows[a], arc.Cost+potentials[arc.Tail]-potentials[arc.Head]
			net[arc.Tail] += x
			net[arc.Head] -= x
			if x < arc.Lower-1e-9 || x > arc.Upper+1e-9 || reduced > 1e-9 && x > arc.Lower+1e-9 || reduced < -1e-9 && x < arc.Upper-1e-9 {
				t.Fatalf("seed %d: %+v carries %g at a reduced cost of %g", seed, arc, x, reduced)
			}
		}
		for v, excess := range net {
			if math.Abs(excess) > 1e-9 {
				t.Fatalf("seed %d: vertex %d is off by %g", seed, v, excess)
			}
		}
	}
}

func TestNoOptimumGivesNoFlow(t *testing.T) {
	for name, arcs := range map[string][]Arc{
		"infeasible": {{0, 1, 1, 2, 3}, {1, 0, 1, 0, 1}},
		"unbounded":  {{0, 1, 1, 0, math.Inf(1)}, {1, 0, -2, 0, math.Inf(1)}},
	} {
		if flows, _, err := Circulate(t.Context(), 2, arcs); flows != nil || err != nil {
			t.Errorf("%s: flows %v, error %v", name, flows, err)
		}
	}
}
