package relax

import (
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/master"
)

// keyedIdleRounds is how long a keyed master keeps a column without flow.
const keyedIdleRounds = 2

// UseKeyed hands over to a keyed master, and tells whether it did: most rows must be demands, and
// neither master nor pool policy the user's.
//
// A first-order flow spreads over all the paths that tie, of which each demand keeps two. They are
// drawn in proportion to their flows: taking the fullest would overload the arcs that many prefer.
func (r *Relaxation) UseKeyed() bool {
	lp := r.StrictLP()
	demands := slices.DeleteFunc(master.Keys(lp), func(key *column.Variable) bool { return key == nil })
	if r.Modules.NewMaster != nil || r.Modules.Policy != nil || 2*len(demands) <= len(r.rows) {
		return false
	}
	random := rand.New(rand.NewPCG(0, 0))
	for _, v := range lp.Variables {
		v.Flow, v.Idle = v.Flow/random.ExpFloat64(), 0
	}
	first := master.Keys(lp)
	for _, key := range first {
		if key != nil {
			key.Flow = -1 // so that the next best is drawn
		}
	}
	second := master.Keys(lp)
	r.discard(func(v *column.Variable) (leaves bool) {
		unused := v.Flow == 0
		v.Flow = v.Lower
		v.EachEntry(func(row int32, _ float64) {
			if v == first[row] {
				v.Flow = r.rows[row].Lower
			} else if first[row] != nil {
				leaves = v != second[row] || unused
			}
		})
		return leaves
	})
	r.UseMaster(master.NewKeyed())
	return true
}

// dropUnused counts the rounds that each column has had no flow. If it may, it drops those with many.
func (r *Relaxation) dropUnused(may bool) {
	r.discard(func(v *column.Variable) bool {
		if v.Idle++; v.Flow > 0 {
			v.Idle = 0
		}
		return may && v.Idle > keyedIdleRounds
	})
}
