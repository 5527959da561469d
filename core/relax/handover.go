package relax

import (
	"math"
	"slices"

	"scfsolver/core/column"
)

const (
	// minorShare is the part of a row's largest term below which a column is not handed over.
	minorShare = 0.03
	// dormantSlack is the part of its bound by which a row must hold to be left out.
	dormantSlack = 0.05
)

// Prune shrinks a first-order master's problem before an exact master takes over, whose first
// solve is cold. It keeps the columns that matter to some row. Upper bounds that hold by far fall
// dormant until they are violated, or the restriction changes.
func (r *Relaxation) Prune() {
	if len(r.lp.Variables) <= len(r.rows)+leanPool.Spare {
		return
	}
	r.dormant = make([]bool, len(r.network.Rows))
	for i, activity := range r.lp.Activities()[:len(r.dormant)] {
		row := r.rows[i]
		r.dormant[i] = row.Hard() && math.IsInf(row.Lower, -1) && row.Upper > 0 && activity < (1-dormantSlack)*row.Upper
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

// wakeViolatedRows returns the number of dormant rows that it woke.
func (r *Relaxation) wakeViolatedRows() (woken int) {
	if r.dormant == nil {
		return 0
	}
	for i, activity := range r.lp.Activities()[:len(r.dormant)] {
		if r.dormant[i] && activity > r.rows[i].Upper {
			r.dormant[i] = false
			woken++
		}
	}
	return woken
}
