package price

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/flow"
	"scfsolver/core/graph"
)

// Tolls returns duals of capacities that leave no cycle negative, once they are added to a request's.
// They come from a cheapest flow within the capacities, and so cost its bound as little as any could.
// They are in the order of the edges, and incomplete where a negative cycle has no capacity.
func (p *Builtin) Tolls(ctx context.Context, request *Request, capacity func(edge int64, tariff int32) float64) (tolls []column.EdgeValue, work int64, err error) {
	w := &p.walkers[0]
	for _, s := range p.network.Subgraphs {
		if s.Shape != graph.Cyclic {
			continue
		}
		w.load(p.network, whole(p.network, s), request)
		arcs := make([]flow.Arc, len(s.Head))
		for edge, head := range s.Head {
			arcs[edge] = flow.Arc{Tail: int32(w.tail[edge] % s.Source()), Head: int32(head)}
			if !math.IsInf(w.prices[edge], 1) {
				arcs[edge].Cost, arcs[edge].Upper = w.prices[edge], capacity(w.number(uint32(edge)), s.EdgeTariff[edge])
			}
		}
		for _, exit := range s.Exits {
			arcs[exit.Edge].Upper = min(arcs[exit.Edge].Upper, exit.Demand)
		}
		work += circulationWork * int64(len(arcs))
		_, potentials, err := flow.Circulate(ctx, s.Vertices(), arcs)
		if potentials == nil {
			return nil, work, err
		}
		for edge, arc := range arcs {
			reduced := arc.Cost + potentials[arc.Tail] - potentials[arc.Head]
			if inner := arc.Tail != 0 && arc.Head != 0; inner && reduced < 0 && !math.IsInf(w.prices[edge], 1) && !math.IsInf(arc.Upper, 1) {
				tolls = append(tolls, column.EdgeValue{Edge: w.number(uint32(edge)), Value: reduced})
			}
		}
	}
	return tolls, work, nil
}

// circulationWork is about what the network simplex method takes for each edge.
const circulationWork = 500
