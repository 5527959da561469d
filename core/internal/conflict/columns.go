package conflict

import (
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/master"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// columns is the oracle for large graphs, and for those with rules: column generation on a network
// without costs, whose rows are free until a test restricts them. Edge bounds always hold.
type columns struct {
	network    *graph.Network
	relaxation *relax.Relaxation
	solves     int64
	workLimit  int64
	// failures counts how often neither branch on an edge had a solution.
	failures map[int64]int
	// pressed marks the rows that have had a dual in a proof of the present test.
	pressed []bool
	duals   []float64
}

// solveWork is charged for each solve, also one that counts no work itself.
const solveWork = 100_000

var errFeasible = errors.New("the flow is feasible")

func newColumns(network *graph.Network, threads int) *columns {
	free := network.WithoutCosts()
	profile := classify.Network(free)
	free.Rows = slices.Repeat([]graph.Row{graph.FreeRow()}, len(free.Rows))
	relaxation := relax.New(free, profile, price.NewBuiltin(free, threads), master.NewSimplex())
	return &columns{network: network, relaxation: relaxation, failures: map[int64]int{}}
}

func (c *columns) close() { c.relaxation.Close() }

// mistaken has nothing to check, as pricing has proved every leaf.
func (*columns) mistaken(context.Context, []constraint) bool { return false }

func (c *columns) work() int64 { return c.relaxation.Meter.Work + c.solves*solveWork }

func (c *columns) test(ctx context.Context, kept []constraint, whole bool, work int64) answer {
	before := c.work()
	c.workLimit, c.pressed = before+work, make([]bool, len(c.network.Rows))
	a := answer{verdict: c.branch(ctx, c.keeping(kept), whole), support: kept}
	a.duals = c.duals
	// A row can also act without a dual, by closing edges. So those with one are tested alone.
	pressed := slices.DeleteFunc(slices.Clone(kept), func(row constraint) bool { return !c.pressed[row] && c.network.Rows[row].Upper > 0 })
	if a.verdict == infeasible && len(pressed) < len(kept) && c.branch(ctx, c.keeping(pressed), whole) == infeasible {
		a.support, a.duals = pressed, c.duals
	}
	a.work = c.work() - before
	return a
}

func (c *columns) keeping(kept []constraint) (restriction column.Restriction) {
	for _, r := range kept {
		row := c.network.Rows[r]
		restriction.Rows = append(restriction.Rows, column.RowBounds{Row: int32(r), Lower: row.Lower, Upper: row.Upper})
	}
	return restriction
}

// branch searches depth first, on the flows of edges.
func (c *columns) branch(ctx context.Context, restriction column.Restriction, whole bool) verdict {
	if outcome := c.solve(ctx, restriction); outcome != feasible || !whole {
		return outcome
	}
	paths := c.relaxation.Paths()
	split, found := c.fractionalEdge(paths)
	if !found {
		// Under rules, whole flows on the edges need not be made of whole legal paths.
		if c.network.HasRules() && slices.ContainsFunc(paths, func(p column.Path) bool { return isFractional(p.Flow) }) {
			return undecided
		}
		return feasible
	}
	outcome, above := infeasible, slices.Clip(restriction.Edges)
	for _, bounds := range []column.EdgeBounds{
		{Edge: split.Edge, Lower: math.Ceil(split.Value), Upper: math.Inf(1)},
		{Edge: split.Edge, Upper: math.Floor(split.Value)},
	} {
		restriction.Edges = append(above, bounds)
		switch c.branch(ctx, restriction, whole) {
		case feasible:
			return feasible
		case undecided:
			outcome = undecided
		case infeasible:
		}
	}
	c.failures[split.Edge]++
	return outcome
}

func isFractional(flow float64) bool { return column.Fractionality(flow) > wholeTolerance }

// fractionalEdge prefers the edges that have failed most, which leads the search to the conflict.
func (c *columns) fractionalEdge(paths []column.Path) (best column.EdgeValue, found bool) {
	for _, flow := range column.EdgeFlows(paths) {
		if c.network.Integer(flow.Edge) && isFractional(flow.Value) && (!found || c.failures[flow.Edge] > c.failures[best.Edge]) {
			best, found = flow, true
		}
	}
	return best, found
}

func (c *columns) solve(ctx context.Context, restriction column.Restriction) verdict {
	r := c.relaxation
	if c.solves++; c.work() >= c.workLimit {
		return undecided
	}
	r.Restrict(restriction)
	outcome, err := r.Solve(ctx, relax.Goal{Cutoff: math.Inf(1), Work: c.workLimit - c.work(), Persist: true, AfterRound: func() error {
		if r.Progress().Violation <= tolerance { // the costs of rules remain, and need no optimum
			return errFeasible
		}
		return nil
	}})
	switch {
	case errors.Is(err, errFeasible) || err == nil && outcome.Status == relax.Converged:
		return feasible
	case err != nil || outcome.Status != relax.Infeasible:
		return undecided
	}
	if c.duals = nil; outcome.Refutation != nil {
		c.duals = outcome.Refutation.Rows
	}
	for row, dual := range c.duals {
		c.pressed[row] = c.pressed[row] || dual != 0
	}
	return infeasible
}
