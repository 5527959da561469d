package solve_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/sample"
	"scfsolver/core/solve"
)

func dense(in *graph.Instance, s solve.Solution) []float64 {
	flow := make([]float64, len(in.Tail))
	for _, on := range s.Flow {
		flow[on.Edge] = on.Value
	}
	return flow
}

func violates(flow []float64, cut solve.Cut) bool {
	sum := 0.0
	for k, edge := range cut.Edges {
		sum += cut.Weights[k] * flow[edge]
	}
	return sum < cut.Lower-1e-5 || sum > cut.Upper+1e-5
}

// hidden returns constraints that most of an instance's optimal flow uses, and a separator that gives them away one by one.
func hidden(in *graph.Instance, random *rand.Rand) (cuts []solve.Cut, separator solve.Separator) {
	_, best := sample.Optimum(in)
	for range 3 {
		cut := solve.Cut{Lower: math.Inf(-1), Upper: float64(random.IntN(3) - 1)}
		for edge, flow := range best {
			if weight := float64(random.IntN(4) - 1); random.IntN(2) == 0 {
				cut.Edges, cut.Weights, cut.Upper = append(cut.Edges, int64(edge)), append(cut.Weights, weight), cut.Upper+weight*flow
			}
		}
		cuts = append(cuts, cut)
	}
	return cuts, func(_ context.Context, node *solve.Node) ([]solve.Cut, error) {
		if i := slices.IndexFunc(cuts, func(cut solve.Cut) bool { return violates(dense(in, node.Solution), cut) }); i >= 0 {
			return cuts[i : i+1], nil
		}
		return nil, nil
	}
}

func TestCutsGiveTheOptimumOfBruteForceOnAnyThreads(t *testing.T) {
	random, changed := rand.New(rand.NewPCG(1, 2)), 0
	for name, in := range sample.Instances(120) {
		cuts, separator := hidden(in, random)
		var values []float64
		for flow, objective := range sample.Solutions(in) {
			if !slices.ContainsFunc(cuts, func(cut solve.Cut) bool { return violates(flow, cut) }) {
				values = append(values, in.Sense()*objective)
			}
		}
		options := solve.DefaultOptions()
		options.Lazy, options.Threads, options.Keep = separator, 1, 1+random.IntN(3)
		options.Method = []string{solve.Auto, solve.Columns, solve.Compact}[random.IntN(3)]
		if random.IntN(2) == 0 {
			options.Cuts = separator
		}
		least := slices.Min(append(values, math.Inf(1)))
		options.Progress = func(e solve.Event) {
			if in.Sense()*e.Bound > least+1e-6 || in.Sense()*e.Objective < least-1e-6 {
				t.Errorf("%s: %g does not lie between %g and %g", name, in.Sense()*least, e.Bound, e.Objective)
			}
		}
		result, err := solve.Instance(t.Context(), in, options)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if changed += min(len(result.Cuts), 1); len(values) == 0 {
			if result.Status != solve.Infeasible || result.Explanation == "" {
				t.Errorf("%s: it is infeasible, and not %s (%s)", name, result.Status, result.Explanation)
			}
			continue
		}
		if result.Status != solve.Optimal || math.Abs(in.Sense()*result.Objective-least) > 1e-6 {
			t.Errorf("%s: %s at %g, and the optimum is %g", name, result.Status, result.Objective, in.Sense()*least)
		}
		for _, s := range result.Solutions {
			if slices.ContainsFunc(cuts, func(cut solve.Cut) bool { return violates(dense(in, s), cut) }) {
				t.Errorf("%s: a solution of %g is listed that Lazy rejects", name, s.Objective)
			}
		}
		options.Threads = 3
		again, err := solve.Instance(t.Context(), in, options)
		same := func(a, b solve.Solution) bool { return slices.Equal(a.Flow, b.Flow) }
		if err != nil || len(again.Cuts) != len(result.Cuts) || !slices.EqualFunc(again.Solutions, result.Solutions, same) {
			t.Errorf("%s: three threads give another result (%v)", name, err)
		}
	}
	if changed < 30 {
		t.Errorf("only %d instances got a cut", changed)
	}
}

// threeWays sends one unit over one of three edges, which cost 1, 2 and 3.
func threeWays() *graph.Instance {
	in := sample.Empty(2)
	in.Balance = []float64{1, -1}
	for cost := range 3 {
		sample.AddEdge(in, 0, 1, float64(cost+1), 1)
	}
	return in
}

func TestAFaultyAnswerEndsTheSolveAndKeepsTheBest(t *testing.T) {
	open := math.Inf(-1)
	for cause, cut := range map[string]solve.Cut{
		"edge 3 does not exist":    {Edges: []int64{3}, Lower: open},
		"edge 0 is repeated":       {Edges: []int64{0, 1, 0}, Lower: open},
		"1 weights for 2 edges":    {Edges: []int64{0, 1}, Weights: []float64{1}, Lower: open},
		"weight NaN of edge 0":     {Edges: []int64{0}, Weights: []float64{math.NaN()}, Lower: open},
		"2 to 1 is not a range":    {Edges: []int64{0}, Lower: 2, Upper: 1},
		"excludes the best":        {Edges: []int64{2}, Lower: open},
		"the separator has failed": {},
	} {
		options := solve.DefaultOptions()
		options.Initial = []column.Route{{Edges: []int64{2}, Flow: 1}}
		options.Cuts = func(context.Context, *solve.Node) ([]solve.Cut, error) {
			if cut.Edges == nil {
				return nil, errors.New(cause)
			}
			return []solve.Cut{cut}, nil
		}
		if _, err := solve.Instance(t.Context(), threeWays(), options); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: the error is %v", cause, err)
		}
		options.Salvage = true
		result, err := solve.Instance(t.Context(), threeWays(), options)
		if err != nil || result.Fault == nil || result.Status != solve.Feasible || result.Objective != 3 || result.Bound != 1 || len(result.Cuts) > 0 {
			t.Errorf("%s: the result is %+v (%v)", cause, result, err)
		}
	}
}

func TestEndlessCutsEndASolveWithoutATimeLimit(t *testing.T) {
	in := sample.Empty(1)
	sample.AddEdge(in, 0, 0, 1, math.Inf(1))
	options := solve.DefaultOptions()
	options.Threads, options.Method = 1, solve.Columns
	options.Lazy = func(_ context.Context, node *solve.Node) ([]solve.Cut, error) {
		return []solve.Cut{{Edges: []int64{0}, Lower: node.Objective + 1, Upper: math.Inf(1)}}, nil
	}
	result, err := solve.Instance(t.Context(), in, options)
	if err != nil || result.Status != solve.Unknown || result.Bound != 999 || !strings.Contains(result.Warnings[0], "after 1000 rounds") {
		t.Errorf("the result is %s with the bound %g: %v (%v)", result.Status, result.Bound, result.Warnings, err)
	}
}

func TestKeptSolutionsAreDistinctFeasibleAndInOrder(t *testing.T) {
	several := 0
	for name, in := range sample.Instances(60) {
		options := solve.DefaultOptions()
		options.Keep, options.Threads = 4, 1
		result, err := solve.Instance(t.Context(), in, options)
		if err != nil || len(result.Solutions) > 4 || result.Solved() && result.Solutions[0].Objective != result.Objective {
			t.Fatalf("%s: %+v (%v)", name, result, err)
		}
		found := 0
		for flow, objective := range sample.Solutions(in) {
			if slices.ContainsFunc(result.Solutions, func(s solve.Solution) bool {
				return slices.Equal(dense(in, s), flow) && math.Abs(s.Objective-objective) < 1e-9
			}) {
				found++
			}
		}
		inOrder := slices.IsSortedFunc(result.Solutions, func(a, b solve.Solution) int { return cmp.Compare(in.Sense()*a.Objective, in.Sense()*b.Objective) })
		if found != len(result.Solutions) || !inOrder {
			t.Errorf("%s: %d of these are distinct solutions: %v", name, found, result.Solutions)
		}
		several += found / 4
	}
	if several < 10 {
		t.Errorf("only %d instances have four solutions", several)
	}
}
