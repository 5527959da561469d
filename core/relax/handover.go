package relax

import (
	"math"
	"slices"

	"scfsolver/core/column"
)

// minorShare is the part of a row's largest term below which a column is not handed over.
const minorShare = 0.1

// Prune shrinks a first-order master's problem before an exact master takes over, whose first
// solve is cold. It keeps the columns that matter to some row.
func (r *Relaxation) Prune() {
	if len(r.lp.Variables) <= len(r.rows)+leanPool.Spare {
		return
	}
	largest := make([]float64, len(r.rows))
	for _, v := range r.lp.Variables {
		for k, row := range v.Rows {
			largest[row] = max(largest[row], math.Abs(v.Flow*v.Weights[k]))
		}
	}
	demands := func(row int32) bool { return r.rows[row].Lower > 0 }
	r.discard(func(v *column.Variable) bool {
		for k, row := range v.Rows {
			if demands(row) && math.Abs(v.Flow*v.Weights[k]) >= minorShare*largest[row] {
				return false
			}
		}
		return v.Lower == 0 && (v.Flow == 0 || slices.ContainsFunc(v.Rows, demands))
	})
}
