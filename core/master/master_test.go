package master

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// randomLP is feasible, has every kind of row, and one row that holds every column.
func randomLP(seed uint64, rows, columns int, costSize, weightSize float64) *column.LP {
	random := rand.New(rand.NewPCG(seed, 3))
	lp := &column.LP{CostWeight: 1, FlowScale: 1, CostScale: math.Exp2(-math.Round(math.Log2(costSize))), Duals: make([]float64, rows)}
	for range columns {
		c := &column.Column{Cost: costSize * (0.5 + random.Float64()), Rows: []int32{0}, Weights: []float64{weightSize}}
		for r := int32(1 + random.IntN(rows/4)); int(r) < rows; r += int32(1 + random.IntN(rows/2)) {
			c.Rows, c.Weights = append(c.Rows, r), append(c.Weights, weightSize*[]float64{1, 1, 2, -1}[random.IntN(4)])
		}
		lp.Variables = append(lp.Variables, &column.Variable{Column: c, Upper: []float64{1, math.Inf(1)}[random.IntN(2)], Flow: random.Float64()})
	}
	for r, at := range lp.Activities() {
		lp.RowScale = append(lp.RowScale, math.Exp2(-math.Round(math.Log2(weightSize))))
		lp.Rows = append(lp.Rows, []graph.Row{
			graph.HardRow(at/2, math.Inf(1)), graph.HardRow(at, at), graph.HardRow(at-weightSize, at+weightSize),
			graph.HardRow(math.Inf(-1), at), {Lower: at + weightSize, Upper: math.Inf(1), Penalty: 0.2 * costSize / weightSize}, graph.FreeRow(),
		}[r%6])
		if row := &lp.Rows[r]; row.Lower > at && row.Hard() {
			row.Lower = at
		}
	}
	for _, v := range lp.Variables {
		v.Flow = 0
	}
	return lp
}

// measure returns the objective, the largest scaled violation, and the value of the duals.
func measure(lp *column.LP) (objective, violation, dual float64) {
	for _, v := range lp.Variables {
		objective += v.Flow * v.Cost
		if !math.IsInf(v.Upper, 1) {
			dual += v.Upper * min(lp.ReducedCost(v), 0)
		}
	}
	for r, activity := range lp.Activities() {
		row := lp.Rows[r]
		if row.Hard() {
			violation = max(violation, row.Violation(activity)*lp.RowScale[r])
		} else {
			objective += row.Penalty * row.Violation(activity)
		}
		if bound := []float64{row.Upper, row.Lower}[min(max(int(math.Copysign(1, lp.Duals[r])), 0), 1)]; !math.IsInf(bound, 0) {
			dual += lp.Duals[r] * bound
		}
	}
	return objective, violation, dual
}

func solve(t *testing.T, m Master, lp *column.LP, calls int) Status {
	t.Helper()
	var result Result
	for range calls {
		var err error
		if result, err = m.Solve(t.Context(), lp, 2); err != nil {
			t.Fatal(err)
		}
	}
	return result.Status
}

func TestMastersAgreeAtAnyScale(t *testing.T) {
	for seed, size := range [][2]float64{{1, 1}, {1e-6, 1e10}, {1e9, 1e-5}, {1500, 1}, {1e-3, 1e10}} {
		exact, rough := randomLP(uint64(seed), 40, 400, size[0], size[1]), randomLP(uint64(seed), 40, 400, size[0], size[1])
		simplex := NewSimplex()
		status := solve(t, simplex, exact, 1)
		simplex.Close()
		want, violation, dual := measure(exact)
		if status != Optimal || violation > 1e-8 || math.Abs(dual-want) > 1e-8*want {
			t.Errorf("sizes %v: simplex has status %d, objective %g, dual value %g, violation %g", size, status, want, dual, violation)
		}
		solve(t, NewFirstOrder(1), rough, 100)
		if got, violation, dual := measure(rough); violation > 5e-3 || max(math.Abs(got-want), math.Abs(dual-want)) > 1e-3*want {
			t.Errorf("sizes %v: first-order has objective %g and dual value %g for %g, violation %g", size, got, dual, want, violation)
		}
	}
}

func TestFirstOrderDoesNotDependOnThreads(t *testing.T) {
	one, three := randomLP(1, 600, 12000, 1, 1), randomLP(1, 600, 12000, 1, 1)
	solve(t, NewFirstOrder(1), one, 1)
	threaded := NewFirstOrder(3)
	solve(t, threaded, three, 1)
	if len(threaded.dual.cuts) != 4 || len(threaded.dual.long) == 0 || !slices.Equal(one.Duals, three.Duals) {
		t.Errorf("%d parts and %d long rows, or the duals differ", len(threaded.dual.cuts)-1, len(threaded.dual.long))
	}
}

func TestSimplexFollowsEditsFromItsBasis(t *testing.T) {
	lp, warm := randomLP(5, 60, 500, 1, 1), NewSimplex()
	defer warm.Close()
	spare := slices.Clone(lp.Variables[490:])
	lp.Variables = lp.Variables[:490]
	solve(t, warm, lp, 1)
	lp.Variables = append(slices.DeleteFunc(lp.Variables, func(v *column.Variable) bool { return lp.ReducedCost(v) > 0.7 }), spare...)
	lp.Rows[2].Upper++
	again, _ := warm.Solve(t.Context(), lp, 1)
	got, _, _ := measure(lp)

	cold := NewSimplex()
	defer cold.Close()
	afresh, _ := cold.Solve(t.Context(), lp, 1)
	if want, _, _ := measure(lp); again.Status != Optimal || math.Abs(got-want) > 1e-9*want || again.Work >= afresh.Work {
		t.Errorf("warm: %g with work %d; cold: %g with work %d", got, again.Work, want, afresh.Work)
	}
}

func TestCancelledMastersReturnTheError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, m := range []Master{NewSimplex(), NewFirstOrder(2)} {
		if _, err := m.Solve(ctx, randomLP(1, 40, 200, 1, 1), 1); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: error %v", m.Name(), err)
		}
		m.Close()
	}
}

func TestRepairMovesTheCheapestFlowOffAFullRowOrElseNone(t *testing.T) {
	for capacity, want := range map[float64][]float64{5: {2, 2, 3, 1}, -1: {3, 1, 3, 1}} {
		lp := &column.LP{CostWeight: 1, CostScale: 1, FlowScale: 1, RowScale: []float64{1, 1, 1, 1}, Duals: make([]float64, 4)}
		lp.Rows = []graph.Row{graph.HardRow(math.Inf(-1), capacity), graph.HardRow(math.Inf(-1), 1), graph.HardRow(4, 4), graph.HardRow(4, 4)}
		for j, rows := range [][]int32{{0, 2}, {2}, {0, 3}, {1, 3}} { // the last is the cheapest, but its row is full
			c := &column.Column{Cost: []float64{1, 2, 1, 0}[j], Rows: rows, Weights: []float64{1, 1}[:len(rows)]}
			lp.Variables = append(lp.Variables, &column.Variable{Column: c, Upper: math.Inf(1), Flow: float64(3 - j%2*2)})
		}
		simplex := NewSimplex()
		_, err := NewProximal([]bool{false, false, true, true}).Repair(t.Context(), lp, simplex)
		simplex.Close()
		if err != nil || !slices.EqualFunc(lp.Variables, want, func(v *column.Variable, flow float64) bool { return v.Flow == flow }) {
			t.Errorf("capacity %g: the activities are %v, error %v", capacity, lp.Activities(), err)
		}
	}
}

func TestProximalHeedsARowThatWasEmptyOnceItFills(t *testing.T) {
	lp := &column.LP{CostWeight: 1, CostScale: 1, FlowScale: 1, RowScale: []float64{1, 1}, Duals: make([]float64, 2)}
	lp.Rows, lp.Variables = []graph.Row{graph.HardRow(math.Inf(-1), 1), graph.HardRow(4, 4)}, []*column.Variable{
		{Column: &column.Column{Cost: 1, Rows: []int32{0, 1}, Weights: []float64{1, 1}}, Upper: math.Inf(1)},
		{Column: &column.Column{Cost: 2, Rows: []int32{1}, Weights: []float64{1}}, Upper: math.Inf(1), Flow: 4},
	}
	p := NewProximal([]bool{false, true})
	p.Step, p.Unit = 1, 1
	// The dual is the step times the violation, and must equal the difference of the costs.
	if _, err := p.Solve(t.Context(), lp, 1); err != nil || math.Abs(lp.Variables[0].Flow-2) > 1e-6 || math.Abs(lp.Duals[0]+1) > 1e-6 {
		t.Errorf("the flow is %g and the dual %g, error %v", lp.Variables[0].Flow, lp.Duals[0], err)
	}
}
