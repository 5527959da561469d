package graph

import (
	"math"
	"slices"
	"sort"

	"scfsolver/core/internal/memory"
	"scfsolver/core/rules"
)

// Network is an immutable problem in the solver's form: choose flows on source-sink paths and
// on cycles of the subgraphs, at least cost, so that the rows hold. Balances have become rows,
// on the edges that join each subgraph's own source and sink to the original ones.
//
// Edges are numbered through all subgraphs in 64 bits, vertices within a subgraph in 32.
type Network struct {
	Rows      []Row
	Tariffs   Tariffs
	Subgraphs []*Subgraph
	// Offset is a constant part of every solution's cost. Only the coordinator adds it.
	Offset float64
	// Limits is nil when every edge is integer, without bounds.
	Limits *EdgeLimits
	// Arena owns the subgraphs' arrays, if they live outside the Go heap.
	Arena *memory.Arena
	// Remote is nil unless other processes hold some of the subgraphs.
	Remote *Remote
	// Detour, if set, returns a legal path like some other that enters no closed row, or nil. A dive
	// then need not find anew the paths that each step shuts out. It must be safe for concurrent use.
	Detour func(edges []int64, closed []bool) []int64
}

// Row is a constraint of the master problem.
type Row struct {
	Lower, Upper float64
	// Penalty is the cost per unit of violation, and infinite for a hard row.
	Penalty float64
	// CountsPaths marks a row whose activity is a whole number of paths in every solution.
	CountsPaths bool
	// Averages marks a row with one bound, in which a path weighs how far it is from some average.
	Averages bool
}

// HardRow returns a row that must hold.
func HardRow(lower, upper float64) Row { return Row{Lower: lower, Upper: upper, Penalty: math.Inf(1)} }

// FreeRow returns a row that constrains nothing.
func FreeRow() Row { return HardRow(math.Inf(-1), math.Inf(1)) }

// Free tells whether the row constrains nothing.
func (r Row) Free() bool { return r.Lower < -math.MaxFloat64 && r.Upper > math.MaxFloat64 }

// Hard tells whether the row may not be violated.
func (r Row) Hard() bool { return r.Penalty > math.MaxFloat64 }

// Violation returns how far an activity lies outside the row's bounds.
func (r Row) Violation(activity float64) float64 {
	return max(r.Lower-activity, activity-r.Upper, 0)
}

// EdgeLimits holds bounds and domains by edge number, at 17 bytes an edge.
type EdgeLimits struct {
	Lower, Capacity []float64
	Real            []bool
}

// Shape is what pricing may assume of a subgraph.
type Shape uint8

// The shapes, from the most special to the most general.
const (
	// Parallel has only edges from the source to the sink. Each is a column, bounded by the
	// edge's own limits: the paper's decision graph, or a collection of loops.
	Parallel Shape = iota
	// Acyclic has only edges to lower vertex numbers.
	Acyclic
	// Cyclic is any graph.
	Cyclic
)

// Subgraph is one pricing problem. Vertex 0 is its sink and the last vertex its source.
// Tariffs sit either on vertices (8 bytes a vertex, 4 an edge; only if Acyclic) or on edges.
type Subgraph struct {
	Shape Shape
	// Vertex v has the edges First[v] <= e < First[v+1], which lead to Head[e].
	First, Head []uint32
	// Exactly one of these is set. Source and sink carry the neutral tariff.
	VertexTariff, EdgeTariff []int32
	// FirstEdge is the number that the subgraph's edge 0 has in the network.
	FirstEdge int64
	// Supply is a flow from source to sink that some optimal solution does not exceed.
	Supply float64
	// Exits lists the edges into the sink, if tariffs are on edges and the shape is not Parallel.
	Exits []Exit
	// Rules, if set, say which paths are legal, and add to their cost. Edge e takes Rules.Moves[Move[e]].
	Rules *rules.Set
	Move  []int32
	// Once, if set, marks the vertices that a path may not visit twice; see HasCircles.
	Once []bool
	// Outline, if set, stands for all the arrays, which another process holds.
	Outline *Outline
}

// Exit is an edge into a subgraph's sink, and the most flow that it carries.
type Exit struct {
	Edge   uint32
	Demand float64
}

// Vertices returns the number of vertices.
func (s *Subgraph) Vertices() int {
	if s.Outline != nil {
		return s.Outline.Vertices
	}
	return len(s.First) - 1
}

// Edges returns the number of edges.
func (s *Subgraph) Edges() int {
	if s.Outline != nil {
		return s.Outline.Edges
	}
	return len(s.Head)
}

// Source returns the vertex where paths start.
func (s *Subgraph) Source() uint32 { return uint32(s.Vertices() - 1) }

// Tail returns the vertex that an edge leaves, in logarithmic time.
func (s *Subgraph) Tail(edge uint32) uint32 {
	return uint32(sort.Search(s.Vertices(), func(v int) bool { return s.First[v+1] > edge }))
}

// Tails returns the vertex that each edge leaves, in a buffer's memory if that suffices.
func (s *Subgraph) Tails(buffer []uint32) []uint32 {
	tails := slices.Grow(buffer[:0], len(s.Head))[:len(s.Head)]
	for v := range uint32(s.Vertices()) {
		for edge := s.First[v]; edge < s.First[v+1]; edge++ {
			tails[edge] = v
		}
	}
	return tails
}

// Tariff returns the tariff that a path collects by taking an edge.
func (s *Subgraph) Tariff(edge uint32) int32 {
	if s.EdgeTariff != nil {
		return s.EdgeTariff[edge]
	}
	return s.VertexTariff[s.Head[edge]]
}

// Add appends a subgraph and numbers its edges.
func (n *Network) Add(s *Subgraph) {
	s.FirstEdge = n.Edges()
	n.Subgraphs = append(n.Subgraphs, s)
}

// Edges returns the number of stored edges.
func (n *Network) Edges() int64 {
	if len(n.Subgraphs) == 0 {
		return 0
	}
	last := n.Subgraphs[len(n.Subgraphs)-1]
	return last.FirstEdge + int64(last.Edges())
}

// Vertices returns the number of stored vertices.
func (n *Network) Vertices() (count int64) {
	for _, s := range n.Subgraphs {
		count += int64(s.Vertices())
	}
	return count
}

// HasRules tells whether some subgraph has rules. Its edge flows then do not determine a solution:
// they can be split into paths in several ways, at different costs.
func (n *Network) HasRules() bool {
	return slices.ContainsFunc(n.Subgraphs, func(s *Subgraph) bool { return s.Rules != nil })
}

// Surcharge returns what rules add to the cost of a walk from a source, and infinity if they forbid it.
func (n *Network) Surcharge(edges []int64) float64 {
	s, _ := n.Locate(edges[0])
	if s.Rules == nil {
		return 0
	}
	moves := make([]int32, len(edges))
	for k, edge := range edges {
		moves[k] = s.Move[edge-s.FirstEdge]
	}
	return s.Rules.Cost(moves)
}

// Locate returns the subgraph that holds an edge, and the edge's number there.
func (n *Network) Locate(edge int64) (*Subgraph, uint32) {
	s := n.Subgraphs[sort.Search(len(n.Subgraphs), func(i int) bool { return n.Subgraphs[i].FirstEdge > edge })-1]
	return s, uint32(edge - s.FirstEdge)
}

// Bounds returns the least and the most flow of an edge.
func (n *Network) Bounds(edge int64) (lower, upper float64) {
	if n.Limits == nil {
		return 0, math.Inf(1)
	}
	return n.Limits.Lower[edge], n.Limits.Capacity[edge]
}

// Integer tells whether an edge's flow must be whole.
func (n *Network) Integer(edge int64) bool { return n.Limits == nil || !n.Limits.Real[edge] }

// WithoutCosts returns a network with the same solutions, which has no costs but those of rules, and no soft rows.
func (n *Network) WithoutCosts() *Network {
	free := *n
	free.Tariffs.Cost, free.Rows = make([]float64, n.Tariffs.Count()), slices.Clone(n.Rows)
	for r, row := range n.Rows {
		if !row.Hard() {
			free.Rows[r] = FreeRow()
		}
	}
	return &free
}

// Release frees the arrays outside the Go heap. The network may not be used afterwards.
func (n *Network) Release() {
	if n.Arena != nil {
		n.Subgraphs = nil
		n.Arena.Release()
	}
}
