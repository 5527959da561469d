package listed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/tree"
)

// randomSets mixes covering, partitioning and packing rows over short columns, which make odd cycles.
func randomSets(random *rand.Rand) *compact.Problem {
	kinds := []graph.Row{graph.HardRow(1, math.Inf(1)), graph.HardRow(1, 1), graph.HardRow(math.Inf(-1), 1)}
	p, main := &compact.Problem{}, random.IntN(3)
	for range 7 + random.IntN(3) {
		kind := main
		if random.IntN(6) == 0 {
			kind = random.IntN(3)
		}
		p.Rows = append(p.Rows, kinds[kind])
	}
	for j := range 14 {
		c := compact.Column{Edge: int64(j), Cost: float64(8 + random.IntN(4)), Upper: 1, Integer: true}
		if main == 2 { // or a packing would be empty
			c.Cost = -c.Cost
		}
		for row := range int32(len(p.Rows)) {
			if random.IntN(7) < 2 {
				c.Rows, c.Weights = append(c.Rows, row), append(c.Weights, 1)
			}
		}
		p.Columns = append(p.Columns, c)
	}
	return p
}

// randomMixed has general integers, weights of both signs, and rows that may be exceeded by a real column, at a cost.
func randomMixed(random *rand.Rand) *compact.Problem {
	p := &compact.Problem{}
	for range 3 {
		middle, width := float64(random.IntN(20))+0.5*float64(random.IntN(2)), float64(random.IntN(7))
		p.Rows = append(p.Rows, graph.HardRow(middle-width, middle+width))
	}
	for j := range 7 {
		lower := float64(random.IntN(5) / 4)
		c := compact.Column{Edge: int64(j), Cost: float64(random.IntN(21) - 10), Lower: lower, Upper: lower + float64(1+random.IntN(3)), Integer: true}
		for row := range int32(len(p.Rows)) {
			if weight := float64(random.IntN(12) - 3); weight != 0 {
				c.Rows, c.Weights = append(c.Rows, row), append(c.Weights, weight)
			}
		}
		p.Columns = append(p.Columns, c)
	}
	for row := range int32(random.IntN(3)) {
		p.Columns = append(p.Columns, compact.Column{Edge: int64(len(p.Columns)), Cost: 2, Upper: math.Inf(1), Rows: []int32{row}, Weights: []float64{-1}})
	}
	return p
}

// complete gives the real columns, which come last, their least values. The cost is infinite unless that is a solution.
func complete(p *compact.Problem, values []float64) (cost float64) {
	sums := make([]float64, len(p.Rows))
	for j, c := range p.Columns {
		if !c.Integer {
			values[j] = max(sums[c.Rows[0]]-p.Rows[c.Rows[0]].Upper, 0)
		}
		cost += c.Cost * values[j]
		for k, row := range c.Rows {
			sums[row] += c.Weights[k] * values[j]
		}
	}
	for r, row := range p.Rows {
		if row.Violation(sums[r]) > 0 {
			return math.Inf(1)
		}
	}
	return cost
}

func enumerate(p *compact.Problem) (solutions [][]float64, optimum float64) {
	optimum = math.Inf(1)
	values := make([]float64, len(p.Columns))
	var try func(j int)
	try = func(j int) {
		if j < len(values) && p.Columns[j].Integer {
			for values[j] = p.Columns[j].Lower; values[j] <= p.Columns[j].Upper; values[j]++ {
				try(j + 1)
			}
		} else if cost := complete(p, values); !math.IsInf(cost, 1) {
			optimum, solutions = min(optimum, cost), append(solutions, slices.Clone(values))
		}
	}
	try(0)
	return solutions, optimum
}

// checkCuts returns how many cuts it could check: none once columns have been dropped.
func checkCuts(t *testing.T, l *lp, solutions [][]float64) (checked int) {
	t.Helper()
	for _, cut := range l.cuts {
		for _, values := range solutions {
			if len(l.Columns) != len(values) {
				return 0
			}
			if cut.Slack(values) < 0 {
				t.Fatalf("the cut %v removes %v", cut, values)
			}
		}
	}
	return len(l.cuts)
}

func TestASearchEndsAtTheOptimumAndNoCutRemovesASolution(t *testing.T) {
	for name, draw := range map[string]func(*rand.Rand) *compact.Problem{"sets": randomSets, "mixed": randomMixed} {
		random, checked, infeasible := rand.New(rand.NewPCG(1, 1)), 0, 0
		for trial := range 60 {
			p := draw(random)
			solutions, optimum := enumerate(p)
			search, best := New(p, name == "sets", 0), math.Inf(1)
			for step := (Step{}); !step.Ended; {
				var err error
				if step, err = search.Advance(t.Context(), best-0.5, 2); err != nil {
					t.Fatal(err)
				}
				for _, flows := range step.Solutions {
					values := make([]float64, len(p.Columns))
					for _, flow := range flows {
						values[flow.Edge] = flow.Value
					}
					best = min(best, complete(p, values))
				}
				if min(step.Bound, best) > optimum+1e-6 {
					t.Fatalf("%s %d: the bound %g passes the optimum %g", name, trial, step.Bound, optimum)
				}
				if search.cutting != nil {
					checked += checkCuts(t, &search.explorers[0].lp, solutions)
				}
				if step.Ended && (best != optimum || step.Bound < optimum-0.5-1e-6) {
					t.Errorf("%s %d: ended at %g with the bound %g, and the optimum is %g", name, trial, best, step.Bound, optimum)
				}
			}
			if search.Close(); solutions == nil {
				infeasible++
			}
		}
		if checked < 10 || infeasible == 0 || infeasible > 45 {
			t.Errorf("%s: the trials had %d cuts and %d infeasible problems", name, checked, infeasible)
		}
	}
}

func TestOnlyVerdictsThatTheirDualsBackAreBelieved(t *testing.T) {
	session, err := highs.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	one := compact.Column{Cost: 2, Upper: 1, Integer: true, Rows: []int32{0}, Weights: []float64{1}}
	err = session.Do(t.Context(), func(model *highs.Model) {
		l := lp{model: model}
		l.load(&compact.Problem{Rows: []graph.Row{graph.HardRow(1, 1)}, Columns: []compact.Column{one, one}}, nil)
		l.widen()
		l.run(math.Inf(1), math.MaxInt32)
		if !l.hopeless(model, highs.AboveBound, 1.5) || l.hopeless(model, highs.AboveBound, 2.5) || l.hopeless(model, highs.Infeasible, 1.5) {
			t.Error("an LP of value 2 was misjudged")
		}
		l.narrow([]change{{0, 1, 1}, {1, 1, 1}})
		if !l.hopeless(model, l.run(math.Inf(1), math.MaxInt32), math.Inf(1)) {
			t.Error("an infeasible LP was not proved so")
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestAProbeClosesNoSideThatALeftOutColumnKeepsOpen(t *testing.T) {
	session, err := highs.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	problem := &compact.Problem{Rows: []graph.Row{graph.HardRow(1, 1)}}
	var allButLast []change
	for j := range int32(2 * leastIdle) {
		problem.Columns = append(problem.Columns, compact.Column{Cost: float64(j), Upper: 1, Integer: true, Rows: []int32{0}, Weights: []float64{1}})
		allButLast = append(allButLast, change{j - 1, 0, 0})
	}
	err = session.Do(t.Context(), func(model *highs.Model) {
		l := lp{model: model}
		l.load(problem, nil)
		s, _ := l.solve(math.Inf(1))
		p := probing{lp: &l, solution: s, basis: model.Basis(), cutoff: 3 * leastIdle}
		defer p.close()
		if _, only := p.probe([2][]change{allButLast[1:], nil}); only != nil {
			t.Error("a side was closed, although its last column is a solution")
		}
		p.cutoff = 2.5
		if _, only := p.probe([2][]change{allButLast[1:5], nil}); only == nil {
			t.Error("a side without a column below the cutoff was left open")
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestNodesWhoseLPsFailAreSplitDownToEveryChoice(t *testing.T) {
	e := explorer{lp: lp{Problem: &compact.Problem{Columns: slices.Repeat([]compact.Column{{Lower: 1, Upper: 3, Integer: true}}, 3)}}}
	search := tree.New(tree.Node[*node]{State: &node{}}, tree.Policy{}, func(_ context.Context, v *tree.Visit[*node]) error {
		e.enter(v.State)
		e.splitBlindly(v, nil)
		return nil
	})
	for !search.Ended() {
		if _, err := search.Advance(t.Context(), 1, 1); err != nil {
			t.Fatal(err)
		}
	}
	if len(e.solutions) != 3*3*3 {
		t.Errorf("there are %d choices", len(e.solutions))
	}
}

func TestOnlyAReducedCostAboveNoiseBoundsAnUnboundedColumn(t *testing.T) {
	l := &lp{Problem: &compact.Problem{Columns: slices.Repeat([]compact.Column{{Upper: math.Inf(1), Integer: true}}, 2)}}
	l.widen()
	if changes := l.byReducedCosts(solution{bound: 3, reduced: []float64{1e-16, 2}}, 10); !slices.Equal(changes, []change{{1, 0, 3}}) {
		t.Errorf("the changes are %v", changes)
	}
}
