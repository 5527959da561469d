package solve_test

import (
	"context"
	"fmt"
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/solve"
)

// Two units go from vertex 0 to vertex 2, and only one may take the cheap way.
func ExampleInstance() {
	unbounded := math.Inf(1)
	instance := &graph.Instance{
		Balance: []float64{2, 0, -2},
		Tail:    []int64{0, 1, 0}, Head: []int64{1, 2, 2}, Cost: []float64{1, 1, 5},
		Lower: make([]float64, 3), Capacity: []float64{unbounded, unbounded, unbounded},
		Domain: []graph.Domain{graph.Integer, graph.Integer, graph.Integer},
		Sets: graph.Sets{
			Start: []int64{0, 2}, Edge: []int64{0, 1}, Weight: []float64{1, 1},
			Lower: []float64{0}, Upper: []float64{3}, Penalty: []float64{unbounded},
		},
	}
	result, err := solve.Instance(context.Background(), instance, solve.DefaultOptions())
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Status, result.Objective, result.RootBound, result.Flow)
	// Output: optimal 7 5.5 [{0 1} {1 1} {2 1}]
}
