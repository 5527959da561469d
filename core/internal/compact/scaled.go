package compact

import (
	"math"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Scaled is a network's problem as a solver gets it. Its numbers are near 1, and its rows are all hard: the
// violations of soft ones are columns, after the edges. Its objective is CostScale times the network's, less Offset.
type Scaled struct {
	*Problem
	CostScale, Offset float64
}

// Linear returns the relaxation, with flows and rows scaled as in the profile.
func Linear(network *graph.Network, profile *classify.Profile) *Scaled {
	return scale(Of(network, nil), profile, profile.CostScale, profile.FlowScale, false)
}

// largestUsefulBound is the largest supply that is stated as a bound on its edges. Without any, HiGHS's
// propagation can creep on for many seconds.
const largestUsefulBound = 1e6

// Whole returns the problem of whole flows, with the bounds that only those must keep.
func Whole(network *graph.Network, profile *classify.Profile, banned column.EdgeSet, costScale float64) *Scaled {
	p := Of(network, banned)
	for j := range p.Columns {
		c := &p.Columns[j]
		if s, _ := network.Locate(c.Edge); s.Shape == graph.Acyclic && s.Supply <= largestUsefulBound {
			c.Upper = min(c.Upper, math.Ceil(max(s.Supply, c.Lower)))
		}
		c.RoundBounds()
	}
	return scale(p, profile, costScale, 1, profile.WellScaledRows)
}

// scale leaves the rows' weights as they are with wholeRows, as cuts gain from whole ones.
func scale(p *Problem, profile *classify.Profile, costScale, flowScale float64, wholeRows bool) *Scaled {
	scaled, factors := &Scaled{Problem: p, CostScale: costScale}, make([]float64, len(p.Rows))
	var violations []Column
	for r, row := range p.Rows {
		switch factors[r] = 1; {
		case r >= len(profile.Rows):
		case wholeRows:
			row.Lower, row.Upper = profile.Rows[r].Reachable(row)
		default:
			factors[r] = profile.Rows[r].Scale
		}
		own := row.Scaled(factors[r] * flowScale)
		p.Rows[r] = graph.HardRow(own.Lower, own.Upper)
		for side, bound := range [2]float64{row.Lower, row.Upper} {
			if !row.Hard() && !math.IsInf(bound, 0) {
				c := Column{Edge: NoEdge, Cost: row.Penalty * costScale / factors[r], Lower: own.LeastViolation[side], Upper: math.Inf(1)}
				c.Put(int32(r), float64(1-2*side))
				violations, scaled.Offset = append(violations, c), scaled.Offset-c.Cost*c.Lower
			}
		}
	}
	for j, c := range p.Columns {
		own := Column{c.Edge, c.Cost * costScale, c.Lower * flowScale, c.Upper * flowScale, c.Integer, c.Rows[:0], c.Weights[:0]}
		for k, r := range c.Rows {
			if !p.Rows[r].Free() {
				own.Put(r, c.Weights[k]*factors[r])
			}
		}
		p.Columns[j] = own
	}
	p.Columns = append(p.Columns, violations...)
	return scaled
}
