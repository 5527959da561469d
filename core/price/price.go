// Package price is the pricing solver: it finds paths and cycles of low reduced cost, and with
// an exact pass proves how low that cost can be. It is the only part of column generation that
// reads the graph.
//
// For duals y of legal sign, every solution costs at least
//
//	sum(max(y, 0)*lower + min(y, 0)*upper) + Response.Gain
package price

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Pricer answers pricing requests. It need not be safe for concurrent use.
type Pricer interface {
	Price(ctx context.Context, request *Request) (Response, error)
}

// Request is self-contained: the meaning of the answer does not depend on earlier requests.
type Request struct {
	// Duals has an entry per row of the network.
	Duals []float64
	// CostWeight is 1, or 0 to ignore costs.
	CostWeight float64
	// Wanted marks the rows for which a good column is sought.
	Wanted []bool
	// Closed, if not nil, marks the rows that no column may enter.
	Closed []bool
	// Room, if not nil, is the most weight that a column should have in each row. It only steers.
	Room []float64

	// EdgeDuals and Bounds are in the order of the edges. Bounds replace the network's own on
	// edges of Parallel subgraphs; elsewhere only an upper bound of 0 matters.
	EdgeDuals []column.EdgeValue
	Bounds    []column.EdgeBounds
	Banned    column.EdgeSet
	// Held marks edges of Parallel subgraphs that the caller already has as columns.
	Held column.EdgeSet

	// Below is the reduced cost that columns must stay under. Minus infinity asks for none.
	Below float64
	// Promising is the reduced cost up to which a path may well matter in the next rounds.
	Promising float64
	// Negligible is a sum of reduced costs that is not worth a dearer search.
	Negligible float64
	// Noise is the size of a reduced cost that is only rounding error.
	Noise float64
	// Exact demands a bound.
	Exact bool
	// Effort is the caller's work since its last request, which the pricer may match.
	Effort int64
	// Budget is work that an exact pass may take, if that is more than the pricer would give it.
	Budget int64
	// Diving tells that the caller needs no convergence, as in a dive, so stale selections serve longer.
	Diving bool
	// Part is the share of the rows that the caller's region has, or zero for all.
	Part float64
}

// Response is the result of one pricing pass.
type Response struct {
	Columns []Priced
	// Least is the lowest reduced cost that was seen, and minus infinity with a negative cycle.
	Least float64
	// Exact tells that no column was overlooked in Least and Gain.
	Exact bool
	// Loose tells that an exact pass was too dear to finish: Least and Gain are valid, but may be far too low.
	Loose bool
	// Persists tells that such a pass found no column, and that the next will be given more work.
	Persists bool
	// Unfocused tells that this pricer searches all paths in every pass. It has no focus of good ones that
	// would make a pass cheap, and keep wild duals from bringing extreme columns.
	Unfocused bool
	// Gain is the least total reduced cost of any flow that the subgraphs allow.
	Gain float64
	// Work counts the vertices and edges read.
	Work int64
}

// Priced is a column with its reduced cost.
type Priced struct {
	*column.Column
	Reduced float64
}

func emptyResponse() Response { return Response{Least: math.Inf(1), Exact: true} }

func (r *Response) include(part Response) {
	r.Columns = append(r.Columns, part.Columns...)
	r.Least, r.Exact = min(r.Least, part.Least), r.Exact && part.Exact
	r.Loose, r.Persists = r.Loose || part.Loose, r.Persists || part.Persists
	r.Gain += part.Gain
	r.Work += part.Work
}

// gain is what `flow` units can save on paths of a reduced cost.
func gain(flow, reduced float64) float64 {
	if reduced >= 0 || flow == 0 {
		return 0
	}
	return flow * reduced
}

func (r *Request) touchesEdges() bool { return len(r.EdgeDuals)+len(r.Bounds)+len(r.Banned) > 0 }

// weigh returns what a rule's cost counts. An infinite one forbids, also where costs are ignored.
func (r *Request) weigh(cost float64) float64 {
	if cost > math.MaxFloat64 {
		return cost
	}
	return r.CostWeight * cost
}

// priceTariff returns a tariff's reduced cost.
func (r *Request) priceTariff(table *graph.Tariffs, tariff int32) float64 {
	reduced := r.CostWeight * table.Cost[tariff]
	for k := table.Start[tariff]; k < table.Start[tariff+1]; k++ {
		row := table.Row[k]
		if r.Closed != nil && r.Closed[row] {
			return math.Inf(1)
		}
		reduced -= table.Weight[k] * r.Duals[row]
	}
	return reduced
}
