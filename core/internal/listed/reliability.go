package listed

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/internal/tree"
)

// reliability branches on the column with the best pseudo-costs, and first probes those of which it knows little.
type reliability struct{ costs tree.PseudoCosts[int] }

const (
	// reliable is the number of probes after which a column's pseudo-costs are believed.
	reliable = 4
	// lookahead is the number of probes in a row that may fail to beat the best.
	lookahead = 6
)

// branch returns the sides that can hold a solution below the cutoff, the more promising first, and the product of their rises.
func (r *reliability) branch(p *probing) ([][]change, float64) {
	columns, scores := p.fractional(p.values), map[int]float64{}
	for _, j := range columns {
		scores[j] = r.costs.Score(j, p.values[j])
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	best, failures := columns[0], 0
	for _, j := range columns {
		if below := math.Floor(p.values[j]); r.costs.Seen(j) < reliable && len(columns) > 1 {
			rises, only := p.probe(columnSides(j, below))
			if only != nil {
				return only, 0
			}
			r.costs.Record(j, tree.Up, below+1-p.values[j], rises[tree.Up])
			r.costs.Record(j, tree.Down, p.values[j]-below, rises[tree.Down])
			scores[j] = rises[tree.Up] * rises[tree.Down]
		}
		if failures++; scores[j] > scores[best] {
			best, failures = j, 0
		} else if failures > lookahead {
			break
		}
	}
	below := math.Floor(p.values[best])
	sides := columnSides(best, below)
	if p.values[best]-below < tree.DownFirst {
		slices.Reverse(sides[:])
	}
	return sides[:], scores[best]
}
