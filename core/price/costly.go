package price

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Costly returns the integer edges where one unit of flow raises the request's bound by more
// than slack, and those that no path can use. No solution within slack of that bound has them.
// It finds none unless the whole graph is here.
func (p *Builtin) Costly(ctx context.Context, request *Request, slack float64) (column.EdgeSet, error) {
	if p.network.Remote != nil {
		return nil, nil
	}
	costly := column.NewEdgeSet(p.network.Edges())
	return costly, p.ReducedCosts(ctx, request, func(edge int64, reduced float64) {
		if reduced > slack {
			costly.Add(edge)
		}
	})
}

// ReducedCosts visits the integer edges that need carry no flow, in order, with the least that one
// unit on each adds to the request's bound. The whole graph must be here.
func (p *Builtin) ReducedCosts(ctx context.Context, request *Request, visit func(edge int64, reduced float64)) error {
	w := &p.walkers[0]
	for _, s := range p.network.Subgraphs {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.load(p.network, whole(p.network, s), request)
		for edge, move := range s.Move {
			w.prices[edge] += request.weigh(s.Rules.Moves[move].LeastCost)
		}
		reduced, err := w.reducedCosts(ctx)
		if err != nil {
			return err
		}
		for edge := range s.Head {
			number := s.FirstEdge + int64(edge)
			if lower, _ := p.network.Bounds(number); lower == 0 && p.network.Integer(number) {
				visit(number, reduced(edge))
			}
		}
	}
	return nil
}

// reducedCosts returns a function for the least that a unit of flow on an edge adds to the bound.
func (w *walker) reducedCosts(ctx context.Context) (func(edge int) float64, error) {
	switch w.subgraph.Shape {
	case graph.Parallel:
		return func(edge int) float64 { return w.prices[edge] }, nil
	case graph.Acyclic:
		w.growTrees(false)
		return w.through, nil
	}
	cycles, _, err := w.findPotentials(ctx)
	if err != nil || len(cycles) > 0 {
		return func(int) float64 { return 0 }, err
	}
	w.dijkstraForward()
	return func(edge int) float64 {
		before, head := w.forward.distance[w.tail[edge]], w.subgraph.Head[edge]
		if math.IsInf(before, 1) || head == 0 || math.IsInf(w.prices[edge], 1) {
			return 0
		}
		return before + w.prices[edge] - w.forward.distance[head]
	}, nil
}
