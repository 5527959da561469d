package presolve

import (
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/graph"
)

// Where any later item may follow, and a step depends only on the item that it leads to, each vertex has
// the next one's edges and one more. It can keep just that one, and a free passage to the next vertex.
// The edges then grow with the items, and not with their pairs, so that the states can often be stored after all.

// passage is the origin of such an edge.
const passage = -2

// chain is a subgraph in that form.
type chain struct {
	// kin is the first edge that is like each: of the same head, cost, weights and move, and without bounds.
	kin map[int32]int32
	// out has the edges of each vertex.
	out map[int32][]int32
	// kept are the edges that no passage stands for, and passages have their two ends.
	kept     []int32
	passages [][2]int32
}

// leastChainGain is the factor by which a chain must have fewer edges.
const leastChainGain = 3

// findChain returns nil unless a chain pays.
func (b *builder) findChain(part *classify.Subgraph, edges []int32) *chain {
	in := b.instance
	c := &chain{kin: b.kinOf(edges, part.Supply), out: map[int32][]int32{}}
	for _, e := range edges {
		c.out[int32(in.Tail[e])] = append(c.out[int32(in.Tail[e])], e)
	}
	for k, vertex := range part.Vertices {
		b.local[vertex] = uint32(k)
	}
	for _, vertex := range part.Vertices {
		own := c.out[vertex]
		if len(own) == 0 {
			continue
		}
		first := slices.MinFunc(own, func(e, f int32) int { return int(b.local[in.Head[e]]) - int(b.local[in.Head[f]]) })
		next, shared := int32(in.Head[first]), map[int32]bool{}
		for _, e := range c.out[next] {
			shared[c.kin[e]] = true
		}
		rest := slices.DeleteFunc(slices.Clone(own), func(e int32) bool { return shared[c.kin[e]] })
		for _, e := range own {
			delete(shared, c.kin[e])
		}
		if len(shared) == 0 && len(c.out[next]) > 0 && in.Balance[next] == 0 {
			c.passages, own = append(c.passages, [2]int32{vertex, next}), rest
		}
		c.kept = append(c.kept, own...)
	}
	if leastChainGain*(len(c.kept)+len(c.passages)) > len(edges) {
		return nil
	}
	return c
}

// binds tells whether an edge has bounds that its rows and a supply do not imply.
func (b *builder) binds(edge int32, supply float64) bool {
	own := b.bounds(int64(edge))
	return own.lower > 0 || own.upper < min(b.implied(edge), supply)
}

func (b *builder) kinOf(edges []int32, supply float64) map[int32]int32 {
	type likeness struct {
		head int64
		cost float64
		move int32
	}
	in, kin, firsts := b.instance, make(map[int32]int32, len(edges)), map[likeness]int32{}
	for _, e := range edges {
		key := likeness{in.Head[e], in.Cost[e], b.moves[e]}
		if kin[e] = e; b.binds(e, supply) {
			continue
		}
		first, known := firsts[key]
		if !known {
			firsts[key] = e
			continue
		}
		rows, weights := b.entries.Entries(e)
		if firstRows, firstWeights := b.entries.Entries(first); slices.Equal(rows, firstRows) && slices.Equal(weights, firstWeights) {
			kin[e] = first
		}
	}
	return kin
}

// instance returns the chain as one, with a subgraph's vertices in their order, and its kept edges first.
func (c *chain) instance(in *graph.Instance, vertices []int32, local []uint32) *graph.Instance {
	declared := *in.Rules
	declared.EdgeStep, declared.EdgeData = nil, nil
	own := &graph.Instance{Rules: &declared}
	add := func(tail, head, step, data int64) {
		own.Tail, own.Head = append(own.Tail, int64(local[tail])), append(own.Head, int64(local[head]))
		declared.EdgeStep, declared.EdgeData = append(declared.EdgeStep, step), append(declared.EdgeData, data)
	}
	for _, vertex := range vertices {
		own.Balance = append(own.Balance, in.Balance[vertex])
	}
	for _, e := range c.kept {
		add(in.Tail[e], in.Head[e], in.Rules.EdgeStep[e], in.Rules.EdgeData[e])
	}
	for _, ends := range c.passages {
		add(int64(ends[0]), int64(ends[1]), -1, 0)
	}
	return own
}

// origin returns the instance's edge from a vertex that a kept edge stands for.
func (c *chain) origin(vertex, kept int32) int32 {
	own := c.out[vertex]
	return own[slices.IndexFunc(own, func(e int32) bool { return c.kin[e] == c.kin[kept] })]
}

// follow is the reverse. It adds to a walk the network's edges that stand for one of the instance's, or
// returns nil if the rules forbid that.
func (r *Reduced) follow(c *chain, walk []int64, edge int32) []int64 {
	for {
		s, last := r.Network.Locate(walk[len(walk)-1])
		first, end := s.FirstEdge+int64(s.First[s.Head[last]]), s.FirstEdge+int64(s.First[s.Head[last]+1])
		if k := slices.IndexFunc(r.edgeOrigin[first:end], func(e int32) bool { return e >= 0 && c.kin[e] == c.kin[edge] }); k >= 0 {
			return append(walk, first+int64(k))
		}
		k := slices.Index(r.edgeOrigin[first:end], passage)
		if k < 0 {
			return nil
		}
		walk = append(walk, first+int64(k))
	}
}
