package conflict

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/graph"
	"scfsolver/core/internal/highs"
)

// compact is the oracle with a variable for each edge, in HiGHS.
//
// Its LP minimises the largest violation of any set. The duals of that are the proof of infeasibility
// with the least sum of multipliers, which as a rule has few of them.
type compact struct {
	network *graph.Network
	// rows has one for each bound of a hard row, which origin names, and then the inner vertices.
	rows   highs.Vectors
	origin []constraint
	// columns has the edges, and last the violation.
	columns highs.Vectors
	integer []int32
	// lp keeps its basis from test to test, which a MIP would spoil.
	lp, mip *highs.Session
}

const (
	// tolerance is the violation that a solution may have, in typical weights.
	tolerance = 1e-9
	// wholeTolerance is how far from a whole number a whole flow may be.
	wholeTolerance = 1e-7
)

// lpIterations is the work of starting an LP, in simplex iterations.
const lpIterations = 10

func newCompact(network *graph.Network, sets []int32, whole bool) *compact {
	c, profile := &compact{network: network}, classify.Network(network)
	flowScale := profile.FlowScale
	if whole {
		flowScale = 1
	}
	var violation []graph.Entry
	sides := make([][]int32, len(network.Rows))
	for r, row := range network.Rows {
		scale := profile.Rows[r].Scale * flowScale
		for side, bounds := range [2][2]float64{{row.Lower, math.Inf(1)}, {math.Inf(-1), row.Upper}} {
			if !row.Hard() || math.IsInf(bounds[side], 0) {
				continue
			}
			index := int32(len(c.origin))
			c.rows.Begin(0, bounds[0]*scale, bounds[1]*scale)
			c.origin, sides[r] = append(c.origin, constraint(r)), append(sides[r], index)
			if has(sets, int32(r)) {
				violation = append(violation, graph.Entry{Row: index, Weight: float64(1 - 2*side)})
			}
		}
	}
	for _, s := range network.Subgraphs {
		c.addSubgraph(s, sides, profile, flowScale)
	}
	c.columns.Begin(1, 0, math.Inf(1))
	for _, entry := range violation {
		c.columns.Put(entry.Row, entry.Weight)
	}
	c.columns.Start, c.integer = append(c.columns.Start, int32(len(c.columns.Index))), append(c.integer, 0)
	return c
}

func (c *compact) addSubgraph(s *graph.Subgraph, sides [][]int32, profile *classify.Profile, flowScale float64) {
	beforeFirst := int32(len(c.rows.Lower)) - 1
	for range s.Vertices() - 2 {
		c.rows.Begin(0, 0, 0)
	}
	for local, tail := range s.Tails(nil) {
		edge := s.FirstEdge + int64(local)
		lower, upper := c.network.Bounds(edge)
		c.columns.Begin(0, lower*flowScale, upper*flowScale)
		rows, weights := c.network.Tariffs.Entries(s.Tariff(uint32(local)))
		for k, row := range rows {
			for _, side := range sides[row] {
				c.columns.Put(side, weights[k]*profile.Rows[row].Scale)
			}
		}
		if tail != s.Source() {
			c.columns.Put(beforeFirst+int32(tail), 1)
		}
		if head := s.Head[local]; head != 0 {
			c.columns.Put(beforeFirst+int32(head), -1)
		}
		if c.integer = append(c.integer, 0); c.network.Integer(edge) {
			c.integer[edge] = 1
		}
	}
}

func (c *compact) close() {
	for _, session := range []*highs.Session{c.lp, c.mip} {
		if session != nil {
			session.Close()
		}
	}
}

// iterationWork is about the nanoseconds of a simplex iteration. Free rows cost little.
func (c *compact) iterationWork(rows limits) int64 {
	bounded := 0
	for i, lower := range rows.lower {
		if !math.IsInf(lower, -1) || !math.IsInf(rows.upper[i], 1) {
			bounded++
		}
	}
	entries := len(c.columns.Index) * bounded / max(len(rows.lower), 1)
	return int64(8000 + 30*bounded + 3*entries + len(c.integer))
}

// limits are the bounds of all rows, or of all columns.
type limits struct{ lower, upper []float64 }

func (l limits) indices() []int32 {
	all := make([]int32, len(l.lower))
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// keeping returns the bounds that remain of some constraints.
func (c *compact) keeping(kept []constraint) (rows, columns limits) {
	rows = limits{slices.Clone(c.rows.Lower), slices.Clone(c.rows.Upper)}
	for i, origin := range c.origin {
		if !has(kept, origin) {
			rows.lower[i], rows.upper[i] = math.Inf(-1), math.Inf(1)
		}
	}
	columns = limits{make([]float64, len(c.integer)), slices.Repeat([]float64{math.Inf(1)}, len(c.integer))}
	for _, k := range kept {
		if edge := k - int64(len(c.network.Rows)); edge >= 0 {
			columns.lower[edge], columns.upper[edge] = c.columns.Lower[edge], c.columns.Upper[edge]
		}
	}
	return rows, columns
}

// do calls work on a session's model, which it loads at the first use. Work may outlive an error.
func (c *compact) do(ctx context.Context, session **highs.Session, rows, columns limits, work func(*highs.Model)) (err error) {
	fresh := *session == nil
	if fresh {
		if *session, err = highs.Open(); err != nil {
			return err
		}
	}
	return (*session).Do(ctx, func(h *highs.Model) {
		if fresh {
			h.SetOption("small_matrix_value", 1e-12)
			for _, name := range []string{"primal_feasibility_tolerance", "dual_feasibility_tolerance", "mip_feasibility_tolerance"} {
				h.SetOption(name, tolerance)
			}
			h.AddRows(&c.rows)
			h.AddColumns(&c.columns)
		}
		h.ChangeRows(rows.indices(), rows.lower, rows.upper)
		h.ChangeColumns(columns.indices(), nil, columns.lower, columns.upper)
		work(h)
	})
}

func (c *compact) test(ctx context.Context, kept []constraint, whole bool, work int64) answer {
	rows, columns := c.keeping(kept)
	iterationWork := c.iterationWork(rows)
	most := min(work/iterationWork, math.MaxInt32)
	var values, multipliers []float64
	var iterations int
	err := c.do(ctx, &c.lp, rows, columns, func(h *highs.Model) {
		h.SetOption("presolve", "off")
		h.SetOption("simplex_iteration_limit", int(most))
		switch h.Run() {
		case highs.Optimal:
			values, _, multipliers = h.Solution()
		case highs.Infeasible:
			multipliers = h.DualRay()
		}
		iterations = h.Count("simplex_iteration_count")
	})
	if err != nil {
		return answer{work: work}
	}
	a, spent := c.refute(multipliers, rows, columns), int64(lpIterations+iterations)
	if a.verdict == undecided && values != nil && values[len(values)-1] <= tolerance {
		if a.verdict = feasible; whole && !c.isWhole(values) {
			var more int64
			a.verdict, more = c.searchWhole(ctx, rows, columns, "on", most-spent)
			a.support, a.work, spent = kept, presolveWork*int64(len(c.integer)), spent+more
		}
	}
	a.work += spent * iterationWork
	return a
}

func (c *compact) isWhole(values []float64) bool {
	for j, value := range values {
		if c.integer[j] == 1 && math.Abs(value-math.Round(value)) > wholeTolerance {
			return false
		}
	}
	return true
}
