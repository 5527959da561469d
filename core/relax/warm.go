package relax

import (
	"math"

	"scfsolver/core/column"
)

// Warm replaces the columns and duals of a relaxation that has been started by those of an earlier run.
func (r *Relaxation) Warm(columns []column.Path, duals []float64) {
	s := r.Snapshot()
	s.Columns, s.Duals, s.penalty = columns, duals, r.penaltyAbove(duals, r.penalty)
	r.Resume(s, column.Restriction{})
	if r.plan != nil {
		r.beginAscent(warmStep)
	}
}

// penaltyAbove raises an elastic penalty so that it does not cut some duals off.
func (r *Relaxation) penaltyAbove(duals []float64, penalty float64) float64 {
	for i, dual := range duals {
		if r.rows[i].Hard() {
			penalty = max(penalty, min(2*math.Abs(dual)/r.lp.RowScale[i], largestPenalty*r.typical))
		}
	}
	return penalty
}
