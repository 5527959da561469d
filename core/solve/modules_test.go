package solve_test

import (
	"context"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/graph"
	"scfsolver/core/pool"
	"scfsolver/core/price"
	"scfsolver/core/solve"
)

// solveTriangle covers the sides of a triangle by its corners, which are the edges 0 to 2 and
// cost 10, 11 and 12. The relaxation takes half of each. Edge 3 carries the spare flow.
func solveTriangle(change func(*solve.Options)) *solve.InstanceResult {
	options, unbounded := solve.DefaultOptions(), slices.Repeat([]float64{math.Inf(1)}, 3)
	change(&options)
	result, err := solve.Instance(context.Background(), &graph.Instance{
		Balance: []float64{3, -3}, Tail: []int64{0, 0, 0, 0}, Head: []int64{1, 1, 1, 1}, Cost: []float64{10, 11, 12, 0},
		Lower: make([]float64, 4), Capacity: []float64{1, 1, 1, 3}, Domain: slices.Repeat([]graph.Domain{graph.Integer}, 4),
		Sets: graph.Sets{
			Start: []int64{0, 2, 4, 6}, Edge: []int64{0, 1, 1, 2, 2, 0}, Weight: slices.Repeat([]float64{1}, 6),
			Lower: []float64{1, 1, 1}, Upper: unbounded, Penalty: unbounded,
		},
	}, options)
	if err != nil {
		panic(err)
	}
	return result
}

// A rule that only branches ends with a proof.
func ExampleOptions_fixing() {
	result := solveTriangle(func(options *solve.Options) {
		options.Fixing = []solve.Fixer{{Rule: func(_ context.Context, step *fix.Step) error {
			fmt.Println("estimate", step.Estimate(), "flows", step.PathFlows())
			_, err := step.Branch(fix.Selection{Edges: []int64{2}}, fix.Up)
			return err
		}}}
	})
	fmt.Println(result.Status, result.Objective, result.Stats.Strategies)
	// Output:
	// estimate 16.5 flows [0.5 0.5 0.5]
	// optimal 21 [callback]
}

// A pricer that finds nothing, and claims that there is nothing to find, is caught.
func ExampleOptions_pricer() {
	result := solveTriangle(func(options *solve.Options) {
		options.Pricer = func(context.Context, *price.Question) ([]column.Route, bool, error) { return nil, true, nil }
	})
	fmt.Println(result.Status, result.Objective, len(result.Warnings))
	// Output: optimal 21 1
}

// Idle columns leave the pool at once.
func ExampleOptions_newPolicy() {
	result := solveTriangle(func(options *solve.Options) {
		options.NewPolicy = func(*column.Translator) pool.Policy { return pool.Ageing{} }
	})
	fmt.Println(result.Status, result.Objective)
	// Output: optimal 21
}

// The solve stops at its first solution, which is the start.
func ExampleOptions_watch() {
	result := solveTriangle(func(options *solve.Options) {
		options.Initial = []column.Route{{Edges: []int64{1}, Flow: 1}, {Edges: []int64{2}, Flow: 1}}
		options.Watch = func(event solve.Event) bool { return !math.IsInf(event.Objective, 1) }
	})
	fmt.Println(result.Status, result.Objective, result.StopReason)
	// Output: feasible 23 callback
}
