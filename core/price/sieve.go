package price

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
)

// sieve prices a large subgraph without cycles, with tariffs on its edges without reading it every round.
// Most rounds read a focus of the edges on good paths, which is drawn anew once they have cost more
// than that does.
type sieve struct {
	full sheet
	// Focus has no subgraph until it is drawn. If core has one, it stands in for the full sheet in a dive.
	focus, core sheet
	// credit is the work since the last draw, and drawWork what that took.
	credit, drawWork int64
}

// sheet is what a walker reads: a subgraph of the network, or a copy of some of its edges.
type sheet struct {
	subgraph *graph.Subgraph
	table    *graph.Tariffs
	// origin has, for a copy, each edge's number in the subgraph. It rises.
	origin []uint32
	// tail has the vertex that each edge leaves. A walker finds it if it is nil.
	tail []uint32
}

const (
	// A focus has this many edges into each row, and out of each vertex that those touch.
	edgesPerRow, edgesPerVertex = 8, 4
	// columnsPerRow is that number in a decision graph.
	columnsPerRow = 20
	// siftWait is how much more work goes into rounds than into drawing foci.
	siftWait = 2
)

// corePerRow is columnsPerRow for a core.
var corePerRow = threshold.Of(150, 4)

// siftedPerRow and siftedEdges are the size from which a focus saves anything.
var siftedPerRow, siftedEdges = threshold.Of(60, 1), threshold.Of(20_000, 20)

func worthSifting(network *graph.Network, s *graph.Subgraph) bool {
	return s.Shape != graph.Cyclic && s.EdgeTariff != nil && len(s.Head) >= max(siftedEdges, siftedPerRow*len(network.Rows))
}

func newSieve(network *graph.Network, s *graph.Subgraph) *sieve {
	return &sieve{full: sheet{subgraph: s, table: &network.Tariffs, tail: s.Tails(nil)}}
}

// price matches `effort` of the caller's work.
func (v *sieve) price(ctx context.Context, w *walker, network *graph.Network, request *Request, effort int64) (Response, error) {
	// The convergence of a decision graph is judged by exact passes.
	if v.full.subgraph.Shape == graph.Parallel && !request.Diving {
		return w.price(ctx, network, v.full, request)
	}
	if v.credit += effort; !request.Exact && v.focus.subgraph != nil && v.credit < siftWait*v.drawWork {
		response, err := w.price(ctx, network, v.focus, request)
		response.Exact = false
		v.credit += response.Work
		return response, err
	}
	from, confined := v.full, request.Diving && !request.Exact && v.core.subgraph != nil
	if confined {
		from = v.core
	}
	response, err := w.price(ctx, network, from, request)
	if response.Exact = response.Exact && !confined; err == nil && !math.IsInf(request.Below, -1) {
		v.focus = w.copyEdges(w.focusEdges(columnsPerRow))
		response.Work *= 2
		v.credit, v.drawWork = 0, response.Work
	}
	return response, err
}

// drawCore returns the best columns of each row of a decision graph, or no subgraph if they are not far fewer than all.
func (v *sieve) drawCore(ctx context.Context, w *walker, network *graph.Network, request *Request) (core sheet, work int64, err error) {
	if s := v.full.subgraph; s.Shape != graph.Parallel || float64(corePerRow*len(network.Rows)) > coreShare*float64(s.Edges()) {
		return sheet{}, 0, nil
	}
	response, err := w.price(ctx, network, v.full, request)
	if err != nil {
		return sheet{}, 0, err
	}
	return w.copyEdges(w.focusEdges(corePerRow)), drawWork * response.Work, nil
}

// focusEdges follows a pass, and returns the edges of a focus in rising order. A decision graph keeps some columns of each row.
func (w *walker) focusEdges(columns int) (edges []uint32) {
	if w.subgraph.Shape == graph.Parallel {
		w.leaders.begin(len(w.request.Duals), columns)
		for edge, reduced := range w.prices {
			w.nominate(uint32(edge), reduced)
		}
		edges = w.leadingEdges()
	} else {
		w.leaders.begin(len(w.request.Duals), edgesPerRow)
		w.eachBelow(math.Inf(1), w.nominate)
		edges = w.withWays(w.leadingEdges())
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// withWays adds to some edges the best that follow each, and all their ways from the source and to the sink.
func (w *walker) withWays(seeds []uint32) (kept []uint32) {
	s := w.subgraph
	touched, reached, leads := make([]bool, s.Vertices()), make([]bool, s.Vertices()), make([]bool, s.Vertices())
	keep := func(edge uint32) {
		kept = append(kept, edge)
		for v := w.tail[edge]; v != s.Source() && !reached[v]; v = w.tail[w.forward.link[v]] {
			reached[v], kept = true, append(kept, w.forward.link[v])
		}
		for v := s.Head[edge]; v != 0 && !leads[v]; v = s.Head[w.backward.link[v]] {
			leads[v], kept = true, append(kept, w.backward.link[v])
		}
	}
	if best := w.forward.link[0]; best != noEdge {
		keep(best)
	}
	for _, seed := range seeds {
		if keep(seed); !touched[s.Head[seed]] {
			touched[s.Head[seed]] = true
			for _, next := range w.bestOut(s.Head[seed]) {
				keep(next)
			}
		}
	}
	return kept
}

func (w *walker) bestOut(vertex uint32) []uint32 {
	s := w.subgraph
	w.leaders.begin(1, edgesPerVertex)
	for edge := s.First[vertex]; edge < s.First[vertex+1]; edge++ {
		w.leaders.offer(candidate{through: w.prices[edge] + w.backward.distance[s.Head[edge]], at: edge})
	}
	return w.leadingEdges()
}

func (w *walker) leadingEdges() (edges []uint32) {
	for _, c := range w.leaders.end() {
		edges = append(edges, c.at)
	}
	return edges
}

// copyEdges takes edges in rising order, and numbers their vertices anew.
func (w *walker) copyEdges(edges []uint32) sheet {
	s, table := w.subgraph, graph.NewTariffs()
	focus := sheet{subgraph: &graph.Subgraph{Shape: s.Shape, FirstEdge: s.FirstEdge, First: []uint32{0, 0}}, table: &table, origin: edges}
	c, number := focus.subgraph, make([]uint32, s.Vertices())
	for k, edge := range edges {
		if k == 0 || w.tail[edge] != w.tail[edges[k-1]] {
			number[w.tail[edge]], c.First = uint32(c.Vertices()), append(c.First, 0)
		}
		c.Head, c.First[c.Vertices()] = append(c.Head, number[s.Head[edge]]), uint32(k+1)
		c.EdgeTariff = append(c.EdgeTariff, table.Copy(w.table, s.EdgeTariff[edge]))
	}
	if len(edges) == 0 {
		c.First = append(c.First, 0)
	}
	for k := 0; w.origin != nil && k < len(edges); k++ {
		edges[k] = w.origin[edges[k]]
	}
	focus.tail = c.Tails(nil)
	return focus
}
