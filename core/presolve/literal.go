package presolve

import (
	"fmt"
	"math"
)

// Literal returns a reduction in which each hard set that can bind is a row of its own, so that it
// can be dropped alone. It has no soft sets.
func (r *Reduced) Literal() *Reduced {
	// A soft set becomes no bound, merges with no other and implies no capacity; a free one is left out.
	in := *r.instance
	in.Sets.Penalty = make([]float64, in.Sets.Count())
	for set := range in.Sets.Penalty {
		if r.rowOf(set).Hard() {
			in.Sets.Penalty[set] = 1
		}
	}
	literal := newReduced(&in)
	literal.Structure, literal.rules, literal.moves = r.Structure, r.rules, r.moves
	literal.makeSetRows()
	literal.build()
	for row := range literal.Counts.SetRows {
		literal.rows[row].Penalty = math.Inf(1)
	}
	return literal
}

// SetRows returns the rows of the sets that have a dual, or of all sets if duals is nil.
func (r *Reduced) SetRows(duals []float64) (rows []int32) {
	for row, origin := range r.rowOrigins[:r.Counts.SetRows] {
		if duals == nil || duals[origin.lower] != 0 || duals[origin.upper] != 0 {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// DescribeRow names the sets, or the balance, that a row stands for.
func (r *Reduced) DescribeRow(row int32) string {
	origin := r.rowOrigins[row]
	if origin.vertex != none {
		return r.describeVertex(origin.vertex)
	}
	return r.describe(origin.boundOrigin)
}

// DescribeBounds names the bounds of an edge of the network.
func (r *Reduced) DescribeBounds(edge int64) string {
	return fmt.Sprintf("the bounds of edge %d", r.edgeOrigin[edge])
}
