package main

import (
	"context"
	"slices"

	"scfsolver/core/solve"
)

// separator puts each node to the Python function of this name.
func (j *job) separator(name string) solve.Separator {
	return func(ctx context.Context, node *solve.Node) ([]solve.Cut, error) {
		arrays := outputs{}
		putSolution(arrays, node.Solution)
		reply, err := j.ask(ctx, call{name: name, body: map[string]any{"depth": node.Depth, "value": number(node.Objective)}, arrays: arrays}, nil)
		start, edges, weights := input[int64](reply, "start"), input[int64](reply, "edge"), input[float64](reply, "weight")
		lower, upper := input[float64](reply, "lower"), input[float64](reply, "upper")
		cuts := make([]solve.Cut, len(lower))
		for i := range cuts {
			cuts[i] = solve.Cut{Edges: edges[start[i]:start[i+1]], Weights: weights[start[i]:start[i+1]], Lower: lower[i], Upper: upper[i]}
		}
		return cuts, err
	}
}

func putCuts(out outputs, result *solve.InstanceResult) {
	if len(result.Cuts) == 0 {
		return
	}
	weights := make([][]float64, len(result.Cuts))
	for i, cut := range result.Cuts {
		weights[i] = cut.Weights
	}
	putLists(out, "cut_edge", "cut_start", result.Cuts, func(c *solve.Cut) []int64 { return c.Edges })
	putEach(out, "cut_lower", result.Cuts, func(c *solve.Cut) float64 { return c.Lower })
	putEach(out, "cut_upper", result.Cuts, func(c *solve.Cut) float64 { return c.Upper })
	put(out, "cut_weight", slices.Concat(weights...))
	put(out, "cut_dual", result.CutDuals)
}
