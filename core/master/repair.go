package master

import (
	"cmp"
	"context"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// repeats is how much less work than usual a simplex has with detours. Many are equal, and its presolve merges them.
const repeats = 4

// Repair makes the flow feasible if it can, and else leaves it. Sweeps approach feasibility only slowly,
// but they spread each demand over paths that nearly tie. So an exact master gets a small problem without
// convexity rows: how much to move between the two fullest paths of each group.
func (p *Proximal) Repair(ctx context.Context, lp *column.LP, exact Master) (work int64, err error) {
	p.work = 0
	p.compile(lp)
	moves, sums := *lp, make([]float64, len(lp.Rows))
	moves.Variables, moves.Rows, moves.Duals = nil, slices.Clone(lp.Rows), make([]float64, len(lp.Rows))
	for i, activity := range lp.Activities() {
		if row := &moves.Rows[i]; p.isConvex(int32(i)) {
			*row = graph.FreeRow()
		} else {
			row.Lower, row.Upper = row.Lower-activity, row.Upper-activity
		}
	}
	var pairs [][]member
	for _, group := range p.groups {
		group = slices.DeleteFunc(group, func(m member) bool { return m.variable == nil || m.flow == 0 })
		if len(group) < 2 {
			continue
		}
		slices.SortStableFunc(group, func(a, b member) int { return cmp.Compare(b.flow, a.flow) })
		from, to := group[0].variable, group[1].variable
		pairs, moves.Variables = append(pairs, group), append(moves.Variables, &column.Variable{
			Column: detour(from, to, sums),
			Lower:  max(to.Lower-to.Flow, from.Flow-from.Upper), Upper: min(from.Flow-from.Lower, to.Upper-to.Flow),
		})
	}
	moves.MostWork *= repeats
	result, err := exact.Solve(ctx, &moves, 1)
	if err == nil && result.Status == Optimal {
		for j, pair := range pairs {
			pair[0].variable.Flow -= moves.Variables[j].Flow
			pair[1].variable.Flow += moves.Variables[j].Flow
		}
	}
	return p.work + result.Work/repeats, err
}

// detour returns what a unit of flow from one variable to another changes. It leaves sums at zero.
func detour(from, to *column.Variable, sums []float64) *column.Column {
	c := &column.Column{Cost: to.Cost - from.Cost}
	from.EachEntry(func(row int32, weight float64) { sums[row] -= weight })
	to.EachEntry(func(row int32, weight float64) { sums[row] += weight })
	gather := func(row int32, _ float64) {
		if sums[row] != 0 {
			c.Rows, c.Weights, sums[row] = append(c.Rows, row), append(c.Weights, sums[row]), 0
		}
	}
	from.EachEntry(gather)
	to.EachEntry(gather)
	return c
}
