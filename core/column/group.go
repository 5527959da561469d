package column

import (
	"cmp"
	"slices"
)

// Group is a weighted sum of the flows on some edges. It is immutable, and known by its address: a
// relaxation keeps a group's row, and so its basis, from one restriction to the next.
type Group struct {
	// Weights are in the order of the edges, and none is zero.
	Weights []EdgeValue
}

// NewGroup adds up the weights of each edge. It keeps the list.
func NewGroup(weights []EdgeValue) *Group {
	return &Group{slices.DeleteFunc(SumByEdge(weights), func(w EdgeValue) bool { return w.Value == 0 })}
}

// Weight returns what one unit of flow on a column adds to the sum.
func (g *Group) Weight(c *Column) (sum float64) {
	for _, edge := range c.Edges {
		sum += ValueAt(g.Weights, edge)
	}
	return sum
}

// Activity returns the sum under some paths.
func (g *Group) Activity(paths []Path) (sum float64) {
	for _, path := range paths {
		sum += path.Flow * g.Weight(path.Column)
	}
	return sum
}

// Positive tells whether all weights are.
func (g *Group) Positive() bool {
	return !slices.ContainsFunc(g.Weights, func(w EdgeValue) bool { return w.Value < 0 })
}

// GroupValue is the dual of a group's bounds.
type GroupValue struct {
	Group *Group
	Value float64
}

// ValueAt returns an edge's value in a list that is in the order of the edges, or 0.
func ValueAt(values []EdgeValue, edge int64) float64 {
	if at, found := slices.BinarySearchFunc(values, edge, func(v EdgeValue, edge int64) int { return cmp.Compare(v.Edge, edge) }); found {
		return values[at].Value
	}
	return 0
}

// OnEdges returns the duals of edges and of groups together, as one for each edge and in their order.
func (c *Certificate) OnEdges() []EdgeValue {
	sum := c.Edges
	for _, dual := range c.Groups {
		rest := sum
		sum = make([]EdgeValue, 0, len(rest)+len(dual.Group.Weights))
		for _, w := range dual.Group.Weights {
			for w.Value *= dual.Value; len(rest) > 0 && rest[0].Edge <= w.Edge; rest = rest[1:] {
				if rest[0].Edge == w.Edge {
					w.Value += rest[0].Value
				} else {
					sum = append(sum, rest[0])
				}
			}
			sum = append(sum, w)
		}
		sum = append(sum, rest...)
	}
	return sum
}
