package column

import (
	"slices"

	"scfsolver/core/graph"
)

// Route is a path or a cycle in the user's numbering.
type Route struct {
	Edges []int64
	// A model that knows its paths by what they visit, as crews do by tasks, reads Items and their
	// Group in place of Edges.
	Items []int64
	Group int
	Flow  float64
	// The solver fills in the rest, and never reads it. Cost is per unit of flow, and Sets are
	// those in which the route has a weight.
	Cost    float64
	Sets    []int64
	IsCycle bool
	// ReducedCost is NaN where there are no duals.
	ReducedCost float64
}

// Duals are in the user's numbering. A route's reduced cost is its cost less those along it.
type Duals struct {
	Sets  []float64
	Edges []EdgeValue
	// Ends are by the places where routes begin and end, as in Numbering.Prices.
	Ends []float64
}

// Quantity is the flow on one of the user's edges, or the activity of a set, as the network has
// it: Offset + Scale * (the flow on edge Index, or the activity of row Index). Without a Scale it
// is a constant.
type Quantity struct {
	Index         int64
	IsRow         bool
	Offset, Scale float64
}

// Numbering relates a network to the problem as its user knows it.
type Numbering interface {
	Size() (edges int64, sets int)
	// Sense is the factor that turns the network's costs into the user's.
	Sense() float64
	Edge(edge int64) Quantity
	Set(set int) Quantity
	// Route gives a column's Edges, Items, Group and IsCycle.
	Route(c *Column) Route
	// Walk returns the network's edges for a route, or an InputError. It returns neither for a
	// route whose flow follows from the others'. The route's Edges exist.
	Walk(route Route) ([]int64, error)
	// Flows returns the user's edges that carry flow under the paths.
	Flows(paths []Path) []EdgeValue
	// SetDuals returns a dual for each set, for minimising.
	SetDuals(duals *Certificate, costWeight float64) []float64
	// Duals converts a certificate in which every edge that has a dual is listed, for minimising.
	Duals(duals *Certificate) Duals
	// Prices spreads the rows' duals, or the prices that they give the network's edges, over the
	// user's edges and over the places where routes begin and end. Either may be nil.
	Prices(duals []float64, price func(edge int64) float64) (edges, ends []float64)
}

// BulkWalker is a Numbering for which Walk on many routes at once saves round trips to other processes.
type BulkWalker interface {
	Walks(routes []Route) ([][]int64, []error)
}

// Identity is the numbering of a network whose user knows it as it is. Its sets are the first rows.
type Identity struct {
	Network *graph.Network
	Sets    int
}

// Size implements Numbering.
func (n Identity) Size() (edges int64, sets int) { return n.Network.Edges(), n.Sets }

// Sense implements Numbering.
func (Identity) Sense() float64 { return 1 }

// Edge implements Numbering.
func (Identity) Edge(edge int64) Quantity { return Quantity{Index: edge, Scale: 1} }

// Set implements Numbering.
func (Identity) Set(set int) Quantity { return Quantity{Index: int64(set), IsRow: true, Scale: 1} }

// Route implements Numbering.
func (Identity) Route(c *Column) Route {
	return Route{Edges: slices.Clone(c.Edges), IsCycle: c.IsCycle}
}

// Walk implements Numbering.
func (Identity) Walk(route Route) ([]int64, error) {
	if len(route.Edges) == 0 {
		return nil, graph.Invalid("it has no edges")
	}
	return route.Edges, nil
}

// Flows implements Numbering.
func (Identity) Flows(paths []Path) []EdgeValue { return EdgeFlows(paths) }

// SetDuals implements Numbering.
func (n Identity) SetDuals(duals *Certificate, _ float64) []float64 {
	return slices.Clone(duals.Rows[:n.Sets])
}

// Duals implements Numbering.
func (n Identity) Duals(duals *Certificate) Duals {
	return Duals{Sets: n.SetDuals(duals, 1), Edges: slices.Clone(duals.Edges)}
}

// Prices implements Numbering.
func (n Identity) Prices(_ []float64, price func(edge int64) float64) (edges, ends []float64) {
	edges = make([]float64, n.Network.Edges())
	for edge := range edges {
		edges[edge] = price(int64(edge))
	}
	return edges, nil
}
