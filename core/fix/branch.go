package fix

import (
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/tree"
)

// variable is something whole to branch on: the flow on an edge, a row that counts paths, or else a group.
type variable struct {
	index int64
	isRow bool
	group *column.Group
}

// branch keeps a variable at least (up) or at most (down) at a value.
type branch struct {
	variable
	up    bool
	value float64
	// distance is how far that is from the parent's flow.
	distance float64
	// visit, if set, is what the branch decides. The variable then only names it.
	visit *visit
}

func (b branch) restrict(r *column.Restriction) {
	lower, upper := math.Inf(-1), b.value
	if b.up {
		lower, upper = b.value, math.Inf(1)
	}
	switch {
	case b.group != nil:
		r.Groups = append(r.Groups, column.GroupBounds{Group: b.group, Lower: lower, Upper: upper})
	case b.visit != nil && b.up:
		pass(b.visit.subgraph, []uint32{b.visit.vertex}, r.Banned)
	case b.visit != nil:
		b.visit.avoid(r.Banned)
	case b.isRow:
		r.Rows = append(r.Rows, column.RowBounds{Row: int32(b.index), Lower: lower, Upper: upper})
	default:
		r.Edges = append(r.Edges, column.EdgeBounds{Edge: b.index, Lower: lower, Upper: upper})
	}
}

// split returns the branches on both sides of a value, the one to explore first in front.
func split(v variable, value float64) []branch {
	below := math.Floor(value)
	up, down := branch{v, true, below + 1, below + 1 - value, nil}, branch{v, false, below, value - below, nil}
	if value-below < tree.DownFirst {
		return []branch{down, up}
	}
	return []branch{up, down}
}

// solvedNode is what a brancher sees.
type solvedNode struct {
	*Search
	restriction column.Restriction
	paths       []column.Path
	flows       []column.EdgeValue
}

func (s *Search) solvedNode(r column.Restriction, paths []column.Path) *solvedNode {
	return &solvedNode{s, r, paths, column.EdgeFlows(paths)}
}

// brancher returns two branches that together hold all of a node's solutions, or nil.
type brancher func(*solvedNode) []branch

type pseudoCosts struct{ tree.PseudoCosts[variable] }

func (p *pseudoCosts) record(b branch, rise float64) {
	side := tree.Down
	if b.up {
		side = tree.Up
	}
	if b.distance >= wholeTolerance && b.group == nil {
		p.Record(b.variable, side, b.distance, rise)
	}
}

// onFraction prefers a fractional count of paths, which moves the bound most.
func (p *pseudoCosts) onFraction(n *solvedNode) (best []branch) {
	bestScore := -1.0
	consider := func(v variable, value float64) {
		if column.Fractionality(value) <= wholeTolerance {
			return
		}
		if score := p.Score(v, value); score > bestScore {
			if lower, upper := domain(n.Network, n.restriction, v); math.Floor(value) < upper && math.Floor(value)+1 > lower {
				best, bestScore = split(v, value), score
			}
		}
	}
	for row, activity := range column.Activities(len(n.Network.Rows), n.paths) {
		if n.Network.Rows[row].CountsPaths {
			consider(variable{index: int64(row), isRow: true}, activity)
		}
	}
	if best == nil {
		for _, flow := range n.flows {
			if n.Network.Integer(flow.Edge) {
				consider(variable{index: flow.Edge}, flow.Value)
			}
		}
	}
	return best
}

// domain returns the bounds of a variable under a restriction.
func domain(network *graph.Network, r column.Restriction, v variable) (lower, upper float64) {
	if v.group != nil {
		lower, upper = math.Inf(-1), math.Inf(1)
		for _, b := range r.Groups {
			if b.Group == v.group {
				lower, upper = max(lower, b.Lower), min(upper, b.Upper)
			}
		}
		return lower, upper
	}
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

// onDomain serves a flow that looks whole but does not close its node, as happens when
// weights are so large that a rounding error matters. It narrows the edge that is least whole,
// and returns nil if no edge with flow can be narrowed.
func onDomain(n *solvedNode) []branch { return n.narrow(n.flows) }

func (n *solvedNode) narrow(flows []column.EdgeValue) (best []branch) {
	bestScore := -1.0
	for _, flow := range flows {
		if !n.Network.Integer(flow.Edge) || column.Fractionality(flow.Value) <= bestScore {
			continue
		}
		v, whole := variable{index: flow.Edge}, math.Round(flow.Value)
		lower, upper := domain(n.Network, n.restriction, v)
		below := whole - 1
		if lower >= whole || flow.Value > whole && upper > whole {
			below = whole
		}
		if below < upper && below+1 > lower {
			best, bestScore = []branch{{v, false, below, 0, nil}, {v, true, below + 1, 0, nil}}, column.Fractionality(flow.Value)
		}
	}
	return best
}

// onAnyEdge narrows the first integer edge that can still take two values.
func onAnyEdge(n *solvedNode) []branch {
	if !n.flowDecides() {
		return nil
	}
	return n.narrow(n.leastFlow())
}

// leastFlow puts each integer edge that is not banned at its lower bound.
func (n *solvedNode) leastFlow() (flows []column.EdgeValue) {
	for edge := range n.Network.Edges() {
		if n.Network.Integer(edge) && !n.restriction.Banned.Has(edge) {
			lower, _ := domain(n.Network, n.restriction, variable{index: edge})
			flows = append(flows, column.EdgeValue{Edge: edge, Value: math.Ceil(lower)})
		}
	}
	return flows
}
