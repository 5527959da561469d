package fix

import (
	"cmp"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/relax"
)

// IsTeam tells that there are several subgraphs with rules, each of which carries one path at most, as the employees
// of a roster do. Such paths are long, and the relaxation mixes many for each. So strategies decide visits: whether
// the path of a subgraph passes a vertex.
func (s *Search) IsTeam() bool {
	return s.Profile.AllInteger && !s.Profile.Cycles && len(s.Network.Subgraphs) > 1 && relax.OnePathEach(s.Network) &&
		!slices.ContainsFunc(s.Network.Subgraphs, func(own *graph.Subgraph) bool { return own.Rules == nil })
}

// visit is a vertex of a subgraph with one path.
type visit struct {
	subgraph *graph.Subgraph
	vertex   uint32
}

// avoid bans the edges into the vertex.
func (v visit) avoid(banned column.EdgeSet) {
	for edge := v.subgraph.First[v.vertex+1]; int(edge) < v.subgraph.Edges(); edge++ {
		if v.subgraph.Head[edge] == v.vertex {
			banned.Add(v.subgraph.FirstEdge + int64(edge))
		}
	}
}

// pass bans the edges that leap over some vertices, given from the source on. Every path that is left visits them all.
func pass(s *graph.Subgraph, vertices []uint32, banned column.EdgeSet) {
	for tail := s.Source(); len(vertices) > 0; tail-- {
		for edge := s.First[tail]; edge < s.First[tail+1]; edge++ {
			if s.Head[edge] < vertices[0] {
				banned.Add(s.FirstEdge + int64(edge))
			}
		}
		if tail-1 == vertices[0] {
			vertices = vertices[1:]
		}
	}
}

// verticesOf lists those between the source and the sink, in the order of travel.
func verticesOf(s *graph.Subgraph, c *column.Column) []uint32 {
	vertices := make([]uint32, len(c.Edges)-1)
	for k := range vertices {
		vertices[k] = s.Head[c.Edges[k]-s.FirstEdge]
	}
	return vertices
}

// mix is the flow of one subgraph.
type mix struct {
	subgraph *graph.Subgraph
	paths    []column.Path
	total    float64
}

// mixes returns that of each subgraph.
func mixes(network *graph.Network, paths []column.Path) []mix {
	all := make([]mix, len(network.Subgraphs))
	for i, s := range network.Subgraphs {
		all[i].subgraph = s
	}
	for _, path := range paths {
		own := &all[subgraphOf(network, path.Column)]
		own.paths, own.total = append(own.paths, path), own.total+path.Flow
	}
	return all
}

func subgraphOf(network *graph.Network, c *column.Column) int {
	after, _ := slices.BinarySearchFunc(network.Subgraphs, c.Edges[0]+1, func(s *graph.Subgraph, edge int64) int { return cmp.Compare(s.FirstEdge, edge) })
	return after - 1
}

// visits returns the flow into each vertex.
func (m *mix) visits() []float64 {
	flows := make([]float64, m.subgraph.Vertices())
	for _, path := range m.paths {
		for _, edge := range path.Edges {
			flows[m.subgraph.Head[edge-m.subgraph.FirstEdge]] += path.Flow
		}
	}
	return flows
}

// onVisit branches on a vertex that some of a subgraph's flow visits, and some does not. Both sides only ban edges.
func (p *pseudoCosts) onVisit(n *solvedNode) (best []branch) {
	bestScore := -1.0
	for _, m := range mixes(n.Network, n.paths) {
		for vertex, flow := range m.visits() {
			if flow <= wholeTolerance || flow >= m.total-wholeTolerance {
				continue
			}
			v := variable{index: m.subgraph.FirstEdge + int64(m.subgraph.First[vertex])}
			if score := p.Score(v, flow); score > bestScore {
				best, bestScore = split(v, flow), score
				best[0].visit = &visit{m.subgraph, uint32(vertex)}
				best[1].visit = best[0].visit
			}
		}
	}
	return best
}
