package presolve

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// numbering is the way between an instance and its network, in both directions.
type numbering struct {
	*Reduced
	// stored is the network's edge for each of the instance's, or none.
	stored []int64
	// terminal is the network's edge by which paths enter a source or leave a sink.
	terminal map[int64]int64
	bypassOf map[int64]bypass
}

// Numbering indexes a reduction that found no conflict. Only one by ReduceKeepingRows has a
// quantity for every set and edge.
func (r *Reduced) Numbering() column.Numbering {
	n := &numbering{r, slices.Repeat([]int64{none}, len(r.instance.Tail)), map[int64]int64{}, map[int64]bypass{}}
	for stored, edge := range r.edgeOrigin {
		if edge >= 0 {
			n.stored[edge] = int64(stored)
		} else if edge == none {
			n.terminal[r.terminalVertex(int64(stored))] = int64(stored)
		}
	}
	for _, b := range r.bypasses {
		n.bypassOf[int64(b.edge)] = b
	}
	return n
}

// terminalVertex returns the instance's source or sink at an edge of the network that has no origin.
func (r *Reduced) terminalVertex(stored int64) int64 {
	subgraph, local := r.Network.Locate(stored)
	vertex := subgraph.Head[local]
	if vertex == 0 {
		vertex = subgraph.Tail(local)
	}
	vertices := r.localVertices[subgraph]
	return int64(vertices[len(vertices)-int(vertex)])
}

func (n *numbering) Size() (edges int64, sets int) {
	return int64(len(n.stored)), n.instance.Sets.Count()
}

func (n *numbering) Sense() float64 { return n.instance.Sense() }

func (n *numbering) Edge(edge int64) column.Quantity {
	if b, isBypass := n.bypassOf[edge]; isBypass && b.row != noRow {
		return column.Quantity{Index: int64(b.row), IsRow: true, Offset: b.subgraph.Supply, Scale: -1}
	}
	if n.stored[edge] == none {
		return column.Quantity{}
	}
	return column.Quantity{Index: n.stored[edge], Scale: 1}
}

func (n *numbering) Set(set int) column.Quantity {
	if row, kept := n.setRow[set]; kept {
		return column.Quantity{Index: int64(row), IsRow: true, Scale: 1}
	}
	if list := n.members(set); len(list) == 1 {
		q := n.Edge(list[0].edge)
		q.Offset, q.Scale = q.Offset*list[0].weight, q.Scale*list[0].weight
		return q
	}
	return column.Quantity{}
}

func (n *numbering) Route(c *column.Column) column.Route {
	edges := n.Edges(c)
	return column.Route{Edges: edges, IsCycle: n.instance.Tail[edges[0]] == n.instance.Head[edges[len(edges)-1]]}
}

func (n *numbering) Walk(route column.Route) ([]int64, error) {
	in, edges := n.instance, route.Edges
	if len(edges) == 0 {
		return nil, graph.Invalid("it has no edges")
	}
	for k, edge := range edges[1:] {
		if in.Head[edges[k]] != in.Tail[edge] {
			return nil, graph.Invalid("edge %d ends at vertex %d, and edge %d begins at vertex %d", edges[k], in.Head[edges[k]], edge, in.Tail[edge])
		}
	}
	from, to := in.Tail[edges[0]], in.Head[edges[len(edges)-1]]
	if from != to && !(in.Balance[from] > 0 && in.Balance[to] < 0) {
		return nil, graph.Invalid("it leads from %s to %s, and must lead from a source to a sink or close a cycle",
			n.describeVertex(int32(from)), n.describeVertex(int32(to)))
	}
	if _, isBypass := n.bypassOf[edges[0]]; isBypass {
		return nil, nil
	}
	var walk []int64
	entry, hasTerminals := n.terminal[from]
	if hasTerminals = hasTerminals && from != to; hasTerminals {
		walk = append(walk, entry)
	}
	for _, edge := range edges {
		if len(edges) > 1 && in.Tail[edge] == in.Head[edge] && in.Rules == nil {
			return nil, graph.Invalid("it passes vertex %d twice", in.Tail[edge])
		}
		if c := n.chains[from]; c == nil {
			walk = append(walk, n.stored[edge])
		} else if walk = n.follow(c, walk, int32(edge)); walk == nil {
			return nil, graph.Invalid("it breaks a rule")
		}
	}
	if hasTerminals {
		walk = append(walk, n.terminal[to])
	}
	return walk, nil
}

func (n *numbering) Flows(paths []column.Path) (flows []column.EdgeValue) {
	for edge, flow := range n.Flow(paths, true) {
		if flow != 0 {
			flows = append(flows, column.EdgeValue{Edge: int64(edge), Value: flow})
		}
	}
	return flows
}

func (n *numbering) SetDuals(duals *column.Certificate, costWeight float64) []float64 {
	return n.translate(duals, costWeight).Sets
}

func (n *numbering) Duals(duals *column.Certificate) column.Duals {
	c := n.attribute(duals.Rows, duals.Edges)
	all := column.Duals{Sets: c.Sets, Ends: c.Vertices}
	for edge, dual := range c.Edges {
		if dual != 0 {
			all.Edges = append(all.Edges, column.EdgeValue{Edge: int64(edge), Value: dual})
		}
	}
	return all
}

// Prices has an end for each vertex. An edge that is in no column is priced at infinity.
func (n *numbering) Prices(_ []float64, price func(edge int64) float64) (edges, ends []float64) {
	edges, ends = make([]float64, len(n.stored)), make([]float64, len(n.instance.Balance))
	for edge, stored := range n.stored {
		if edges[edge] = math.Inf(1); stored != none {
			edges[edge] = price(stored)
		}
	}
	for vertex, stored := range n.terminal {
		ends[vertex] = price(stored)
	}
	return edges, ends
}
