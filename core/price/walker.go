package price

import (
	"context"
	"math"
	"slices"
	"sort"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// walker prices one subgraph at a time, with a price on every edge. It reuses its arrays.
type walker struct {
	network  *graph.Network
	subgraph *graph.Subgraph
	request  *Request

	prices []float64
	tail   []uint32
	// forward holds paths from the source, backward paths to the sink.
	forward, backward tree
	potential         []float64
	queue             vertexQueue
	leaders           leaders
	// traced is the total length of this subgraph's columns so far.
	traced int
}

// tree holds shortest paths. Link is the edge by which a vertex hangs in it.
type tree struct {
	distance []float64
	link     []uint32
}

const noEdge = math.MaxUint32

func (t *tree) reset(vertices int, root uint32) {
	t.distance, t.link = resize(t.distance, vertices), resize(t.link, vertices)
	for v := range t.distance {
		t.distance[v], t.link[v] = math.Inf(1), noEdge
	}
	t.distance[root] = 0
}

func (w *walker) price(ctx context.Context, network *graph.Network, subgraph *graph.Subgraph, request *Request) (Response, error) {
	w.load(network, subgraph, request)
	var response Response
	var err error
	switch subgraph.Shape {
	case graph.Parallel:
		response = w.priceParallel()
	case graph.Acyclic:
		response = w.priceAcyclic()
	default:
		response, err = w.priceCyclic(ctx)
	}
	response.Work = 8 * int64(len(subgraph.Head)+subgraph.Vertices())
	return response, err
}

// load gives each edge its reduced cost, which is infinite where no flow may go.
func (w *walker) load(network *graph.Network, s *graph.Subgraph, request *Request) {
	w.network, w.subgraph, w.request, w.traced = network, s, request, 0
	w.prices, w.tail = resize(w.prices, len(s.Head)), resize(w.tail, len(s.Head))
	for v := range uint32(s.Vertices()) {
		for edge := s.First[v]; edge < s.First[v+1]; edge++ {
			w.tail[edge], w.prices[edge] = v, math.Inf(1)
			if !request.Banned.Has(s.FirstEdge + int64(edge)) {
				w.prices[edge] = request.priceLabel(&network.Labels, s.Label(edge))
			}
		}
	}
	for _, dual := range within(s, request.EdgeDuals, func(v column.EdgeValue) int64 { return v.Edge }) {
		w.prices[dual.Edge-s.FirstEdge] -= dual.Value
	}
	for _, bounds := range w.ownBounds() {
		if bounds.Upper <= 0 {
			w.prices[bounds.Edge-s.FirstEdge] = math.Inf(1)
		}
	}
}

func (w *walker) ownBounds() []column.EdgeBounds {
	return within(w.subgraph, w.request.Bounds, func(b column.EdgeBounds) int64 { return b.Edge })
}

// within cuts a list in the order of the edges down to one subgraph.
func within[T any](s *graph.Subgraph, list []T, edge func(T) int64) []T {
	from := func(first int64) int {
		return sort.Search(len(list), func(i int) bool { return edge(list[i]) >= first })
	}
	return list[from(s.FirstEdge):from(s.FirstEdge+int64(len(s.Head)))]
}

// pathBound needs the forward tree. Each exit can gain on its own demand.
func (w *walker) pathBound() Response {
	response := emptyResponse()
	response.Least = w.forward.distance[0]
	if w.subgraph.Exits == nil {
		response.Gain = gain(w.subgraph.Supply, response.Least)
	}
	for _, exit := range w.subgraph.Exits {
		response.Gain += gain(exit.Demand, w.forward.distance[w.tail[exit.Edge]]+w.prices[exit.Edge])
	}
	return response
}

// pathThrough joins the two trees by an edge.
func (w *walker) pathThrough(edge uint32) Priced {
	s, path := w.subgraph, []uint32{edge}
	for v := w.tail[edge]; v != s.Source(); v = w.tail[path[len(path)-1]] {
		path = append(path, w.forward.link[v])
	}
	slices.Reverse(path)
	for v := s.Head[edge]; v != 0; v = s.Head[path[len(path)-1]] {
		path = append(path, w.backward.link[v])
	}
	return w.newColumn(path)
}

// hasRoom keeps a round linear in the subgraph, however long its paths are.
func (w *walker) hasRoom() bool { return w.traced < 100_000+10*len(w.prices) }

func (w *walker) newColumn(walk []uint32) Priced {
	w.traced += len(walk)
	edges, reduced := make([]int64, len(walk)), 0.0
	for k, edge := range walk {
		edges[k] = w.subgraph.FirstEdge + int64(edge)
		reduced += w.prices[edge]
	}
	return Priced{column.Along(w.network, edges), reduced}
}

// leaders tracks the best edge of each wanted row.
type leaders struct {
	// place is one more than a row's position in list, and all zero between subgraphs.
	place []int32
	list  []leader
}

type leader struct {
	row     int32
	edge    uint32
	reduced float64
}

func (w *walker) nominate(edge uint32, reduced float64) {
	l := &w.leaders
	if len(l.place) < len(w.request.Duals) {
		l.place = make([]int32, len(w.request.Duals))
	}
	rows, _ := w.network.Labels.Entries(w.subgraph.Label(edge))
	for _, row := range rows {
		switch place := l.place[row]; {
		case !w.request.Wanted[row]:
		case place == 0:
			l.list = append(l.list, leader{row, edge, reduced})
			l.place[row] = int32(len(l.list))
		case reduced < l.list[place-1].reduced:
			l.list[place-1] = leader{row, edge, reduced}
		}
	}
}

// take returns the leaders, best first, and starts afresh.
func (l *leaders) take() []leader {
	list := l.list
	for _, entry := range list {
		l.place[entry.row] = 0
	}
	l.list = l.list[:0]
	slices.SortStableFunc(list, func(a, b leader) int { return compare(a.reduced, b.reduced) })
	return list
}
