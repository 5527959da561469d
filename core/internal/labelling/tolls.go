package labelling

import (
	"math"
	"slices"

	"scfsolver/core/rules"
)

// An automaton that forgets a count would use it freely. So a sweep charges a toll for each unit, and takes the toll
// on the whole allowance off its bound, which is Lagrangian relaxation. Each pass improves the tolls for the next.

// allowance is a forgotten count that is never reset.
type allowance struct {
	// gain is by sequence. No legal path gains more than most.
	gain []float64
	most float64
}

// allowanceOf finds the limit from the moves, since their conditions can hold a lower one than the resource's.
func (g *Graph) allowanceOf(resource int) (own allowance, exists bool) {
	var bounder rules.Bounder
	least, limit := make([]int64, len(g.set.Resources)), int64(g.set.Resources[resource].Limit)
	for q := range g.sequences {
		growth := g.set.Growth(&g.sequences[q], resource)
		if !growth.Kept {
			return own, false
		}
		own.gain = append(own.gain, float64(growth.Offset))
		for least[resource] = limit; growth.Offset > 0 && least[resource] >= 0; least[resource]-- {
			if !math.IsInf(bounder.LeastCostFrom(g.set, &g.sequences[q], least), 1) {
				own.most = max(own.most, float64(least[resource]+growth.Offset))
				break
			}
		}
	}
	return own, true
}

// charge adds the tolls to the arcs' prices.
func (s *sweep) charge(tolls []float64) {
	s.tolled, s.refund = append(s.tolled[:0], s.price...), 0
	for k, own := range s.allowances {
		s.refund += tolls[k] * own.most
		for arc := 0; tolls[k] > 0 && arc < len(s.arcs); arc++ {
			s.tolled[arc] += tolls[k] * own.gain[s.arcs[arc].sequence]
		}
	}
}

// tollStep is the share of Polyak's step that tolls take. The distance that it rests on is often too long.
const tollStep = 0.5

// improved returns the tolls after a subgradient step, from a path that was cheapest under them and the
// distance of its bound from the best legal path.
func (s *sweep) improved(tolls []float64, path route, distance float64) []float64 {
	excess, norm := make([]float64, len(tolls)), 0.0
	for k, own := range s.allowances {
		excess[k] = -own.most
		for _, arc := range path.arcs {
			excess[k] += own.gain[s.arcs[arc].sequence]
		}
		if excess[k] > 0 || tolls[k] > 0 {
			norm += excess[k] * excess[k]
		}
	}
	if norm == 0 || distance > math.MaxFloat64 {
		return tolls
	}
	tolls = slices.Clone(tolls)
	for k := range tolls {
		tolls[k] = max(tolls[k]+tollStep*distance*excess[k]/norm, 0)
	}
	return tolls
}
