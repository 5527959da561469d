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
	// Ceiling limits a patch.
	Ceiling float64
	// Effort and Aims are for labelling.
	Effort labelling.Effort
	Aims   map[int64]labelling.Aim
}

type step uint8

const (
	// walkEach prices the subgraphs without rules one by one.
	walkEach step = iota
	setLabels
	// passExactly reads the whole graph for its least costs and the best path from each start.
	passExactly
	// drawWide reads it for the least costs and a wide focus, and goes on as offerNarrow does.
	drawWide
	// offerNarrow draws a narrow focus from the wide one, as if there were no other share.
	offerNarrow
	// drawCore draws the core that Wide names, and reports its size as that of a wide focus.
	drawCore
	// cutPatch offers the part of that core that is under the Ceiling.
	cutPatch
)

// drawing is the recipe of a wide focus. It is immutable.
type drawing struct {
	// Session and Number name it.
	Session, Number int64
	Breadth         float64
	// Request is nil in the order that first draws it, which has the same.
	Request *Request
	// Core, if set, is what it is drawn from.
	Core *coreRecipe
}

// Report answers an order, by subgraph.
type Report map[int64]*finding

type finding struct {
	// Response travels without its columns, which are in Sent.
	Response
	Sent     sentColumns
	Labelled labelling.Result
	// WideSize is that of the subgraph's wide focus, and 0 without one.
	WideSize int64
	Offer    *offer
}

// sentColumns has only what the receiver cannot work out.
type sentColumns []sentColumn

type sentColumn struct {
	Reduced float64
	Edges   []uint32
	// Tariffs is nil unless they are on vertices, since the receiver may then have only an outline.
	Tariffs []int32
}

func sendColumns(network *graph.Network, s *graph.Subgraph, columns []Priced) sentColumns {
	sent := make(sentColumns, len(columns))
	for i, c := range columns {
		for _, edge := range c.Edges {
			sent[i].Edges = append(sent[i].Edges, uint32(edge-s.FirstEdge))
		}
		if sent[i].Reduced = c.Reduced; s.VertexTariff != nil {
			sent[i].Tariffs = c.Tariffs(network)
		}
	}
	return sent
}

func (sent sentColumns) received(network *graph.Network, s *graph.Subgraph) (columns []Priced) {
	for _, c := range sent {
		edges := make([]int64, len(c.Edges))
		for k, edge := range c.Edges {
			edges[k] = s.FirstEdge + int64(edge)
		}
		if c.Tariffs == nil {
			c.Tariffs = column.Tariffs(network, edges)
		}
		columns = append(columns, Priced{column.Collecting(network, edges, c.Tariffs), c.Reduced})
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
