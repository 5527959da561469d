package price

import (
	"math"
	"slices"
)

// extractor copies the promising part of a scanned view. It reuses its arrays.
type extractor struct {
	// marks is all zero between calls. While copying, it holds new vertex numbers plus one.
	marks        []uint32
	kept         []uint32
	head, origin []uint32
}

// What is known of a kept vertex.
const (
	joinedToSource = 1 << iota
	joinedToSink
)

// extract returns the view spanned by the best path and the best paths through the seeds, with
// every edge between their vertices. It returns nil if there is no path.
func (x *extractor) extract(s *scan, seeds []candidate) *view {
	if math.IsInf(s.toSink[s.source()], 1) {
		return nil
	}
	if len(x.marks) < len(s.label) {
		x.marks = make([]uint32, len(s.label))
	}
	x.kept = x.kept[:0]
	x.mark(0, joinedToSink)
	x.mark(s.source(), joinedToSource)
	x.join(s, s.source())
	for _, seed := range seeds {
		x.join(s, seed.vertex)
	}
	x.sortKept(len(s.label))
	for number, vertex := range x.kept {
		x.marks[vertex] = uint32(number + 1)
	}
	part := &view{subgraph: s.subgraph, first: make([]uint32, len(x.kept)+1), label: make([]int32, len(x.kept))}
	x.head, x.origin = x.head[:0], x.origin[:0]
	for number, vertex := range x.kept {
		for edge := s.first[vertex]; edge < s.first[vertex+1]; edge++ {
			if next := x.marks[s.head[edge]]; next != 0 {
				x.head, x.origin = append(x.head, next-1), append(x.origin, s.originOf(edge))
			}
		}
		part.first[number+1], part.label[number] = uint32(len(x.head)), s.label[vertex]
	}
	for _, vertex := range x.kept {
		x.marks[vertex] = 0
	}
	part.head, part.origin = slices.Clone(x.head), slices.Clone(x.origin)
	return part
}

func (x *extractor) join(s *scan, vertex uint32) {
	for v := vertex; x.mark(v, joinedToSource); {
		v = s.predecessor(v)
	}
	for v := vertex; x.mark(v, joinedToSink); {
		v = s.head[s.bestEdge(v)]
	}
}

// mark tells whether the fact is new.
func (x *extractor) mark(vertex, fact uint32) bool {
	known := x.marks[vertex]
	if known == 0 {
		x.kept = append(x.kept, vertex)
	}
	x.marks[vertex] |= fact
	return known&fact == 0
}

func (x *extractor) sortKept(vertices int) {
	if 64*len(x.kept) < vertices {
		slices.Sort(x.kept)
		return
	}
	x.kept = x.kept[:0]
	for vertex, known := range x.marks[:vertices] {
		if known != 0 {
			x.kept = append(x.kept, uint32(vertex))
		}
	}
}
