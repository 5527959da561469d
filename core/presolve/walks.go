package presolve

import (
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Walks returns paths in the instance's numbering, and the bypasses with what those leave them.
func (r *Reduced) Walks(paths []column.Path, relaxed bool) (walks []graph.Walk) {
	for _, path := range paths {
		if !relaxed {
			path.Flow = math.Round(path.Flow)
		}
		if edges := r.Edges(path.Column); path.Flow > 0 && len(edges) > 0 {
			walk := graph.Walk{Edges: edges, Flow: path.Flow, IsCycle: path.IsCycle}
			walk.Surcharge = r.surcharge(edges)
			walks = append(walks, walk)
		}
	}
	flow := r.Flow(paths, relaxed)
	for _, b := range r.bypasses {
		if flow[b.edge] > 0 {
			walks = append(walks, graph.Walk{Edges: []int64{int64(b.edge)}, Flow: flow[b.edge]})
		}
	}
	return walks
}

func (r *Reduced) surcharge(edges []int64) float64 {
	if r.rules == nil {
		return 0
	}
	moves := make([]int32, len(edges))
	for k, edge := range edges {
		moves[k] = r.moves[edge]
	}
	return r.rules.Cost(moves)
}
