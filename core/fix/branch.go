package fix

import (
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// variable is something whole to branch on: the flow on an edge, or a row that counts paths.
type variable struct {
	index int64
	isRow bool
}

// branch keeps a variable at least (up) or at most (down) at a value.
type branch struct {
	variable
	up    bool
	value float64
	// distance is how far that is from the parent's flow.
	distance float64
}

func (b branch) restrict(r *column.Restriction) {
	lower, upper := math.Inf(-1), b.value
	if b.up {
		lower, upper = b.value, math.Inf(1)
	}
	if b.isRow {
		r.Rows = append(r.Rows, column.RowBounds{Row: int32(b.index), Lower: lower, Upper: upper})
	} else {
		r.Edges = append(r.Edges, column.EdgeBounds{Edge: b.index, Lower: lower, Upper: upper})
	}
}

// split returns the branches on both sides of a value, the one to explore first in front.
// Going up fixes more, and so reaches solutions sooner.
func split(v variable, value float64) []branch {
	below := math.Floor(value)
	up, down := branch{v, true, below + 1, below + 1 - value}, branch{v, false, below, value - below}
	if value-below < 0.25 {
		return []branch{down, up}
	}
	return []branch{up, down}
}

// pseudoCosts remembers how much the bound rose per unit of branching, down and up.
type pseudoCosts struct {
	of  map[variable]*[2]mean
	all [2]mean
}

type mean struct{ sum, count float64 }

func newPseudoCosts() pseudoCosts { return pseudoCosts{of: map[variable]*[2]mean{}} }

func (p *pseudoCosts) record(b branch, rise float64) {
	if b.distance < wholeTolerance || math.IsInf(rise, 0) || math.IsNaN(rise) {
		return
	}
	if p.of[b.variable] == nil {
		p.of[b.variable] = &[2]mean{}
	}
	side := 0
	if b.up {
		side = 1
	}
	for _, m := range []*mean{&p.of[b.variable][side], &p.all[side]} {
		m.sum, m.count = m.sum+max(rise, 0)/b.distance, m.count+1
	}
}

// score is the product of the rises expected on both sides. The mean of all variables counts as
// one observation of each.
func (p *pseudoCosts) score(v variable, value float64) float64 {
	fraction, score := value-math.Floor(value), 1.0
	for side, distance := range [2]float64{fraction, 1 - fraction} {
		expected := 1.0
		if all := p.all[side]; all.sum > 0 {
			expected = all.sum / all.count
		}
		if own := p.of[v]; own != nil {
			expected = (own[side].sum + expected) / (own[side].count + 1)
		}
		score *= expected * distance
	}
	return score
}

// fractionalBranches prefers a fractional count of paths, which moves the bound most.
func (p *pseudoCosts) fractionalBranches(s *Search, r column.Restriction, paths []column.Path, flows []column.EdgeValue) (best []branch) {
	bestScore := -1.0
	consider := func(v variable, value float64) {
		if fractionality(value) <= wholeTolerance {
			return
		}
		if score := p.score(v, value); score > bestScore {
			if lower, upper := domain(s.Network, r, v); math.Floor(value) < upper && math.Floor(value)+1 > lower {
				best, bestScore = split(v, value), score
			}
		}
	}
	for row, activity := range column.Activities(len(s.Network.Rows), paths) {
		if s.Network.Rows[row].CountsPaths {
			consider(variable{int64(row), true}, activity)
		}
	}
	if best == nil {
		for _, flow := range flows {
			if s.Network.Integer(flow.Edge) {
				consider(variable{flow.Edge, false}, flow.Value)
			}
		}
	}
	return best
}

// domain returns the bounds of a variable under a restriction.
func domain(network *graph.Network, r column.Restriction, v variable) (lower, upper float64) {
	if v.isRow {
		lower, upper = network.Rows[v.index].Lower, network.Rows[v.index].Upper
		for _, b := range r.Rows {
			if int64(b.Row) == v.index {
				lower, upper = max(lower, b.Lower), min(upper, b.Upper)
			}
		}
		return lower, upper
	}
	lower, upper = network.Bounds(v.index)
	for _, b := range r.Edges {
		if b.Edge == v.index {
			lower, upper = max(lower, b.Lower), min(upper, b.Upper)
		}
	}
	return lower, upper
}

// domainBranches serves a flow that looks whole but does not close its node, as happens when
// weights are so large that a rounding error matters. It narrows the edge that is least whole,
// and returns nil if no edge with flow can be narrowed.
func domainBranches(network *graph.Network, r column.Restriction, flows []column.EdgeValue) (best []branch) {
	bestScore := -1.0
	for _, flow := range flows {
		if !network.Integer(flow.Edge) || fractionality(flow.Value) <= bestScore {
			continue
		}
		v, whole := variable{flow.Edge, false}, math.Round(flow.Value)
		lower, upper := domain(network, r, v)
		below := whole - 1
		if lower >= whole || flow.Value > whole && upper > whole {
			below = whole
		}
		if below < upper && below+1 > lower {
			best, bestScore = []branch{{v, false, below, 0}, {v, true, below + 1, 0}}, fractionality(flow.Value)
		}
	}
	return best
}

// lastBranches narrows the first integer edge that can still take two values. If there is none,
// it returns the only flow that the integer edges can have.
func lastBranches(network *graph.Network, r column.Restriction) ([]branch, []column.EdgeValue) {
	var only []column.EdgeValue
	for edge := range network.Edges() {
		if !network.Integer(edge) || r.Banned.Has(edge) {
			continue
		}
		v := variable{edge, false}
		lower, upper := domain(network, r, v)
		if lower = math.Ceil(lower); lower+1 <= upper {
			return []branch{{v, false, lower, 0}, {v, true, lower + 1, 0}}, nil
		}
		only = append(only, column.EdgeValue{Edge: edge, Value: lower})
	}
	return nil, only
}
