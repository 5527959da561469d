package price

import (
	"math"
	"math/bits"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/kernel"
)

// view is an acyclic subgraph with vertex labels, or a part of one. It is immutable.
type view struct {
	first, head []uint32
	label       []int32
	// origin has each edge's number in the subgraph, and is nil if the view is all of it.
	origin   []uint32
	subgraph *graph.Subgraph
}

func (v *view) size() int64 { return int64(len(v.label) + len(v.head)) }

func (v *view) source() uint32 { return uint32(len(v.label) - 1) }

func (v *view) originOf(edge uint32) uint32 {
	if v.origin == nil {
		return edge
	}
	return v.origin[edge]
}

// scan holds the shortest paths of a view under one set of prices, at 16 bytes a vertex.
type scan struct {
	*view
	// toSink includes the vertex's own price.
	toSink []float64
	// fromSource packs the distance before the vertex, rounded down, above the number of the
	// vertex that it was reached from. One integer minimum then updates both, without a branch.
	// The rounding can affect which columns are chosen, never a bound.
	fromSource []uint64
	vertexMask uint64
	// candidates are the vertices on good paths, grouped by label.
	candidates []candidate
}

// candidate is a vertex with the reduced cost of the best path through it.
type candidate struct {
	through float64
	label   int32
	view    int32
	vertex  uint32
}

func byThrough(a, b candidate) int {
	if order := compare(a.through, b.through); order != 0 {
		return order
	}
	if a.view != b.view {
		return int(a.view - b.view)
	}
	return int(a.vertex) - int(b.vertex)
}

const (
	unreached = math.MaxUint64
	// sweepVertices bounds one call into assembly, which the garbage collector cannot interrupt.
	sweepVertices = 1 << 14
)

func resize[T any](values []T, length int) []T { return slices.Grow(values[:0], length)[:length] }

// backward finds the distances to the sink, and returns the source's.
func (s *scan) backward(v *view, prices []float64) float64 {
	s.view, s.toSink, s.candidates = v, resize(s.toSink, len(v.label)), s.candidates[:0]
	s.toSink[0] = 0
	for from := 1; from < len(v.label); from += sweepVertices {
		kernel.Best.Sweep(s.toSink, prices, v.label, v.first, v.head, from, min(from+sweepVertices, len(v.label)))
	}
	return s.toSink[v.source()]
}

// orderedBits maps numbers to integers of the same order.
func orderedBits(value float64) uint64 {
	raw := math.Float64bits(value)
	return raw ^ (uint64(int64(raw)>>63) | 1<<63)
}

func fromOrderedBits(ordered uint64) float64 {
	return math.Float64frombits(ordered ^ (uint64(int64(^ordered)>>63) | 1<<63))
}

// forward follows, after backward, every path of a reduced cost below ceiling, and keeps the
// best few vertices of each wanted label as candidates. There is no reverse graph: distances
// are pushed along the same arrays.
func (s *scan) forward(prices []float64, wanted []bool, ceiling float64, perLabel int, index int32) {
	first, head, label, toSink := s.first, s.head, s.label, s.toSink
	s.fromSource = resize(s.fromSource, len(label))
	fromSource, mask := s.fromSource, uint64(1)<<bits.Len(uint(len(label)))-1
	for v := range fromSource {
		fromSource[v] = unreached
	}
	s.vertexMask, fromSource[s.source()] = mask, orderedBits(0)
	run, runLabel := 0, graph.Neutral
	for v := len(label) - 1; v > 0; v-- {
		if fromSource[v] == unreached {
			continue
		}
		before := fromOrderedBits(fromSource[v] &^ mask)
		through := before + toSink[v]
		if through >= ceiling {
			continue
		}
		own := label[v]
		if wanted[own] {
			if own != runLabel {
				run, runLabel = len(s.candidates), own
			}
			if len(s.candidates)-run < perLabel || through < s.candidates[len(s.candidates)-1].through {
				s.candidates = insertBest(s.candidates, run, perLabel, candidate{through, own, index, uint32(v)})
			}
		}
		key := orderedBits(before+prices[own])&^mask | uint64(v)
		for _, next := range head[first[v]:first[v+1]] {
			fromSource[next] = min(fromSource[next], key)
		}
	}
}

// insertBest adds c to the sorted list[from:], which keeps its `most` best.
func insertBest(list []candidate, from, most int, c candidate) []candidate {
	if len(list)-from < most {
		list = append(list, c)
	}
	place := len(list) - 1
	for ; place > from && c.through < list[place-1].through; place-- {
		list[place] = list[place-1]
	}
	list[place] = c
	return list
}

func (s *scan) predecessor(vertex uint32) uint32 { return uint32(s.fromSource[vertex] & s.vertexMask) }

// bestEdge returns the first edge of the shortest way from a vertex to the sink.
func (s *scan) bestEdge(vertex uint32) uint32 {
	best := s.first[vertex]
	least := s.toSink[s.head[best]]
	for edge := best + 1; edge < s.first[vertex+1]; edge++ {
		if distance := s.toSink[s.head[edge]]; distance < least {
			best, least = edge, distance
		}
	}
	return best
}

// pathThrough appends the edges of the best path through a candidate, or through the source.
func (s *scan) pathThrough(vertex uint32, edges []uint32) []uint32 {
	start := len(edges)
	for v := vertex; v != s.source(); {
		before := s.predecessor(v)
		edge := s.first[before]
		for s.head[edge] != v {
			edge++
		}
		edges, v = append(edges, edge), before
	}
	slices.Reverse(edges[start:])
	return s.toEnd(vertex, edges)
}

// toEnd appends the edges of the shortest way from a vertex to the sink.
func (s *scan) toEnd(vertex uint32, edges []uint32) []uint32 {
	for v := vertex; v != 0; v = s.head[edges[len(edges)-1]] {
		edges = append(edges, s.bestEdge(v))
	}
	return edges
}
