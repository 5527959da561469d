package generate

import (
	"context"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
)

// merger is the part of a builder that turns states into vertices.
type merger struct {
	// vertex has, per state, its vertex, or none if no path ends from it.
	vertex []int32

	// The successors of the current node's states, `stride` places for each.
	successors []uint32
	degree     []int32
	stride     int
	distinct   []int32
	twin       []int32

	first, head []uint32
	label       []int32
}

// merge numbers the vertices from the sink backwards, so that a state's successors are final
// when it is compared with the other states of its node.
func (b *builder) merge(ctx context.Context, starts []int32, arena *memory.Arena) (*graph.Subgraph, error) {
	b.vertex = slices.Grow(b.vertex[:0], len(b.states))[:len(b.states)]
	b.first, b.head, b.label = append(b.first[:0], 0), b.head[:0], b.label[:0]
	b.addVertex(graph.Neutral, nil)
	for _, node := range slices.Backward(b.order) {
		own := b.nodeStates[node]
		if own.count == 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if b.isEnd[node] {
			b.vertex[own.from] = b.addVertex(b.labels[node], []uint32{0})
			continue
		}
		b.collectSuccessors(node)
		b.addVertices(node)
	}
	var entries []uint32
	for _, start := range starts {
		if vertex := b.vertex[b.nodeStates[start].from]; vertex != none {
			entries = append(entries, uint32(vertex))
		}
	}
	if len(entries) == 0 {
		return nil, nil
	}
	b.addVertex(graph.Neutral, entries)
	return b.store(arena)
}

func (b *builder) collectSuccessors(node int32) {
	count, out := b.nodeStates[node].count, b.out.Of(int(node))
	b.stride = len(out)
	b.successors = slices.Grow(b.successors[:0], count*b.stride)[:count*b.stride]
	b.degree = append(b.degree[:0], make([]int32, count)...)
	successors, degree, stride := b.successors, b.degree, b.stride
	for _, a := range out {
		vertices := b.vertex[b.nodeStates[b.arcs[a].to].from:]
		for k, target := range b.targets[b.arcTargets[a]:][:count] {
			if target != none && vertices[target] != none {
				successors[k*stride+int(degree[k])] = uint32(vertices[target])
				degree[k]++
			}
		}
	}
}

func (m *merger) successorsOf(k int32) []uint32 {
	return m.successors[int(k)*m.stride:][:m.degree[k]]
}

func (b *builder) addVertices(node int32) {
	own, label := b.nodeStates[node], b.labels[node]
	vertices := b.vertex[own.from:][:own.count]
	b.table.reset(own.count)
	b.distinct, b.twin = b.distinct[:0], b.twin[:0]
	for k := range int32(own.count) {
		twin := k
		switch {
		case b.degree[k] == 0:
			vertices[k] = none
		case b.degree[k] == 1 && label == graph.Neutral:
			vertices[k] = int32(b.successorsOf(k)[0])
		default:
			if b.canonical {
				twin = b.findTwin(k)
			}
			if twin == k {
				b.distinct = append(b.distinct, k)
			}
		}
		b.twin = append(b.twin, twin)
	}
	// Runs of equal degree let the processor predict the pricing loop's branches.
	for degree, next := int32(1), int32(0); degree <= int32(b.stride); degree = next {
		next = int32(b.stride) + 1
		for _, k := range b.distinct {
			if b.degree[k] == degree {
				vertices[k] = b.addVertex(label, b.successorsOf(k))
			} else if b.degree[k] > degree {
				next = min(next, b.degree[k])
			}
		}
	}
	for k, twin := range b.twin {
		vertices[k] = vertices[twin]
	}
}

// findTwin returns the first state of the node with the same successors as state k.
func (b *builder) findTwin(k int32) int32 {
	successors, hash := b.successorsOf(k), uint64(0)
	for _, vertex := range successors {
		hash = (hash + uint64(vertex)) * golden
		hash ^= hash >> 31
	}
	for ; ; hash++ { // equal hashes prove nothing: on a collision, try the next key
		place, found := b.table.find(hash)
		if !found {
			b.table.put(hash, k)
			return k
		}
		if slices.Equal(successors, b.successorsOf(place.value)) {
			return place.value
		}
	}
}

func (m *merger) addVertex(label int32, successors []uint32) int32 {
	m.head = append(m.head, successors...)
	m.first, m.label = append(m.first, uint32(len(m.head))), append(m.label, label)
	return int32(len(m.label) - 1)
}

func (b *builder) store(arena *memory.Arena) (s *graph.Subgraph, err error) {
	s = &graph.Subgraph{Shape: graph.Acyclic, Supply: b.family.Supply}
	if s.Head, err = memory.Clone(arena, b.head); err != nil {
		return nil, err
	}
	if s.First, err = memory.Clone(arena, b.first); err != nil {
		return nil, err
	}
	s.VertexLabel, err = memory.Clone(arena, b.label)
	return s, err
}
