package conflict

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/internal/highs"
)

const (
	// The work of starting a MIP, of a node and of a report, in simplex iterations.
	mipIterations, nodeIterations, reportIterations = 500, 20, 100
	// presolveWork is for each column.
	presolveWork = 10_000
	// A search without presolve gets challengeIterations. It lets an unbounded integer rise only
	// challengeRoom above the largest bound, or it could dive for ever.
	challengeIterations, challengeRoom = 2000, 1000
)

// mistaken searches briefly without HiGHS's presolve, which now and then loses solutions.
func (c *compact) mistaken(ctx context.Context, kept []constraint) bool {
	rows, columns := c.keeping(kept)
	largest := 0.0
	for _, bound := range slices.Concat(rows.lower, rows.upper, columns.lower, columns.upper) {
		if !math.IsInf(bound, 0) {
			largest = max(largest, math.Abs(bound))
		}
	}
	for j, integer := range c.integer {
		if integer == 1 {
			columns.upper[j] = min(columns.upper[j], largest+challengeRoom)
		}
	}
	outcome, _ := c.searchWhole(ctx, rows, columns, "off", challengeIterations)
	return outcome == feasible || ctx.Err() != nil
}

// searchWhole asks HiGHS's MIP solver, and returns its work in iterations too.
func (c *compact) searchWhole(ctx context.Context, rows, columns limits, presolve string, most int64) (verdict, int64) {
	columns.upper[len(c.integer)-1] = 0
	for j, integer := range c.integer {
		if integer == 1 { // HiGHS can mishandle fractional bounds
			columns.lower[j], columns.upper[j] = math.Ceil(columns.lower[j]), math.Floor(columns.upper[j])
		}
		if columns.lower[j] > columns.upper[j] {
			return infeasible, 0
		}
	}
	outcome, calls, iterations := undecided, int64(0), int64(0)
	err := c.do(ctx, &c.mip, rows, columns, func(h *highs.Model) {
		h.SetIntegrality(c.integer)
		h.SetOption("presolve", presolve)
		h.Forget()
		status := h.Search(func(state highs.Report) (stop bool) {
			calls++
			iterations = max(iterations, reportIterations*calls+state.Iterations+nodeIterations*state.Nodes)
			return iterations >= most
		})
		if h.HasSolution() {
			outcome = feasible
		} else if status == highs.Infeasible {
			outcome = infeasible
		}
	})
	if err != nil {
		return undecided, most
	}
	return outcome, mipIterations + iterations
}
