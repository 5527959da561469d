package solve

import (
	"context"
	"math"
	"strings"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/conflict"
	"scfsolver/core/presolve"
)

// explainInfeasibility has the model say why it has no solution, if it has not yet: in numbers of paths, or else by a conflict.
func (c *coordinator) explainInfeasibility(ctx context.Context) {
	if c.search == nil || !math.IsInf(c.bound, 1) || !math.IsInf(c.objective, 1) {
		return
	}
	var duals []float64
	if c.refutation != nil {
		duals = c.refutation.Rows
	}
	if _ = c.askAboutCounts(ctx, duals, 0); c.model.Conflict == nil || c.model.Infeasible != "" {
		return
	}
	options := conflict.Options{Whole: !c.options.Relax, Threads: c.stats.Workers, SolveWork: c.search.Work() + c.laneWork}
	c.model.Infeasible = c.model.Conflict(ctx, c.refutation, options)
}

// conflictOnCircles names the sets and balances of a refutation. It does not narrow them down.
func conflictOnCircles(reduced *presolve.Reduced, proof *column.Certificate) string {
	if proof == nil {
		return "no whole number of legal paths satisfies all sets"
	}
	names := reduced.Pressed(proof)
	return "no legal paths satisfy all of these: " + graph.ListUpTo(mostSetsNamed, len(names), func(i int) string { return names[i] })
}

// mostSetsNamed is how many sets of a conflict are all named. The user needs each one to mend it.
const mostSetsNamed = 50

func instanceConflict(ctx context.Context, reduced *presolve.Reduced, proof *column.Certificate, options conflict.Options) string {
	if reduced.Network.HasCircles() {
		return conflictOnCircles(reduced, proof)
	}
	literal := reduced.Literal()
	sets := literal.SetRows(nil)
	suspects := sets
	if proof != nil {
		suspects = literal.SetRows(reduced.Numbering().SetDuals(proof, 0))
	}
	found := conflict.Find(ctx, literal.Network, sets, suspects, options)

	var kinds []string
	for _, kind := range []string{
		graph.ListUpTo(mostSetsNamed, len(found.Sets), func(i int) string { return literal.DescribeRow(found.Sets[i]) }),
		graph.List(len(found.Balances), func(i int) string { return literal.DescribeRow(found.Balances[i]) }),
		graph.List(len(found.Edges), func(i int) string { return literal.DescribeBounds(found.Edges[i]) }),
	} {
		if kind != "" {
			kinds = append(kinds, kind)
		}
	}
	names := strings.Join(kinds, "; ")
	switch {
	case found.Kind == conflict.Listed:
		return "no flow satisfies all of these: " + names + found.Caveat()
	case found.Kind == conflict.WholeOnly && names == "":
		return "fractional flows meet the balances and the edges' bounds, but none that is whole on the integer edges"
	case found.Kind == conflict.WholeOnly:
		return "fractional flows satisfy all of these, but none that is whole on the integer edges: " + names + found.Caveat()
	case names == "":
		return "no flow meets the balances and the edges' bounds"
	}
	return "no flow that meets the balances and the edges' bounds satisfies all of these: " + names + found.Caveat()
}
