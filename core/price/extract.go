package price

import (
	"math"
	"math/bits"
	"slices"
)

// extractor copies the promising part of a scanned view. It reuses its arrays.
type extractor struct {
	kept, pending vertexSet
	// earlier counts the kept vertices before each word of the set, which gives their new numbers.
	earlier      []uint32
	head, origin []uint32
	// before has the distances from the source, for a core.
	before []float64
}

// extract returns the view spanned by the best path and the best paths through the seeds, with
// every edge between their vertices. It returns nil if there is no path.
func (x *extractor) extract(s *scan, seeds []candidate) *view {
	if math.IsInf(s.toSink[s.source()], 1) {
		return nil
	}
	x.kept, x.pending = x.kept.reset(len(s.tariff)), x.pending.reset(len(s.tariff))
	x.keepWaysFromSource(s, seeds)
	x.keepWaysToSink(s, seeds)
	return x.copyKept(s.view)
}

// copyKept returns the kept vertices of a view, with every edge between them.
func (x *extractor) copyKept(s *view) *view {
	x.earlier = resize(x.earlier, len(x.kept))
	count := 0
	for word, set := range x.kept {
		x.earlier[word] = uint32(count)
		count += bits.OnesCount64(set)
	}
	part := &view{subgraph: s.subgraph, first: make([]uint32, 1, count+1), tariff: make([]int32, 0, count)}
	x.head, x.origin = x.head[:0], x.origin[:0]
	for word, set := range x.kept {
		for ; set != 0; set &= set - 1 {
			vertex := 64*word + bits.TrailingZeros64(set)
			x.copyEdges(s.head, s.first[vertex], s.first[vertex+1])
			part.first, part.tariff = append(part.first, uint32(len(x.head))), append(part.tariff, s.tariff[vertex])
		}
	}
	part.head, part.origin = slices.Clone(x.head), slices.Clone(x.origin)
	for k, next := range part.head {
		part.head[k] = x.numberOf(next)
		part.origin[k] = s.originOf(part.origin[k])
	}
	return part
}

// numberOf returns the number that a kept vertex has in the last view.
func (x *extractor) numberOf(vertex uint32) uint32 {
	return x.earlier[vertex/64] + uint32(bits.OnesCount64(x.kept[vertex/64]&(1<<(vertex%64)-1)))
}

// The ways are followed all at once, in the order of the vertices. Following one at a time would
// wait for memory at every step.

func (x *extractor) keepWaysFromSource(s *scan, seeds []candidate) {
	for _, seed := range seeds {
		x.pending.add(seed.at)
	}
	for word := range x.pending {
		for x.pending[word] != 0 {
			bit := bits.TrailingZeros64(x.pending[word])
			x.pending[word] &^= 1 << (bit & 63)
			x.kept[word] |= 1 << (bit & 63)
			if vertex := uint32(64*word + bit); vertex != s.source() {
				x.pending.add(s.predecessor(vertex))
			}
		}
	}
}

func (x *extractor) keepWaysToSink(s *scan, seeds []candidate) {
	x.pending.add(s.source())
	for _, seed := range seeds {
		x.pending.add(seed.at)
	}
	for word := len(x.pending) - 1; word >= 0; word-- {
		for x.pending[word] != 0 {
			bit := bits.Len64(x.pending[word]) - 1
			x.pending[word] &^= 1 << (bit & 63)
			x.kept[word] |= 1 << (bit & 63)
			if vertex := uint32(64*word + bit); vertex != 0 {
				x.pending.add(s.head[s.bestEdge(vertex)])
			}
		}
	}
}

// copyEdges appends those of a range of edges that lead to kept vertices. It writes every edge and
// moves on only past the kept ones, as a branch could not be predicted.
func (x *extractor) copyEdges(head []uint32, from, to uint32) {
	count := len(x.head)
	most := count + int(to-from)
	heads, origins := slices.Grow(x.head, most-count)[:most], slices.Grow(x.origin, most-count)[:most]
	for k, next := range head[from:to] {
		heads[count], origins[count] = next, from+uint32(k)
		count += int(x.kept[next/64] >> (next % 64) & 1)
	}
	x.head, x.origin = heads[:count], origins[:count]
}
