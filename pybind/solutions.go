package main

import (
	"fmt"

	"scfsolver/core/solve"
)

func putSolution(out outputs, solution solve.Solution) {
	if putFlows(out, solution.Flow); solution.Walks != nil {
		putWalks(out, solution.Walks)
	}
	if solution.Routes != nil {
		putRoutes(out, solution.Routes)
	}
}

// putRunnersUp names the arrays of each solution after the first by its place, as in "1/flow_edge".
func putRunnersUp(out outputs, solutions []solve.Solution) {
	for place := 1; place < len(solutions); place++ {
		own := outputs{}
		putSolution(own, solutions[place])
		put(own, "objective", []float64{solutions[place].Objective})
		for name, array := range own {
			out[fmt.Sprint(place, "/", name)] = array
		}
	}
}
