package sample

import (
	"iter"
	"math"
	"slices"

	"scfsolver/core/graph"
)

// Solutions yields each whole flow that is feasible, with its objective. It ignores rules. An edge
// without a capacity carries at most the total supply, which loses nothing unless it is on a cycle.
func Solutions(in *graph.Instance) iter.Seq2[[]float64, float64] {
	supply, lastEdge := 0.0, slices.Repeat([]int{-1}, len(in.Balance))
	for _, balance := range in.Balance {
		supply += max(balance, 0)
	}
	for edge, tail := range in.Tail {
		lastEdge[tail], lastEdge[in.Head[edge]] = edge, edge
	}
	return func(yield func([]float64, float64) bool) {
		flow, excess := make([]float64, len(in.Tail)), slices.Clone(in.Balance)
		var extend func(edge int) bool
		extend = func(edge int) bool {
			for v, last := range lastEdge {
				if last < edge && excess[v] != 0 {
					return true
				}
			}
			if edge == len(flow) {
				objective, feasible := judgeSets(in, flow)
				return !feasible || yield(slices.Clone(flow), objective)
			}
			tail, head, most := in.Tail[edge], in.Head[edge], in.Upper(edge)
			if math.IsInf(most, 1) {
				most = supply
			}
			for flow[edge] = math.Ceil(in.Lower[edge]); flow[edge] <= most; flow[edge]++ {
				excess[tail] -= flow[edge]
				excess[head] += flow[edge]
				more := extend(edge + 1)
				excess[tail] += flow[edge]
				if excess[head] -= flow[edge]; !more {
					return false
				}
			}
			return true
		}
		extend(0)
	}
}

func judgeSets(in *graph.Instance, flow []float64) (objective float64, feasible bool) {
	for edge, cost := range in.Cost {
		objective += cost * flow[edge]
	}
	for set, penalty := range in.Sets.Penalty {
		activity := 0.0
		edges, weights := in.Sets.Entries(set)
		for k, edge := range edges {
			activity += weights[k] * flow[edge]
		}
		if violation := max(in.Sets.Lower[set]-activity, activity-in.Sets.Upper[set]); violation > 0 {
			if math.IsInf(penalty, 1) {
				return 0, false
			}
			objective += in.Sense() * penalty * violation
		}
	}
	return objective, true
}

// Optimum returns the best objective, in the instance's sense, and a flow that has it or nil.
func Optimum(in *graph.Instance) (objective float64, flow []float64) {
	objective = in.Sense() * math.Inf(1)
	for solution, value := range Solutions(in) {
		if in.Sense()*value < in.Sense()*objective {
			objective, flow = value, solution
		}
	}
	return objective, flow
}

// Feasible tells whether there is a solution if only some of the sets hold.
func Feasible(in *graph.Instance, sets []int) bool {
	fewer := *in
	fewer.Sets.Penalty = make([]float64, in.Sets.Count())
	for _, set := range sets {
		fewer.Sets.Penalty[set] = in.Sets.Penalty[set]
	}
	for range Solutions(&fewer) {
		return true
	}
	return false
}
