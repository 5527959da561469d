package presolve

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Flow returns the flow on each of the instance's edges. Unless relaxed, integer edges are rounded.
func (r *Reduced) Flow(paths []column.Path, relaxed bool) []float64 {
	flow, carried := make([]float64, len(r.instance.Tail)), map[*graph.Subgraph]float64{}
	for _, path := range paths {
		if subgraph, _ := r.Network.Locate(path.Edges[0]); !path.IsCycle {
			carried[subgraph] += path.Flow
		}
		for _, edge := range r.Edges(path.Column) {
			flow[edge] += path.Flow
		}
	}
	for _, b := range r.bypasses {
		flow[b.edge] = max(b.subgraph.Supply-carried[b.subgraph], 0)
	}
	for edge, domain := range r.instance.Domain {
		if domain != graph.Real && !relaxed {
			flow[edge] = math.Round(flow[edge])
		}
	}
	return flow
}

// Edges returns a column's edges in the instance's numbering.
func (r *Reduced) Edges(c *column.Column) []int64 {
	edges := make([]int64, 0, len(c.Edges))
	var own *chain
	var at int64
	if len(r.chains) > 0 && r.edgeOrigin[c.Edges[0]] == none {
		at = r.terminalVertex(c.Edges[0])
		own = r.chains[at]
	}
	for _, edge := range c.Edges {
		if origin := r.edgeOrigin[edge]; origin >= 0 {
			if own != nil {
				origin = own.origin(int32(at), origin)
				at = r.instance.Head[origin]
			}
			edges = append(edges, int64(origin))
		}
	}
	return edges
}

// of returns the set behind the bound that a dual of this sign presses on.
func (o boundOrigin) of(dual float64) int {
	if dual > 0 {
		return o.lower
	}
	return o.upper
}

// Certificate translates duals to the instance. Removed sets get theirs back from the rows and
// edge bounds that replaced them.
func (r *Reduced) Certificate(duals *column.Certificate) *check.Certificate {
	return r.translate(duals, 1)
}

func (r *Reduced) translate(duals *column.Certificate, costWeight float64) *check.Certificate {
	onEdges := slices.Clone(duals.Edges)
	r.eachBoundedSingle(duals.Rows, costWeight, func(edge int64, dual float64) {
		onEdges = append(onEdges, column.EdgeValue{Edge: edge, Value: dual})
	})
	return r.attribute(duals.Rows, onEdges)
}

// attribute gives each dual of a row or an edge to the set, vertex or edge whose bound it is.
func (r *Reduced) attribute(rows []float64, onEdges []column.EdgeValue) *check.Certificate {
	in := r.instance
	c := &check.Certificate{
		Sets: make([]float64, in.Sets.Count()), Vertices: make([]float64, len(in.Balance)), Edges: make([]float64, len(in.Tail)),
	}
	for row, origin := range r.rowOrigins {
		if dual := rows[row]; origin.vertex != none {
			c.Vertices[origin.vertex] = dual
		} else {
			c.Sets[origin.of(dual)] = dual
		}
	}
	for _, on := range onEdges {
		edge, dual := int64(r.edgeOrigin[on.Edge]), on.Value
		if own, known := r.tightened[edge]; known && own.origin.of(dual) != none {
			set := own.origin.of(dual)
			c.Sets[set] += dual / r.members(set)[0].weight
		} else if edge >= 0 {
			c.Edges[edge] = dual
		} else if edge == none {
			c.Vertices[r.terminalVertex(on.Edge)] += dual
		}
	}
	return c
}

// eachBoundedSingle visits the edges of Parallel subgraphs that their reduced cost presses
// against a bound. That cost is the bound's dual.
func (r *Reduced) eachBoundedSingle(duals []float64, costWeight float64, visit func(edge int64, dual float64)) {
	tariffs := &r.Network.Tariffs
	for _, s := range r.Network.Subgraphs {
		if s.Shape != graph.Parallel {
			continue
		}
		for k, tariff := range s.EdgeTariff {
			edge, reduced := s.FirstEdge+int64(k), costWeight*tariffs.Cost[tariff]
			rows, weights := tariffs.Entries(tariff)
			for i, row := range rows {
				reduced -= weights[i] * duals[row]
			}
			if lower, upper := r.Network.Bounds(edge); reduced > 0 && lower > 0 || reduced < 0 && !math.IsInf(upper, 1) {
				visit(edge, reduced)
			}
		}
	}
}

// Pressed names the sources, sets and edges on whose bounds some duals press.
func (r *Reduced) Pressed(duals *column.Certificate) (names []string) {
	c := r.translate(duals, 0)
	for kind, values := range [][]float64{c.Vertices, c.Sets, c.Edges} {
		for k, dual := range values {
			switch {
			case dual == 0:
			case kind == 0:
				names = append(names, r.describeVertex(int32(k)))
			case kind == 1:
				names = append(names, r.instance.Sets.Describe(k))
			default:
				names = append(names, fmt.Sprint("the bounds of edge ", k))
			}
		}
	}
	return names
}
