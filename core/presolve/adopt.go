package presolve

import (
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Paths is the reverse of Flow: it splits a feasible flow of the instance into the network's paths.
func (r *Reduced) Paths(flow []float64) []column.Path {
	in, net := r.instance, make([]float64, len(r.instance.Balance))
	var flows []column.EdgeValue
	for stored, edge := range r.edgeOrigin {
		if edge != none && flow[edge] > 0 {
			flows = append(flows, column.EdgeValue{Edge: int64(stored), Value: flow[edge]})
			net[in.Tail[edge]] += flow[edge]
			net[in.Head[edge]] -= flow[edge]
		}
	}
	for stored, edge := range r.edgeOrigin {
		if edge != none {
			continue
		}
		if passing := math.Abs(net[r.terminalVertex(int64(stored))]); passing > 0 {
			flows = append(flows, column.EdgeValue{Edge: int64(stored), Value: passing})
		}
	}
	column.SortByEdge(flows)
	return column.Paths(r.Network, flows)
}

// Duals is the reverse of Certificate.
func (r *Reduced) Duals(c *check.Certificate) *column.Certificate {
	duals, onEdges := &column.Certificate{Rows: make([]float64, len(r.Network.Rows))}, slices.Clone(c.Edges)
	for row, origin := range r.rowOrigins {
		if origin.vertex != none {
			duals.Rows[row] = c.Vertices[origin.vertex]
		}
	}
	for set, dual := range c.Sets {
		if row, kept := r.setRow[set]; kept {
			duals.Rows[row] += dual
		} else if list := r.members(set); len(list) == 1 {
			onEdges[list[0].edge] += dual * list[0].weight
		}
	}
	for stored, edge := range r.edgeOrigin {
		if edge < 0 || onEdges[edge] == 0 {
			continue
		}
		// The bounds of a parallel edge are its column's, and need no dual.
		if subgraph, _ := r.Network.Locate(int64(stored)); subgraph.Shape != graph.Parallel {
			duals.Edges = append(duals.Edges, column.EdgeValue{Edge: int64(stored), Value: onEdges[edge]})
		}
	}
	return duals
}
