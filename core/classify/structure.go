// Package classify is the instance classifier. It finds the structure of an instance and of a
// network, as plain data; presolve and the coordinator act on it.
package classify

import (
	"slices"

	"scfsolver/core/graph"
)

// Structure is what the graph of an instance looks like, without its sets.
type Structure struct {
	// Subgraphs share no vertex, and hold every live edge that is not a loop.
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
	forward := direction{graph.GroupBy(vertices, edges, func(e int) int { return int(in.Tail[e]) }), in.Head}
	backward := direction{graph.GroupBy(vertices, edges, func(e int) int { return int(in.Head[e]) }), in.Tail}
	var sources, sinks []int32
	for v, balance := range in.Balance {
		if balance > 0 {
			sources = append(sources, int32(v))
		} else if balance < 0 {
			sinks = append(sinks, int32(v))
		}
	}
	supplied, drained := make([]bool, vertices), make([]bool, vertices)
	forward.flood(sources, supplied)
	backward.flood(sinks, drained)
	order, cycleOf := strongComponents(forward, backward)

	s := &Structure{Live: make([]bool, edges)}
	for v, balance := range in.Balance {
		if balance > 0 && !drained[v] || balance < 0 && !supplied[v] {
			s.CutOff = append(s.CutOff, int32(v))
		}
	}
	parts := newPartition(vertices)
	for e, tail := range in.Tail {
		head := in.Head[e]
		s.Live[e] = cycleOf[tail] == cycleOf[head] || supplied[tail] && drained[head]
		if tail == head {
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
		if head := in.Head[e]; s.Live[e] && tail != head {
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

// direction is the graph read along its edges, or against them.
type direction struct {
	edges graph.Adjacency
	end   []int64
}

// flood marks and returns the unmarked vertices that the roots lead to.
func (d direction) flood(roots []int32, marked []bool) []int32 {
	reached := slices.Clone(roots)
	for _, root := range roots {
		marked[root] = true
	}
	for next := 0; next < len(reached); next++ {
		for _, edge := range d.edges.Of(int(reached[next])) {
			if v := d.end[edge]; !marked[v] {
				marked[v], reached = true, append(reached, int32(v))
			}
		}
	}
	return reached
}

// strongComponents is Kosaraju's algorithm. The order is topological wherever there is no cycle.
func strongComponents(forward, backward direction) (order, component []int32) {
	vertices := len(forward.edges.First) - 1
	cursor, visited := slices.Clone(forward.edges.First), make([]bool, vertices)
	var stack []int32
	for root := range int32(vertices) {
		if !visited[root] {
			visited[root], stack = true, append(stack, root)
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			if cursor[v] == forward.edges.First[v+1] {
				order, stack = append(order, v), stack[:len(stack)-1]
				continue
			}
			next := forward.end[forward.edges.Members[cursor[v]]]
			if cursor[v]++; !visited[next] {
				visited[next], stack = true, append(stack, int32(next))
			}
		}
	}
	slices.Reverse(order)
	clear(visited)
	component = make([]int32, vertices)
	for _, root := range order {
		if !visited[root] {
			for _, v := range backward.flood([]int32{root}, visited) {
				component[v] = root
			}
		}
	}
	return order, component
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
