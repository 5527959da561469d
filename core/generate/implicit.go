package generate

import (
	"context"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// buildImplicit adds one subgraph for each family.
func buildImplicit(ctx context.Context, network *graph.Network, families []*Family, options Options) error {
	subgraphs := make([]*graph.Subgraph, len(families))
	err := eachSkeleton(ctx, network.Tariffs.Count(), families, options, func(i int, s *skeleton) error {
		subgraphs[i] = s.implicit()
		return nil
	})
	if err != nil {
		return err
	}
	for _, subgraph := range subgraphs {
		if subgraph != nil {
			network.Add(subgraph)
		}
	}
	return nil
}

// implicit writes the usable arcs with their moves, from the sink backwards. It returns nil if there is no path.
func (s *skeleton) implicit() *graph.Subgraph {
	g := &graph.Subgraph{Shape: graph.Acyclic, Supply: s.supply, Rules: s.set, First: []uint32{0, 0}, VertexTariff: []int32{graph.Neutral}}
	addEdge := func(head uint32, move int32) { g.Head, g.Move = append(g.Head, head), append(g.Move, move) }
	// closeVertex makes a vertex of the edges since the last one, or returns 0 if there are none.
	closeVertex := func(tariff int32) uint32 {
		if int(g.First[len(g.First)-1]) == len(g.Head) {
			return 0
		}
		g.First, g.VertexTariff = append(g.First, uint32(len(g.Head))), append(g.VertexTariff, tariff)
		return g.Source()
	}
	usable, vertex := s.usableArcs(s.allNeeds()), make([]uint32, len(s.tariffs))
	for _, node := range slices.Backward(s.order) {
		if s.isEnd[node] && usable[s.in.Of(int(node))[0]] {
			addEdge(0, rules.Free)
		}
		for _, a := range s.out.Of(int(node)) {
			if head := vertex[s.arcs[a].to]; usable[a] && head != 0 {
				addEdge(head, s.arcs[a].move)
			}
		}
		vertex[node] = closeVertex(s.tariffs[node])
	}
	for _, start := range s.starts {
		if vertex[start] != 0 {
			addEdge(vertex[start], rules.Free)
		}
	}
	if closeVertex(graph.Neutral) == 0 {
		return nil
	}
	return g
}
