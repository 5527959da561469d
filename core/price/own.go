package price

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/column"
)

// Own is a user's pricer. It returns routes of low reduced cost, and claims to be exact if none
// that it left out is both below the threshold and better than its best. Their flows are ignored.
type Own func(ctx context.Context, question *Question) (routes []column.Route, exact bool, err error)

// Question is a Request in the user's numbering. It always minimises: the costs of a problem that
// maximises are negated. It may be used until the pricer returns.
type Question struct {
	// CostWeight is 1, or 0 while only feasibility matters.
	CostWeight float64
	// Threshold is the reduced cost that a route must stay under to be of use.
	Threshold float64

	request    *Request
	translator *column.Translator
}

// Duals returns a dual for each set.
func (q *Question) Duals() []float64 {
	return q.translator.SetDuals(&column.Certificate{Rows: q.request.Duals, Edges: q.request.EdgeDuals}, q.CostWeight)
}

// Closed lists the sets that fixing has filled, so that no route may enter them.
func (q *Question) Closed() (closed []int64) {
	_, sets := q.translator.Size()
	for set := range sets {
		if at := q.translator.Set(set); at.IsRow && q.request.Closed != nil && q.request.Closed[at.Index] {
			closed = append(closed, int64(set))
		}
	}
	return closed
}

// Prices returns the parts of a route's reduced cost; see column.Numbering. An edge that may
// carry no more flow costs infinity.
func (q *Question) Prices() (edges, ends []float64) {
	return q.translator.Prices(q.request.Duals, q.priceEdge)
}

func (q *Question) priceEdge(edge int64) float64 {
	subgraph, local := q.translator.Network.Locate(edge)
	return q.priceLink(edge, subgraph.Tariff(local))
}

func (q *Question) priceLink(edge int64, tariff int32) float64 {
	r := q.request
	at, bounded := slices.BinarySearchFunc(r.Bounds, edge, func(b column.EdgeBounds, edge int64) int { return cmp.Compare(b.Edge, edge) })
	if r.Banned.Has(edge) || bounded && r.Bounds[at].Upper <= 0 {
		return math.Inf(1)
	}
	return r.priceTariff(&q.translator.Network.Tariffs, tariff) - column.ValueAt(r.EdgeDuals, edge)
}

// priceColumn goes by the column's own cost, which may be more than that of its edges.
func (q *Question) priceColumn(c *column.Column) float64 {
	reduced := q.CostWeight*c.Cost - c.Worth(q.request.Duals)
	tariffs := c.Tariffs(q.translator.Network)
	for k, edge := range c.Edges {
		if math.IsInf(q.priceLink(edge, tariffs[k]), 1) {
			return math.Inf(1)
		}
		reduced -= column.ValueAt(q.request.EdgeDuals, edge)
	}
	return reduced
}

// Supervised lets a user's pricer find the columns, and takes nothing from it on trust. Routes are
// checked and priced again, and every bound comes from a pass of the built-in pricer.
type Supervised struct {
	Own        Own
	Translator *column.Translator
	// Refuted counts the claims of exactness that proved wrong.
	Refuted int
}

// ownWork stands for a call of the user's pricer, whose true work is unknown.
const ownWork = 200_000

// Price answers a request. The built-in pricer runs if the request demands a bound, if the user's
// finds nothing, and to certify its claim of exactness.
func (s *Supervised) Price(ctx context.Context, builtin Pricer, request *Request) (Response, error) {
	if request.Exact {
		return builtin.Price(ctx, request)
	}
	question := &Question{request.CostWeight, request.Below, request, s.Translator}
	routes, claimed, err := s.Own(ctx, question)
	if err != nil {
		return Response{}, err
	}
	paths, err := s.Translator.Paths(routes)
	if err != nil {
		return Response{}, fmt.Errorf("the pricer's %w", err)
	}
	own, bestNew := Response{Least: math.Inf(1), Work: ownWork}, math.Inf(1)
	for _, path := range paths {
		reduced := question.priceColumn(path.Column)
		own.Least, own.Work = min(own.Least, reduced), own.Work+8*int64(len(path.Edges))
		if reduced < request.Below && !request.Held.Has(path.Edges[0]) {
			own.Columns, bestNew = append(own.Columns, Priced{path.Column, reduced}), min(bestNew, reduced)
		}
	}
	if !claimed && len(own.Columns) > 0 {
		return own, nil
	}
	second := *request
	second.Exact = claimed
	response, err := builtin.Price(ctx, &second)
	if err != nil {
		return response, err
	}
	// What the user's pricer missed must enter too: an exact pass that adds nothing ends a solve.
	missed := slices.DeleteFunc(response.Columns, func(c Priced) bool { return c.Reduced >= bestNew-request.Noise })
	if claimed && refutes(missed, min(own.Least, request.Below), request) {
		s.Refuted++
	}
	response.Columns, response.Work = append(own.Columns, missed...), response.Work+own.Work
	return response, nil
}

// A user's pricer may be off by claimShare of a column's costs, and claimNoise times the noise.
const claimShare, claimNoise = 1e-6, 1e3

// refutes tells whether a column beats the best that was claimed by more than rounding can. Of
// cycles the best is hard to find, so any one will do.
func refutes(columns []Priced, claimed float64, request *Request) bool {
	return slices.ContainsFunc(columns, func(c Priced) bool {
		margin := claimShare*(math.Abs(c.Cost)+math.Abs(c.Reduced)) + claimNoise*request.Noise
		return c.Reduced+margin < min(claimed, 0) && (!c.IsCycle || claimed >= request.Below)
	})
}
