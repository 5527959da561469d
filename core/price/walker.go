package price

import (
	"context"
	"math"
	"slices"
	"sort"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/queue"
)

// walker prices one subgraph at a time, with a price on every edge. It reuses its arrays.
type walker struct {
	network *graph.Network
	sheet
	request *Request

	prices  []float64
	ownTail []uint32
	// forward holds paths from the source, backward paths to the sink.
	forward, backward tree
	potential         []float64
	settled           []bool
	frontier          queue.Queue[uint32]
	leaders           ranking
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

// The work of pricing an edge with a tariff of its own, and each entry of a long tariff.
const labelWork, entryWork = 8, 4

func whole(network *graph.Network, s *graph.Subgraph) sheet {
	return sheet{subgraph: s, table: &network.Tariffs}
}

func (w *walker) price(ctx context.Context, network *graph.Network, on sheet, request *Request) (response Response, err error) {
	s := on.subgraph
	if s.Shape == graph.Acyclic {
		w.open(network, on, request)
		return w.priceAcyclic(), nil
	}
	if w.load(network, on, request); s.Shape == graph.Parallel {
		response = w.priceParallel()
	} else {
		response, err = w.priceCyclic(ctx)
	}
	response.Work = labelWork * int64(len(s.Head)+s.Vertices())
	if s.Shape == graph.Parallel && len(s.Head) > 0 { // its tariffs are long, and lie side by side
		response.Work += entryWork * (w.table.Start[s.Tariff(uint32(len(s.Head)-1))+1] - w.table.Start[s.Tariff(0)])
	}
	return response, err
}

// open turns to a sheet, and leaves its edges without prices.
func (w *walker) open(network *graph.Network, on sheet, request *Request) {
	w.network, w.sheet, w.traced = network, on, 0
	if w.prices = resize(w.prices, len(on.subgraph.Head)); on.tail == nil {
		w.ownTail = on.subgraph.Tails(w.ownTail)
		w.tail = w.ownTail
	}
	w.request = request
}

// load also prices every edge.
func (w *walker) load(network *graph.Network, on sheet, request *Request) {
	w.open(network, on, request)
	w.priceEdges(0, uint32(len(w.prices)))
}

// number returns an edge's number in the network.
func (w *walker) number(edge uint32) int64 {
	if w.origin != nil {
		edge = w.origin[edge]
	}
	return w.subgraph.FirstEdge + int64(edge)
}

// priceEdges gives a range of edges their reduced costs, which are infinite where no flow may go.
// It spells out priceTariff, as a call for each edge would double its time.
func (w *walker) priceEdges(from, to uint32) {
	s, r, t := w.subgraph, w.request, w.table
	cost, start, rows, weights, duals, closed, weight := t.Cost, t.Start, t.Row, t.Weight[:len(t.Row)], r.Duals, r.Closed, r.CostWeight
	for edge := from; edge < to; edge++ {
		tariff := s.Tariff(edge)
		reduced := weight * cost[tariff]
		for k, end := start[tariff], start[tariff+1]; k < end; k++ {
			if closed != nil && closed[rows[k]] {
				reduced = math.Inf(1)
				break
			}
			reduced -= weights[k] * duals[rows[k]]
		}
		w.prices[edge] = reduced
	}
	if r.touchesEdges() && from < to {
		w.restrictEdges(from, to)
	}
}

func (w *walker) restrictEdges(from, to uint32) {
	r := w.request
	for edge := from; edge < to && r.Banned != nil; edge++ {
		if r.Banned.Has(w.number(edge)) {
			w.prices[edge] = math.Inf(1)
		}
	}
	first, end := w.number(from), w.number(to-1)+1
	for _, dual := range within(first, end, r.EdgeDuals, func(v column.EdgeValue) int64 { return v.Edge }) {
		if edge, held := w.find(dual.Edge); held {
			w.prices[edge] -= dual.Value
		}
	}
	for _, bounds := range within(first, end, r.Bounds, boundedEdge) {
		if edge, held := w.find(bounds.Edge); held && bounds.Upper <= 0 {
			w.prices[edge] = math.Inf(1)
		}
	}
}

// find undoes number, and tells whether the sheet has that edge.
func (w *walker) find(number int64) (edge int, held bool) {
	if edge = int(number - w.subgraph.FirstEdge); w.origin == nil {
		return edge, true
	}
	return slices.BinarySearch(w.origin, uint32(edge))
}

func boundedEdge(b column.EdgeBounds) int64 { return b.Edge }

// within cuts a list in the order of the edges down to a range.
func within[T any](first, end int64, list []T, edge func(T) int64) []T {
	from := func(first int64) int {
		return sort.Search(len(list), func(i int) bool { return edge(list[i]) >= first })
	}
	return list[from(first):from(end)]
}

// pathBound needs the forward tree. Each exit can gain on its own demand.
func (w *walker) pathBound() Response {
	response := emptyResponse()
	response.Least = w.forward.distance[0]
	if w.subgraph.Exits == nil {
		response.Gain = gain(w.subgraph.Supply, response.Least)
	}
	for _, exit := range w.subgraph.Exits {
		if before := w.forward.distance[w.tail[exit.Edge]]; !math.IsInf(before, 1) {
			response.Gain += gain(exit.Demand, before+w.prices[exit.Edge])
		}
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
		edges[k] = w.number(edge)
		reduced += w.prices[edge]
	}
	return Priced{column.Along(w.network, edges), reduced}
}

// nominate offers an edge to the leaders of its wanted rows.
func (w *walker) nominate(edge uint32, reduced float64) {
	rows, _ := w.table.Entries(w.subgraph.Tariff(edge))
	for _, row := range rows {
		if w.request.Wanted[row] {
			w.leaders.offer(candidate{through: reduced, key: row, at: edge})
		}
	}
}
