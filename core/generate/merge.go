package generate

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
)

// merger is the part of a builder that turns states into vertices.
type merger struct {
	// vertex has, per state, its vertex, or none if no path ends from it.
	vertex []int32

	// The successors of the current node's states, `stride` places for each.
	successors       []uint32
	ways             []way
	degree           []int32
	stride           int
	distinct, sorted []int32
	twin             []int32

	first, head []uint32
	origin      []way
	tariff      []int32
}

// way is the arc that an edge copies, and the bits of its cost. Only a stepper's edges have one.
type way struct {
	arc  int32
	cost uint64
}

// merge numbers the vertices from the sink backwards, so that a state's successors are final
// when it is compared with the other states of its node.
func (b *builder) merge(ctx context.Context) error {
	states := len(b.states) / b.width
	b.vertex = slices.Grow(b.vertex[:0], states)[:states]
	b.first, b.head, b.tariff = append(b.first[:0], 0), b.head[:0], b.tariff[:0]
	b.addVertex(graph.Neutral, nil, nil)
	for _, node := range slices.Backward(b.order) {
		own := b.nodeStates[node]
		if own.count == 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if b.isEnd[node] {
			b.vertex[own.from] = b.addVertex(b.tariffs[node], []uint32{0}, []way{{}})
			continue
		}
		b.collectSuccessors(node)
		b.addVertices(node)
	}
	return nil
}

func (b *builder) collectSuccessors(node int32) {
	count, out := b.nodeStates[node].count, b.out.Of(int(node))
	b.stride = len(out)
	b.successors = slices.Grow(b.successors[:0], count*b.stride)[:count*b.stride]
	b.degree = append(b.degree[:0], make([]int32, count)...)
	successors, degree, stride := b.successors, b.degree, b.stride
	if b.stepping != nil {
		b.ways = slices.Grow(b.ways[:0], count*stride)[:count*stride]
	}
	for _, a := range out {
		vertices, targets := b.vertex[b.nodeStates[b.arcs[a].to].from:], b.targets[b.arcTargets[a]:][:count]
		if b.stepping != nil {
			b.noteWays(a, targets)
		}
		for k, target := range targets {
			if target != none && vertices[target] != none {
				successors[k*stride+int(degree[k])] = uint32(vertices[target])
				degree[k]++
			}
		}
	}
}

// noteWays fills the place of each state's next successor. If the arc gives it none, the next arc overwrites that.
func (b *builder) noteWays(a int32, targets []int32) {
	costs := b.stepping.costs[b.stepping.arcCosts[a]:]
	for k, target := range targets {
		if target != none {
			b.ways[k*b.stride+int(b.degree[k])], costs = way{a, math.Float64bits(costs[0])}, costs[1:]
		}
	}
}

func (m *merger) successorsOf(k int32) []uint32 { return m.successors[int(k)*m.stride:][:m.degree[k]] }

func (m *merger) waysOf(k int32) []way {
	if m.ways == nil {
		return nil
	}
	return m.ways[int(k)*m.stride:][:m.degree[k]]
}

func (b *builder) addVertices(node int32) {
	own, tariff := b.nodeStates[node], b.tariffs[node]
	vertices := b.vertex[own.from:][:own.count]
	b.table.reset(own.count)
	b.distinct, b.twin = b.distinct[:0], b.twin[:0]
	for k := range int32(own.count) {
		twin := k
		switch {
		case b.degree[k] == 0:
			vertices[k] = none
		case b.degree[k] == 1 && tariff == graph.Neutral:
			vertices[k] = int32(b.successorsOf(k)[0])
		default:
			if !b.plain {
				twin = b.findTwin(k)
			}
			if twin == k {
				b.distinct = append(b.distinct, k)
			}
		}
		b.twin = append(b.twin, twin)
	}
	if b.stepping == nil {
		b.sortByDegree()
	}
	for _, k := range b.distinct {
		vertices[k] = b.addVertex(tariff, b.successorsOf(k), b.waysOf(k))
	}
	for k, twin := range b.twin {
		vertices[k] = vertices[twin]
	}
}

// sortByDegree makes runs of equal degree, which let the processor predict the pricing loop's branches.
func (m *merger) sortByDegree() {
	m.sorted = m.sorted[:0]
	for degree, next := int32(1), int32(0); degree <= int32(m.stride); degree = next {
		next = int32(m.stride) + 1
		for _, k := range m.distinct {
			if m.degree[k] == degree {
				m.sorted = append(m.sorted, k)
			} else if m.degree[k] > degree {
				next = min(next, m.degree[k])
			}
		}
	}
	m.distinct, m.sorted = m.sorted, m.distinct
}

// findTwin returns the first state of the node with the same edges as state k.
func (b *builder) findTwin(k int32) int32 {
	successors, ways := b.successorsOf(k), b.waysOf(k)
	hash := hashOf(0, successors...)
	for _, w := range ways {
		hash = hashOf(hash, uint64(w.arc), w.cost)
	}
	return b.table.intern(hash, k, func(known int32) bool {
		return slices.Equal(successors, b.successorsOf(known)) && slices.Equal(ways, b.waysOf(known))
	})
}

func (b *builder) addVertex(tariff int32, successors []uint32, ways []way) int32 {
	if b.head = append(b.head, successors...); b.stepping != nil {
		b.origin = append(b.origin, ways...)
	}
	b.first, b.tariff = append(b.first, uint32(len(b.head))), append(b.tariff, tariff)
	return int32(len(b.tariff) - 1)
}

// store joins the starts to a source, and returns the subgraph, or nil if it has no path.
func (b *builder) store(starts []int32, arena *memory.Arena) (s *graph.Subgraph, err error) {
	var entries []uint32
	for _, start := range starts {
		if vertex := b.vertex[b.nodeStates[start].from]; vertex != none {
			entries = append(entries, uint32(vertex))
		}
	}
	if len(entries) == 0 {
		return nil, nil
	}
	b.addVertex(graph.Neutral, entries, nil)
	s = &graph.Subgraph{Shape: graph.Acyclic, Supply: b.supply}
	if s.Head, err = memory.Clone(arena, b.head); err != nil {
		return nil, err
	}
	if s.First, err = memory.Clone(arena, b.first); err != nil {
		return nil, err
	}
	s.VertexTariff, err = memory.Clone(arena, b.tariff)
	return s, err
}
