package conflict

import (
	"context"

	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/highs"
)

const (
	// The work of starting a MIP, of a node and of a report, in simplex iterations.
	mipIterations, nodeIterations, reportIterations = 500, 20, 100
	// presolveWork is for each column.
	presolveWork = 10_000
	// challengeIterations is what a search without presolve gets.
	challengeIterations = 2000
)

// mistaken searches briefly without HiGHS's presolve, which now and then loses solutions.
func (e *edges) mistaken(ctx context.Context, kept []constraint) bool {
	outcome, _ := e.searchWhole(ctx, e.keeping(kept).Capped(), "off", challengeIterations)
	return outcome == feasible || ctx.Err() != nil
}

// searchWhole asks HiGHS's MIP solver, and returns its work in iterations too.
func (e *edges) searchWhole(ctx context.Context, p *compact.Problem, presolve string, most int64) (verdict, int64) {
	p.Columns[len(p.Columns)-1].Upper = 0
	for j := range p.Columns {
		p.Columns[j].RoundBounds()
	}
	outcome, calls, iterations := undecided, int64(0), int64(0)
	err := e.session.Do(ctx, func(lp *highs.Model) {
		h := lp.Scratch() // a MIP would spoil the LP's basis
		defer h.Close()
		configure(h, presolve)
		p.Load(h)
		p.MarkIntegers(h)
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
