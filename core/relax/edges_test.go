package relax

import (
	"math/rand/v2"
	"testing"

	"scfsolver/core/column"
)

func TestEdgesReachTheCheckedOptimumAtAnyScaleOfCosts(t *testing.T) {
	for _, build := range []func(uint64, float64) *sample{cyclePacking, machines} {
		for seed := range uint64(2) {
			want := start(t, build(seed, 1), onPaths).optimum(Goal{})
			for _, unit := range []float64{1e-5, 1, 1e5} {
				tr := start(t, build(seed, unit), onEdges)
				if got := tr.optimum(Goal{}); !near(got, unit*want, 0) || tr.Meter.Rounds > 1 {
					t.Errorf("seed %d, unit %g: %g in %d rounds, and on paths %g", seed, unit, got, tr.Meter.Rounds, unit*want)
				}
			}
		}
	}
}

func TestEdgesAndPathsAgreeUnderRestrictions(t *testing.T) {
	statuses := map[Status]int{}
	for _, s := range []*sample{cyclePacking(0, 1), machines(0, 1)} {
		paths, edges, random := start(t, s, onPaths), start(t, s, onEdges), rand.New(rand.NewPCG(0, 0))
		paths.solve(Goal{})
		used := paths.Paths()
		for range 16 {
			var restriction column.Restriction
			for range 1 + random.IntN(4) {
				bounds := column.EdgeBounds{Edge: random.Int64N(paths.network.Edges()), Lower: 1, Upper: inf}
				if path := used[random.IntN(len(used))]; random.IntN(2) == 0 {
					bounds = column.EdgeBounds{Edge: path.Edges[random.IntN(len(path.Edges))], Upper: 0.5 * float64(random.IntN(2))}
				}
				restriction.Edges = append(restriction.Edges, bounds)
			}
			if random.IntN(3) == 0 {
				restriction.Fixed = used[:1]
			}
			paths.Restrict(restriction)
			edges.Restrict(restriction)
			want, got := paths.solve(Goal{}), edges.solve(Goal{})
			if statuses[want.Status]++; got.Status != want.Status || !near(got.Bound, want.Bound, 0) || !edges.usesEdges() {
				t.Fatalf("%+v: status %d and bound %g, but on paths %d and %g", restriction, got.Status, got.Bound, want.Status, want.Bound)
			}
		}
	}
	if statuses[Converged] == 0 || statuses[Infeasible] == 0 {
		t.Errorf("the statuses were %v", statuses)
	}
}

func TestARayIsFoundAfterEdgesHaveTakenOver(t *testing.T) {
	s := cyclePacking(0, 1)
	s.edge(1, 3, -1, inf)
	s.edge(3, 1, 0, inf)
	if outcome := start(t, s, onEdges).solve(Goal{}); outcome.Status != Unbounded || len(outcome.Ray) == 0 {
		t.Errorf("status %d, with a ray of %d cycles", outcome.Status, len(outcome.Ray))
	}
}
