package relax

import (
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// AllDuals returns the master's duals with one for each edge whose bounds or groups have any. That includes the
// edges that are columns by themselves: where a reduced cost presses one against a bound, it is the bound's dual.
func (r *Relaxation) AllDuals() *column.Certificate {
	duals := r.Duals()
	charges := duals.OnEdges()
	var singles []column.EdgeValue
	tariffs := &r.network.Tariffs
	for _, s := range r.network.Subgraphs {
		for k := 0; s.Shape == graph.Parallel && k < s.Edges(); k++ {
			edge, tariff := s.FirstEdge+int64(k), s.Tariff(uint32(k))
			reduced := tariffs.Cost[tariff] - column.ValueAt(charges, edge)
			rows, weights := tariffs.Entries(tariff)
			for i, row := range rows {
				reduced -= weights[i] * duals.Rows[row]
			}
			if own := r.boundsOf(edge); reduced > 0 && own.Lower > 0 || reduced < 0 && !math.IsInf(own.Upper, 1) {
				singles = append(singles, column.EdgeValue{Edge: edge, Value: reduced})
			}
		}
	}
	return &column.Certificate{Rows: duals.Rows, Edges: column.SumByEdge(append(singles, charges...))}
}
