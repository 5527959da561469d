// Package classify is the instance classifier. It finds the structure of an instance and of a
// network, as plain data; presolve and the coordinator act on it.
package classify

import "scfsolver/core/graph"

// Structure is what the graph of an instance looks like, without its sets.
type Structure struct {
	// Subgraphs share no vertex, and hold every live edge that is not a loop. Under rules, a flow has no
	// cycles of its own: only the edges on paths are live, and loops belong to the subgraphs.
	Subgraphs []Subgraph
	Loops     []int32
	// Live tells whether an edge lies on a cycle or on a path from a source to a sink.
	Live []bool
	// CutOff lists the sources that reach no sink, and the sinks that no source reaches.
	CutOff []int32
}

// Subgraph is a connected part of the graph.
type Subgraph struct {
	Shape graph.Shape
	// Vertices are in topological order if the shape is not Cyclic.
	Vertices       []int32
	Edges          []int32
	Sources, Sinks []int32
	// Supply and Demand are the sums of the positive and the negative balances, as magnitudes.
	Supply, Demand float64
}

// Graph analyses a valid instance in linear time.
func Graph(in *graph.Instance) *Structure {
	vertices, edges := len(in.Balance), len(in.Tail)
	forward, backward := graph.Directions(vertices, in.Tail, in.Head, nil)
	var sources, sinks []int32
	for v, balance := range in.Balance {
		if balance > 0 {
			sources = append(sources, int32(v))
		} else if balance < 0 {
			sinks = append(sinks, int32(v))
		}
	}
	supplied, drained := make([]bool, vertices), make([]bool, vertices)
	forward.Flood(sources, supplied)
	backward.Flood(sinks, drained)
	order, cycleOf := graph.StrongComponents(forward, backward)

	s := &Structure{Live: make([]bool, edges)}
	for v, balance := range in.Balance {
		if balance > 0 && !drained[v] || balance < 0 && !supplied[v] {
			s.CutOff = append(s.CutOff, int32(v))
		}
	}
	parts := newPartition(vertices)
	for e, tail := range in.Tail {
		head := in.Head[e]
		s.Live[e] = cycleOf[tail] == cycleOf[head] && in.Rules == nil || supplied[tail] && drained[head]
		if tail == head && in.Rules == nil {
			s.Loops = append(s.Loops, int32(e))
		} else if s.Live[e] {
			parts.unite(int32(tail), int32(head))
		}
	}
	s.collect(in, parts, order, cycleOf)
	return s
}

func (s *Structure) collect(in *graph.Instance, parts partition, order, cycleOf []int32) {
	number := make([]int32, len(in.Balance)) // by representative, plus one
	for e, tail := range in.Tail {
		if head := in.Head[e]; s.Live[e] && (tail != head || in.Rules != nil) {
			root := parts.find(int32(tail))
			if number[root] == 0 {
				s.Subgraphs = append(s.Subgraphs, Subgraph{Shape: graph.Acyclic})
				number[root] = int32(len(s.Subgraphs))
			}
			part := &s.Subgraphs[number[root]-1]
			if part.Edges = append(part.Edges, int32(e)); cycleOf[tail] == cycleOf[head] {
				part.Shape = graph.Cyclic
			}
		}
	}
	for _, v := range order {
		if n := number[parts.find(v)]; n != 0 {
			s.Subgraphs[n-1].add(v, in.Balance[v])
		}
	}
	for i := range s.Subgraphs {
		if part := &s.Subgraphs[i]; part.Shape == graph.Acyclic && len(part.Vertices) == 2 {
			part.Shape = graph.Parallel
		}
	}
}

func (s *Subgraph) add(vertex int32, balance float64) {
	s.Vertices = append(s.Vertices, vertex)
	if balance > 0 {
		s.Sources, s.Supply = append(s.Sources, vertex), s.Supply+balance
	} else if balance < 0 {
		s.Sinks, s.Demand = append(s.Sinks, vertex), s.Demand-balance
	}
}

// partition is a union-find structure.
type partition []int32

func newPartition(size int) partition {
	p := make(partition, size)
	for i := range p {
		p[i] = int32(i)
	}
	return p
}

func (p partition) find(i int32) int32 {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

func (p partition) unite(a, b int32) { p[p.find(a)] = p.find(b) }
