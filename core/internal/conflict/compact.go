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
	// cancellation is the share of its terms below which a sum counts as zero.
	cancellation = 1e-10
)

// The work of HiGHS, in simplex iterations.
const (
	lpIterations, mipIterations = 20, 500
	nodeIterations              = 20
)

// challengeRoom is how far a search without presolve lets an unbounded integer rise, or it could dive for ever.
const challengeRoom = 1000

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
		rows, weights := c.network.Labels.Entries(s.Label(uint32(local)))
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

// iterationWork is about the nanoseconds of a simplex iteration.
func (c *compact) iterationWork() int64 {
	return int64(2000 + 10*len(c.rows.Lower) + len(c.columns.Index))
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
	most := min(work/c.iterationWork(), math.MaxInt32)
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
			a.verdict, more = c.searchWhole(ctx, rows, columns, most-spent)
			a.support, spent = kept, spent+more
		}
	}
	a.work = spent * c.iterationWork()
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

// refute checks by Farkas's lemma whether multipliers of the rows prove that there is no solution.
func (c *compact) refute(multipliers []float64, rows, columns limits) answer {
	if len(multipliers) == 0 {
		return answer{}
	}
	a := answer{verdict: infeasible, duals: make([]float64, len(c.network.Rows))}
	sum, size := 0.0, 0.0
	// press adds the bound that a multiplier presses on, and returns it.
	press := func(multiplier float64, on limits, i int) float64 {
		bound := on.lower[i]
		if multiplier < 0 {
			bound = on.upper[i]
		}
		sum, size = sum+multiplier*bound, size+math.Abs(multiplier*bound)
		return bound
	}
	noise := cancellation * max(slices.Max(multipliers), -slices.Min(multipliers))
	for i, y := range multipliers {
		if math.Abs(y) <= noise {
			multipliers[i] = 0
		} else if press(y, rows, i); i < len(c.origin) {
			a.support, a.duals[c.origin[i]] = append(a.support, c.origin[i]), a.duals[c.origin[i]]+y
		}
	}
	for edge := range int(c.network.Edges()) {
		reduced, terms := 0.0, 0.0
		for k := c.columns.Start[edge]; k < c.columns.Start[edge+1]; k++ {
			term := multipliers[c.columns.Index[k]] * c.columns.Value[k]
			reduced, terms = reduced-term, terms+math.Abs(term)
		}
		if math.Abs(reduced) > cancellation*terms {
			if bound := press(reduced, columns, edge); reduced < 0 || bound > 0 {
				a.support = append(a.support, constraint(len(c.network.Rows)+edge))
			}
		}
	}
	if !(sum > cancellation*size) {
		return answer{}
	}
	return a
}

// searchWhole asks HiGHS's MIP solver. Its presolve now and then loses solutions, so a search
// without it, and as long as the first, tries to refute "infeasible".
func (c *compact) searchWhole(ctx context.Context, rows, columns limits, most int64) (verdict, int64) {
	largest := 0.0
	for _, bound := range slices.Concat(rows.lower, rows.upper, columns.lower, columns.upper) {
		if !math.IsInf(bound, 0) {
			largest = max(largest, math.Abs(bound))
		}
	}
	columns.upper[len(c.integer)-1] = 0
	capped := slices.Clone(columns.upper)
	for j, integer := range c.integer {
		if integer == 1 { // HiGHS can mishandle fractional bounds
			columns.lower[j], columns.upper[j] = math.Ceil(columns.lower[j]), math.Floor(columns.upper[j])
			capped[j] = min(columns.upper[j], math.Ceil(largest)+challengeRoom)
		}
		if columns.lower[j] > columns.upper[j] {
			return infeasible, 0
		}
	}
	outcome, spent := undecided, int64(0)
	err := c.do(ctx, &c.mip, rows, columns, func(h *highs.Model) {
		h.SetIntegrality(c.integer)
		if outcome, spent = runMIP(h, "on", most); outcome == infeasible {
			h.ChangeColumns(columns.indices(), nil, columns.lower, capped)
			challenge, more := runMIP(h, "off", spent)
			if spent += more; challenge == feasible {
				outcome = feasible
			}
		}
	})
	if err != nil {
		return undecided, most
	}
	return outcome, spent
}

func runMIP(h *highs.Model, presolve string, most int64) (outcome verdict, iterations int64) {
	h.SetOption("presolve", presolve)
	h.Forget()
	calls := int64(0)
	status := h.Search(func(state highs.Report) (stop bool) {
		calls++
		iterations = max(iterations, calls+state.Iterations+nodeIterations*state.Nodes)
		return iterations >= most
	})
	if h.HasSolution() {
		outcome = feasible
	} else if status == highs.Infeasible {
		outcome = infeasible
	}
	return outcome, mipIterations + iterations
}
