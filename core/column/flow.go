package column

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
)

// EdgeValue is a number that belongs to an edge: its flow, or the dual of its bounds.
type EdgeValue struct {
	Edge  int64
	Value float64
}

// Fractionality is a flow's distance from the nearest whole number.
func Fractionality(flow float64) float64 { return math.Abs(flow - math.Round(flow)) }

// SortByEdge orders values by edge, and keeps the order of those on one edge.
func SortByEdge(values []EdgeValue) {
	slices.SortStableFunc(values, func(a, b EdgeValue) int { return cmp.Compare(a.Edge, b.Edge) })
}

// EdgeFlows sums paths into flows, in the order of the edges.
func EdgeFlows(paths []Path) []EdgeValue {
	var parts []EdgeValue
	for _, path := range paths {
		for _, edge := range path.Edges {
			parts = append(parts, EdgeValue{edge, path.Flow})
		}
	}
	return SumByEdge(parts)
}

// SumByEdge adds up the values on each edge, in place, and orders them by edge.
func SumByEdge(parts []EdgeValue) []EdgeValue {
	SortByEdge(parts)
	flows := parts[:0]
	for _, part := range parts {
		if last := len(flows) - 1; last >= 0 && flows[last].Edge == part.Edge {
			flows[last].Value += part.Value
		} else {
			flows = append(flows, part)
		}
	}
	return flows
}

// The paths of a flow may have this many edges in all, and more for each edge of the flow.
const leastWalkEdges, walkEdgesPerArc = 100_000, 20

// Paths splits edge flows into paths and cycles. Whole flows give whole paths. Where those would
// be far longer than the flow, as along a chain of sinks, an instance's edges stay single pieces.
// There are no paths if the holders of the edges cannot be asked, which ends a solve anyway.
func Paths(network *graph.Network, flows []EdgeValue) (paths []Path) {
	arcs, links := arcsOf(network, flows)
	walks, complete := graph.Decompose(arcs, func(length int) bool {
		return network.Limits != nil && length > leastWalkEdges+walkEdgesPerArc*len(arcs)
	})
	for i := 0; !complete && i < len(arcs); i++ {
		walks = append(walks, graph.Walk{Edges: []int64{arcs[i].Edge}, Flow: arcs[i].Flow})
	}
	for _, walk := range walks {
		tariffs := make([]int32, len(walk.Edges))
		for k, i := range walk.Edges {
			walk.Edges[k], tariffs[k] = flows[i].Edge, links[i].Tariff
		}
		paths = append(paths, Path{Collecting(network, walk.Edges, tariffs), walk.Flow})
	}
	return paths
}

// arcsOf numbers the arcs by their places among the flows. It returns none if their holders cannot be asked.
func arcsOf(network *graph.Network, flows []EdgeValue) ([]graph.Arc, []graph.Link) {
	edges, arcs := make([]int64, len(flows)), make([]graph.Arc, len(flows))
	for i, flow := range flows {
		edges[i] = flow.Edge
	}
	links, err := network.Links(edges)
	if err != nil {
		return nil, nil
	}
	for i, flow := range flows {
		subgraph, _ := network.Locate(flow.Edge)
		offset := 2 * subgraph.FirstEdge // a subgraph has at most twice as many vertices as edges
		arcs[i] = graph.Arc{Edge: int64(i), Flow: flow.Value, Tail: offset + int64(links[i].Tail), Head: offset + int64(links[i].Head)}
	}
	return arcs, links
}

// WithoutCycles returns paths of the same balances whose flows together go round no cycle.
func WithoutCycles(network *graph.Network, paths []Path) (acyclic []Path) {
	parts := map[*graph.Subgraph][]Path{} // one at a time, as the arcs of all would take much memory
	for _, path := range paths {
		s, _ := network.Locate(path.Edges[0])
		parts[s] = append(parts[s], path)
	}
	for _, s := range network.Subgraphs {
		flows := EdgeFlows(parts[s])
		arcs, _ := arcsOf(network, flows)
		var kept []EdgeValue
		for _, arc := range graph.CancelCycles(arcs) {
			kept = append(kept, EdgeValue{flows[arc.Edge].Edge, arc.Flow})
		}
		if slices.Equal(kept, flows) {
			acyclic = append(acyclic, parts[s]...)
		} else {
			acyclic = append(acyclic, Paths(network, kept)...)
		}
	}
	return acyclic
}

// Activities returns the left-hand side of each of the rows under paths.
func Activities(rows int, paths []Path) []float64 {
	activities := make([]float64, rows)
	for _, path := range paths {
		path.AddTo(activities, path.Flow)
	}
	return activities
}

// AddTo adds flow on the column to the rows' activities.
func (c *Column) AddTo(activities []float64, flow float64) {
	for k, row := range c.Rows {
		activities[row] += flow * c.Weights[k]
	}
}

// Objective returns the cost of paths, with the penalties of the soft rows that they violate.
func Objective(rows []graph.Row, paths []Path) float64 {
	return ObjectiveAt(rows, paths, Activities(len(rows), paths))
}

// ObjectiveAt is Objective for paths whose activities are known.
func ObjectiveAt(rows []graph.Row, paths []Path, activities []float64) (objective float64) {
	for _, path := range paths {
		objective += path.Flow * path.Cost
	}
	for r, activity := range activities {
		if !rows[r].Hard() {
			objective += rows[r].Penalty * rows[r].Violation(activity)
		}
	}
	return objective
}
