package presolve

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// ReduceToStates is Reduce, but it stores the states of the subgraphs that are chains, if the instance
// allows that. Its Numbering then translates routes, but not single edges.
func ReduceToStates(ctx context.Context, in *graph.Instance) (*Reduced, error) {
	if !in.MayStore || in.Rules == nil {
		return Reduce(ctx, in)
	}
	return reduce(ctx, in, form{stateEdges: mostStateEdges, unfold: func(chain *graph.Instance, most int64) *generate.Unfolded {
		unfolded, _, _ := generate.UnfoldRules(ctx, chain, most) // without states, the rules stay
		return unfolded
	}})
}

// mostStateEdges is for all subgraphs together, before states are merged.
const mostStateEdges = 2_000_000

// addStates adds the states of a subgraph with one source and one sink, or returns nil.
func (b *builder) addStates(part *classify.Subgraph, edges, entryRows []int32) *graph.Subgraph {
	if b.stateEdges <= 0 || part.Shape != graph.Acyclic || len(part.Sources) != 1 || len(part.Sinks) != 1 {
		return nil
	}
	c := b.findChain(part, edges)
	if c == nil {
		return nil
	}
	u := b.unfold(c.instance(b.instance, part.Vertices, b.local), b.stateEdges)
	if u == nil {
		b.stateEdges = 0
		return nil
	}
	b.stateEdges -= int64(len(u.Tail))
	origins, copies := slices.Concat(c.kept, slices.Repeat([]int32{passage}, len(c.passages))), make([]int, len(c.kept)+len(c.passages))
	for _, own := range u.EdgeOrigin {
		copies[own]++
	}
	for k, edge := range c.kept {
		if copies[k] != 1 && b.binds(edge, part.Supply) { // the bounds of an edge cannot be shared out
			return nil
		}
	}
	if len(u.Tail) == 0 {
		return nil
	}
	out := graph.GroupBy(len(u.VertexOrigin), len(u.Tail), func(e int) int { return int(u.Tail[e]) })
	order := graph.TopologicalOrder(out, func(e int32) int { return int(u.Head[e]) })
	number, vertices := make([]uint32, len(order)), make([]int32, len(order))
	for k, state := range order {
		number[state], vertices[k] = uint32(len(order)-k), part.Vertices[u.VertexOrigin[state]]
	}
	s := newSubgraph(graph.Acyclic, part.Supply, len(u.Tail)+2)
	for k, state := range slices.Backward(order) {
		for _, e := range out.Of(int(state)) {
			b.storeState(s, origins[u.EdgeOrigin[e]], number[u.Head[e]], u.Cost[e], part.Supply)
		}
		if vertices[k] == part.Sinks[0] {
			s.Exits = append(s.Exits, graph.Exit{Edge: uint32(len(s.Head)), Demand: part.Demand})
			b.addTerminal(s, 0, noRow, true)
		}
		s.First = append(s.First, uint32(len(s.Head)))
	}
	b.addTerminal(s, number[order[slices.Index(vertices, part.Sources[0])]], entryRows[0], true)
	s.First = append(s.First, uint32(len(s.Head)))
	b.Network.Add(s)
	b.localVertices[s], b.chains[int64(part.Sources[0])] = vertices, c
	return s
}

func (b *builder) storeState(s *graph.Subgraph, origin int32, head uint32, surcharge, supply float64) {
	own, tariff := narrowed{upper: math.Inf(1)}, graph.Neutral
	if origin != passage {
		if tariff = b.sharedTariff(origin, b.cost(origin)+surcharge); b.binds(origin, supply) {
			own = b.bounds(int64(origin))
		}
	}
	b.store(s, origin, head, tariff, own.lower, own.upper, false)
}
