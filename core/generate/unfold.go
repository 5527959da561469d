package generate

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
)

// Unfolded is a graph whose paths are exactly the legal paths of another. Its first vertices are
// the other's sources and sinks, in their order. Stored checkpoints and results name its vertices and
// edges, so their order may not change.
type Unfolded struct {
	Tail, Head []int64
	// Cost is what the rules add to the cost of the original edge.
	Cost []float64
	// Each vertex and edge is a copy of one of the other graph's.
	VertexOrigin, EdgeOrigin []int64
}

// unfoldedEdgeBytes is about what an edge takes while it is unfolded and then solved.
const unfoldedEdgeBytes = 300

// Unfold makes a vertex of each state that a path can have at each vertex of a valid instance, and
// merges those with the same future. It reads only balances, tails and heads. No edge may enter a
// source or leave a sink. Beyond mostEdges before merging, the error wraps ErrMemory.
func Unfold(ctx context.Context, in *graph.Instance, stepper Stepper, mostEdges int64) (*Unfolded, error) {
	s, err := instanceSkeleton(in)
	if err != nil {
		return nil, err
	}
	b, initial := &builder{skeleton: s, maxBytes: memory.Available()}, stepper.Start()
	mostEdges = min(mostEdges, maxEdges, b.maxBytes/int64(unfoldedEdgeBytes+wordBytes*len(initial)))
	b.stepping = &stepping{Stepper: stepper, level: s.sortByLevel(), arcCosts: make([]int, len(s.arcs)), mostEdges: int(mostEdges)}
	if err = b.unfold(ctx, s.starts, initial); err != nil {
		return nil, err
	}
	return b.unfolded(in.Balance), nil
}

// instanceSkeleton gives vertex v the tariff v+1, so that no tariff is neutral and each tells its origin.
func instanceSkeleton(in *graph.Instance) (*skeleton, error) {
	s := &skeleton{name: "the paths", arcs: make([]arc, len(in.Tail))}
	for v, balance := range in.Balance {
		node := s.addNode(int32(v + 1))
		if s.isEnd[node] = balance < 0; balance > 0 {
			s.starts = append(s.starts, node)
		}
	}
	for e, tail := range in.Tail {
		if in.Balance[in.Head[e]] > 0 || in.Balance[tail] < 0 {
			return nil, graph.Invalid("edge %d enters a source or leaves a sink", e)
		}
		s.arcs[e] = arc{from: int32(tail), to: int32(in.Head[e])}
	}
	if !s.link() {
		return nil, graph.Invalid("the graph has a cycle")
	}
	return s, nil
}

// sortByLevel orders the nodes by their longest way from one that no arc enters, which it returns,
// and the arcs out of each by their heads, the last first.
func (s *skeleton) sortByLevel() (level []int) {
	level = make([]int, len(s.tariffs))
	for _, node := range s.order {
		for _, a := range s.in.Of(int(node)) {
			level[node] = max(level[node], level[s.arcs[a].from]+1)
		}
	}
	s.order = graph.GroupBy(len(level), len(level), func(node int) int { return level[node] }).Members
	next := slices.Clone(s.out.First)
	for _, node := range slices.Backward(s.order) {
		for _, a := range s.in.Of(int(node)) {
			s.out.Members[next[s.arcs[a].from]] = a
			next[s.arcs[a].from]++
		}
	}
	return level
}

// unfolded puts the sources and sinks before the other vertices, and leaves out the builder's own sink.
func (b *builder) unfolded(balance []float64) *Unfolded {
	edges := len(b.head)
	u := &Unfolded{Tail: make([]int64, 0, edges), Head: make([]int64, 0, edges), Cost: make([]float64, 0, edges), EdgeOrigin: make([]int64, 0, edges)}
	addVertex := func(node int64) int64 {
		u.VertexOrigin = append(u.VertexOrigin, node)
		return int64(len(u.VertexOrigin) - 1)
	}
	terminal, number := map[int64]int64{}, make([]int64, len(b.tariff))
	for node, own := range balance {
		if own != 0 {
			terminal[int64(node)] = addVertex(int64(node))
		}
	}
	for v := 1; v < len(number); v++ {
		node := int64(b.tariff[v] - 1)
		if number[v] = terminal[node]; balance[node] == 0 {
			number[v] = addVertex(node)
		}
		for e := b.first[v]; e < b.first[v+1] && !b.isEnd[node]; e++ {
			u.Tail, u.Head = append(u.Tail, number[v]), append(u.Head, number[b.head[e]])
			u.Cost, u.EdgeOrigin = append(u.Cost, math.Float64frombits(b.origin[e].cost)), append(u.EdgeOrigin, int64(b.origin[e].arc))
		}
	}
	return u
}
