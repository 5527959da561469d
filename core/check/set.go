package check

import "scfsolver/core/graph"

// Holds tells whether a weighted sum of flows lies within bounds, exactly as Flow judges a hard set.
func Holds(in *graph.Instance, flow []float64, relaxed bool, edges []int64, weights []float64, lower, upper float64) bool {
	var total sum
	for k, edge := range edges {
		total.add(weights[k], flow[edge], relaxed || in.Domain[edge] == graph.Real)
	}
	return !total.outside(lower, upper)
}
