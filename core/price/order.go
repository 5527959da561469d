package price

import (
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/labelling"
)

// Order asks a Share for one step of pricing on its subgraphs, which it knows by their FirstEdge.
// It is self-contained: what the share remembers of earlier orders only saves work.
type Order struct {
	Step step
	// Session tells the pricers of one network apart.
	Session int64
	Request *Request
	// Breadth widens the foci, and Wide says which wide focus the step draws or reads.
	Breadth float64
	Wide    *drawing
	// SendWide asks for the wide focus itself, in place of an offer.
	SendWide bool
	// Effort and Aims are for labelling.
	Effort labelling.Effort
	Aims   map[int64]labelling.Aim
}

type step uint8

const (
	// walkExplicit and walkStated price subgraphs one by one: those with tariffs on edges, or all without rules.
	walkExplicit step = iota
	walkStated
	setLabels
	// passExactly reads the whole graph for its least costs and the best path from each start.
	passExactly
	// drawWide reads it for the least costs and a wide focus, and goes on as offerNarrow does.
	drawWide
	// offerNarrow draws a narrow focus from the wide one, as if there were no other share.
	offerNarrow
)

// drawing is the recipe of a wide focus. It is immutable.
type drawing struct {
	// Session and Number name it.
	Session, Number int64
	Breadth         float64
	// Request is nil in the order that first draws it, which has the same.
	Request *Request
}

// Report answers an order, by subgraph.
type Report map[int64]*finding

type finding struct {
	Least, Gain float64
	Exact       bool
	Work        int64
	Columns     sentColumns
	Labelled    labelling.Result
	// WideSize is that of the subgraph's wide focus, and 0 without one.
	WideSize int64
	Offer    *offer
}

func findingOf(s *graph.Subgraph, r Response) *finding {
	return &finding{Least: r.Least, Gain: r.Gain, Exact: r.Exact, Work: r.Work, Columns: sendColumns(s, r.Columns)}
}

func (f *finding) response(network *graph.Network, s *graph.Subgraph) Response {
	return Response{Columns: f.Columns.received(network, s), Least: f.Least, Exact: f.Exact, Gain: f.Gain, Work: f.Work}
}

// sentColumns has only what the receiver cannot work out.
type sentColumns struct {
	Reduced []float64
	Lengths []int
	Edges   []uint32
	Tariffs []int32
}

func sendColumns(s *graph.Subgraph, columns []Priced) (sent sentColumns) {
	for _, c := range columns {
		sent.Reduced, sent.Lengths = append(sent.Reduced, c.Reduced), append(sent.Lengths, len(c.Edges))
		for _, edge := range c.Edges {
			local := uint32(edge - s.FirstEdge)
			if sent.Edges = append(sent.Edges, local); s.VertexTariff != nil { // it may be an outline there
				sent.Tariffs = append(sent.Tariffs, s.Tariff(local))
			}
		}
	}
	return sent
}

func (sent sentColumns) received(network *graph.Network, s *graph.Subgraph) (columns []Priced) {
	from := 0
	for i, length := range sent.Lengths {
		edges := make([]int64, length)
		for k, edge := range sent.Edges[from : from+length] {
			edges[k] = s.FirstEdge + int64(edge)
		}
		if s.Outline != nil {
			columns = append(columns, Priced{column.WithTariffs(&network.Tariffs, edges, sent.Tariffs[from:from+length]), sent.Reduced[i]})
		} else {
			columns = append(columns, Priced{column.Along(network, edges), sent.Reduced[i]})
		}
		from += length
	}
	return columns
}

// forTariffs returns an immutable copy of what a request says about tariffs.
func (r *Request) forTariffs() *Request {
	return &Request{
		Duals: slices.Clone(r.Duals), Wanted: slices.Clone(r.Wanted), Closed: slices.Clone(r.Closed),
		CostWeight: r.CostWeight, Below: r.Below, Promising: r.Promising,
	}
}
