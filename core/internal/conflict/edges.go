package conflict

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/highs"
)

// edges is the oracle with a variable for each edge, in HiGHS.
//
// Its LP minimises the largest violation of any set. The duals of that are the proof of infeasibility
// with the least sum of multipliers, which as a rule has few of them.
type edges struct {
	// problem has the violation as its last column, and further rows for the upper bounds of sets.
	problem *compact.Problem
	// origin has the constraint of each row, and rows is the number of the network's.
	origin  []constraint
	rows    int
	session *highs.Session
}

const (
	// tolerance is the violation that a solution may have, in typical weights.
	tolerance = 1e-9
	// wholeTolerance is how far from a whole number a whole flow may be.
	wholeTolerance = 1e-7
	// lpIterations is the work of starting an LP, in simplex iterations.
	lpIterations = 10
	// conservation is the origin of an inner vertex's row, which always holds.
	conservation = -1
)

func newEdges(network *graph.Network, sets []int32, whole bool) *edges {
	profile := classify.Network(network)
	if whole {
		profile.FlowScale = 1
	}
	p := compact.Linear(network.WithoutCosts(), profile).Problem
	e := &edges{problem: p, origin: slices.Repeat([]constraint{conservation}, len(p.Rows)), rows: len(network.Rows)}
	for r := range network.Rows {
		e.origin[r] = constraint(r)
	}
	violation, upperRow := compact.Column{Edge: compact.NoEdge, Cost: 1, Upper: math.Inf(1)}, map[int32]int32{}
	for _, r := range sets {
		switch row := p.Rows[r]; {
		case math.IsInf(row.Lower, -1):
			violation.Put(r, -1)
		case !math.IsInf(row.Upper, 1):
			upperRow[r], p.Rows[r].Upper = int32(len(p.Rows)), math.Inf(1)
			p.Rows, e.origin = append(p.Rows, graph.HardRow(math.Inf(-1), row.Upper)), append(e.origin, constraint(r))
			violation.Put(upperRow[r], -1)
			fallthrough
		default:
			violation.Put(r, 1)
		}
	}
	for j, c := range p.Columns {
		for k, r := range c.Rows {
			if twin, exists := upperRow[r]; exists {
				p.Columns[j].Put(twin, c.Weights[k])
			}
		}
	}
	p.Columns = append(p.Columns, violation)
	return e
}

func (e *edges) close() {
	if e.session != nil {
		e.session.Close()
	}
}

// iterationWork is about the nanoseconds of a simplex iteration. Free rows cost little.
func iterationWork(p *compact.Problem) int64 {
	bounded := len(slices.DeleteFunc(slices.Clone(p.Rows), graph.Row.Free))
	return int64(8000 + 30*bounded + 3*p.Entries()*bounded/max(len(p.Rows), 1) + len(p.Columns))
}

// keeping returns the problem with only the bounds of some constraints.
func (e *edges) keeping(kept []constraint) *compact.Problem {
	p := &compact.Problem{Rows: slices.Clone(e.problem.Rows), Columns: slices.Clone(e.problem.Columns)}
	for i, origin := range e.origin {
		if origin != conservation && !has(kept, origin) {
			p.Rows[i] = graph.FreeRow()
		}
	}
	for edge := range p.Columns {
		if c := &p.Columns[edge]; !has(kept, constraint(e.rows+edge)) {
			c.Lower, c.Upper = 0, math.Inf(1)
		}
	}
	return p
}

// solve runs the LP from its last basis.
func (e *edges) solve(ctx context.Context, p *compact.Problem, most int64) ([]float64, []float64, int64, error) {
	var err error
	fresh := e.session == nil
	if fresh {
		if e.session, err = highs.Open(); err != nil {
			return nil, nil, 0, err
		}
	}
	var values, multipliers []float64
	var iterations int
	err = e.session.Do(ctx, func(h *highs.Model) {
		if fresh {
			configure(h, "off")
			p.Load(h)
		}
		var rows, columns highs.Vectors
		for i, row := range p.Rows {
			rows.Index, rows.Lower, rows.Upper = append(rows.Index, int32(i)), append(rows.Lower, row.Lower), append(rows.Upper, row.Upper)
		}
		for j, c := range p.Columns {
			columns.Index, columns.Lower, columns.Upper = append(columns.Index, int32(j)), append(columns.Lower, c.Lower), append(columns.Upper, c.Upper)
		}
		h.ChangeRows(rows.Index, rows.Lower, rows.Upper)
		h.ChangeColumns(columns.Index, nil, columns.Lower, columns.Upper)
		h.SetOption("simplex_iteration_limit", int(most))
		switch h.Run() {
		case highs.Optimal:
			values, _, multipliers = h.Solution()
		case highs.Infeasible:
			multipliers = h.DualRay()
		}
		iterations = h.Count("simplex_iteration_count")
	})
	if err != nil { // HiGHS may still be writing
		return nil, nil, 0, err
	}
	return values, multipliers, int64(lpIterations + iterations), nil
}

func configure(h *highs.Model, presolve string) {
	h.SetOption("presolve", presolve)
	for _, name := range []string{"primal_feasibility_tolerance", "dual_feasibility_tolerance", "mip_feasibility_tolerance"} {
		h.SetOption(name, tolerance)
	}
}

func (e *edges) test(ctx context.Context, kept []constraint, whole bool, work int64) answer {
	p := e.keeping(kept)
	iterationWork := iterationWork(p)
	most := min(work/iterationWork, math.MaxInt32)
	values, multipliers, spent, err := e.solve(ctx, p, most)
	if err != nil {
		return answer{work: work}
	}
	a := e.refute(p, multipliers)
	if a.verdict == undecided && values != nil && values[len(values)-1] <= tolerance {
		fractional := func(flow column.EdgeValue) bool { return p.Columns[flow.Edge].Integer && isFractional(flow.Value) }
		if a.verdict = feasible; whole && slices.ContainsFunc(p.Flows(values), fractional) {
			var more int64
			a.verdict, more = e.searchWhole(ctx, p, "on", most-spent)
			a.support, a.work, spent = kept, presolveWork*int64(len(p.Columns)), spent+more
		}
	}
	a.work += spent * iterationWork
	return a
}
