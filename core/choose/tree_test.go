package choose

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/graph"
)

// randomProblem mixes covering, partitioning and packing rows over short columns, which make odd cycles.
func randomProblem(random *rand.Rand) *Problem {
	kinds := []graph.Row{graph.HardRow(1, math.Inf(1)), graph.HardRow(1, 1), graph.HardRow(math.Inf(-1), 1)}
	p, main := &Problem{}, random.IntN(3)
	for range 7 + random.IntN(3) {
		kind := main
		if random.IntN(6) == 0 {
			kind = random.IntN(3)
		}
		p.Rows = append(p.Rows, kinds[kind])
	}
	for j := range 16 {
		c := Column{ID: int64(j), Cost: float64(8 + random.IntN(4))}
		if main == 2 { // or a packing would be empty
			c.Cost = -c.Cost
		}
		for row := range int32(len(p.Rows)) {
			if random.IntN(7) < 2 {
				c.Rows = append(c.Rows, row)
			}
		}
		p.Columns = append(p.Columns, c)
	}
	return p
}

// costOf is infinite unless the columns in a mask are a solution.
func costOf(p *Problem, mask int) (cost float64) {
	var counts [10]float64
	for j, c := range p.Columns {
		if mask>>j&1 != 0 {
			cost += c.Cost
			for _, row := range c.Rows {
				counts[row]++
			}
		}
	}
	for r, row := range p.Rows {
		if row.Violation(counts[r]) > 0 {
			return math.Inf(1)
		}
	}
	return cost
}

func enumerate(p *Problem) (solutions [][]float64, optimum float64) {
	optimum = math.Inf(1)
	for mask := range 1 << len(p.Columns) {
		if cost := costOf(p, mask); !math.IsInf(cost, 1) {
			values := make([]float64, len(p.Columns))
			for j := range values {
				values[j] = float64(mask >> j & 1)
			}
			optimum, solutions = min(optimum, cost), append(solutions, values)
		}
	}
	return solutions, optimum
}

func TestTheTreeEndsAtTheOptimumAndNoCutRemovesASolution(t *testing.T) {
	random, cuts, infeasible := rand.New(rand.NewPCG(1, 1)), 0, 0
	for trial := range 60 {
		p := randomProblem(random)
		solutions, optimum := enumerate(p)
		tree, best := NewTree(p, 0), math.Inf(1)
		for step := (Step{}); !step.Ended; {
			var err error
			if step, err = tree.Advance(t.Context(), best-0.5, 2); err != nil {
				t.Fatal(err)
			}
			if step.Bound > optimum+1e-6 {
				t.Fatalf("trial %d: the bound %g passes the optimum %g", trial, step.Bound, optimum)
			}
			for _, ids := range step.Solutions {
				mask := 0
				for _, id := range ids {
					mask |= 1 << id
				}
				best = min(best, costOf(p, mask))
			}
			for _, c := range tree.lanes[0].cuts {
				cuts++
				for _, values := range solutions {
					if len(tree.lanes[0].Columns) == len(values) && c.slack(values) < 0 {
						t.Fatalf("trial %d: a cut removes %v", trial, values)
					}
				}
			}
			if step.Ended && (best != optimum || step.Bound < optimum-0.5-1e-6) {
				t.Errorf("trial %d: ended at %g with the bound %g, and the optimum is %g", trial, best, step.Bound, optimum)
			}
		}
		if tree.Close(); solutions == nil {
			infeasible++
		}
	}
	if cuts < 20 || infeasible == 0 || infeasible > 45 {
		t.Errorf("the trials had %d cuts and %d infeasible problems", cuts, infeasible)
	}
}

func TestATriangleIsCutOffUnlessTheRowsAreTooMany(t *testing.T) {
	for _, kind := range []graph.Row{graph.HardRow(1, math.Inf(1)), graph.HardRow(1, 1)} {
		for _, spare := range []int{0, mostCutRows} {
			l := lp{Problem: &Problem{
				Rows:    append([]graph.Row{kind, kind, kind}, slices.Repeat([]graph.Row{graph.FreeRow()}, spare)...),
				Columns: []Column{{Rows: []int32{0, 1}}, {Rows: []int32{1, 2}}, {Rows: []int32{0, 2}}},
			}}
			halves := []float64{0.5, 0.5, 0.5}
			cuts := l.separate(halves, rand.New(rand.NewPCG(1, 1)))
			if found := len(cuts) == 1 && cuts[0].slack(halves) == -0.5; found != (spare == 0) {
				t.Errorf("rows of %v and %d more have the cuts %v", kind, spare, cuts)
			}
		}
	}
}
