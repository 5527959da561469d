package price

import (
	"math"
	"math/bits"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/kernel"
)

// view is an acyclic subgraph with vertex tariffs, or a part of one. It is immutable.
type view struct {
	first, head []uint32
	tariff      []int32
	// origin has each edge's number in the subgraph, and is nil if the view is all of it.
	origin   []uint32
	subgraph *graph.Subgraph
	// elsewhere is the size of a view whose arrays another process holds.
	elsewhere int64
}

func (v *view) size() int64 { return int64(len(v.tariff)+len(v.head)) + v.elsewhere }

func (v *view) source() uint32 { return uint32(len(v.tariff) - 1) }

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
	// vertex that it was reached from. One integer maximum then updates both, without a branch.
	// The rounding can affect which columns are chosen, never a bound.
	fromSource []uint64
	vertexMask uint64
	// pending has the vertices that the forward pass has yet to visit.
	pending vertexSet
	// candidates are the vertices on good paths, grouped by tariff.
	candidates []candidate
}

// sweepVertices bounds one call into assembly, which the garbage collector cannot interrupt.
const sweepVertices = 1 << 14

func resize[T any](values []T, length int) []T { return slices.Grow(values[:0], length)[:length] }

// backward finds the distances to the sink, and returns the source's.
func (s *scan) backward(v *view, prices []float64) float64 {
	s.view, s.toSink, s.candidates = v, resize(s.toSink, len(v.tariff)), s.candidates[:0]
	s.toSink[0] = 0
	for from := 1; from < len(v.tariff); from += sweepVertices {
		kernel.Best.Sweep(s.toSink, prices, v.tariff, v.first, v.head, from, min(from+sweepVertices, len(v.tariff)))
	}
	return s.toSink[v.source()]
}

// descendingBits maps numbers to positive integers of the opposite order.
func descendingBits(value float64) uint64 {
	raw := math.Float64bits(value)
	return raw ^ uint64(int64(^raw)>>63)>>1
}

func fromDescendingBits(key uint64) float64 {
	return math.Float64frombits(key ^ uint64(int64(^key)>>63)>>1)
}

// scope limits a forward pass.
type scope struct {
	// ceiling is the reduced cost that paths must stay under.
	ceiling float64
	// window is how far a path may lie above the best so far through the same wanted tariff. While
	// duals are too high nearly every path is under the ceiling, and only this keeps a pass short.
	window float64
	// perTariff is the number of candidates to keep.
	perTariff int
}

// forward follows, after backward, the paths within a scope, and keeps the best few vertices of each
// wanted tariff as candidates. There is no reverse graph: distances are pushed along the same
// arrays. Its time depends on the vertices that it reaches, which are a few in a hundred as a rule.
func (s *scan) forward(prices []float64, wanted []bool, within scope, index int32) {
	tariff, toSink := s.tariff, s.toSink
	s.fromSource, s.pending = resize(s.fromSource, len(tariff)), s.pending.reset(len(tariff))
	fromSource, pending, mask := s.fromSource, s.pending, uint64(1)<<bits.Len(uint(len(tariff)))-1
	s.vertexMask, fromSource[s.source()] = mask, descendingBits(0)|mask
	pending.add(s.source())
	run, runTariff := 0, graph.Neutral
	for word := len(pending) - 1; word >= 0; word-- {
		for pending[word] != 0 {
			bit := bits.Len64(pending[word]) - 1
			pending[word] &^= 1 << (bit & 63)
			v := uint32(64*word + bit)
			before, own := fromDescendingBits(fromSource[v]|mask), tariff[v]
			if wanted[own] {
				through := before + toSink[v]
				if own != runTariff {
					run, runTariff = len(s.candidates), own
				} else if through > s.candidates[run].through+within.window {
					continue
				}
				if len(s.candidates)-run < within.perTariff || through < s.candidates[len(s.candidates)-1].through {
					s.candidates = insertBest(s.candidates, run, within.perTariff, candidate{through, own, index, v})
				}
			}
			after := before + prices[own]
			s.push(v, descendingBits(after)&^mask|uint64(v), within.ceiling-after)
		}
	}
}

// push offers a key to those successors of a vertex that are less than room from the sink.
func (s *scan) push(vertex uint32, key uint64, room float64) {
	toSink, fromSource, pending := s.toSink, s.fromSource[:len(s.toSink)], s.pending
	for _, next := range s.head[s.first[vertex]:s.first[vertex+1]] {
		if toSink[next] < room {
			known := pending[next/64] >> (next % 64) & 1 // or else the entry is left from an earlier pass
			fromSource[next] = max(fromSource[next]&-known, key)
			pending.add(next)
		}
	}
}

func (s *scan) predecessor(vertex uint32) uint32 { return uint32(s.fromSource[vertex] & s.vertexMask) }

// bestEdge returns the first edge of the shortest way from a vertex to the sink.
func (s *scan) bestEdge(vertex uint32) uint32 {
	// The compiler compares integers without a branch, which would be mispredicted half the time.
	first, best, nearest := s.first[vertex], 0, uint64(0)
	for k, next := range s.head[first:s.first[vertex+1]] {
		if key := descendingBits(s.toSink[next]); key > nearest {
			best, nearest = k, key
		}
	}
	return first + uint32(best)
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
