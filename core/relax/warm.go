package relax

import (
	"math"

	"scfsolver/core/column"
)

// Warm replaces the columns and duals of a relaxation that has been started by those of an earlier run.
func (r *Relaxation) Warm(columns []column.Path, duals []float64) {
	s := &Snapshot{Columns: columns, Duals: duals, penalty: r.penalty, cheapest: r.cheapest, typical: r.typical}
	for i, row := range r.network.Rows {
		if row.Hard() { // the elastic penalty must not cut the duals off
			s.penalty = max(s.penalty, min(2*math.Abs(duals[i])/r.lp.RowScale[i], largestPenalty*r.typical))
		}
	}
	r.Resume(s, column.Restriction{})
}
