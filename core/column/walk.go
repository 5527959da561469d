package column

import (
	"math"
	"slices"

	"scfsolver/core/graph"
)

var (
	errBroken    = graph.Invalid("its edges do not follow each other")
	errOpenEnded = graph.Invalid("it neither leads from a source to a sink nor closes a cycle")
)

func checkNumbers(network *graph.Network, edges []int64) error {
	if len(edges) == 0 {
		return graph.Invalid("it has no edges")
	}
	if slices.Min(edges) < 0 || slices.Max(edges) >= network.Edges() {
		return graph.Invalid("it has an edge that does not exist")
	}
	return nil
}

// Checked is Along for a walk from outside the solver: every such column is made here. It
// returns an InputError unless the walk is a source-sink path or a cycle that repeats no vertex
// and breaks no rule.
func Checked(network *graph.Network, edges []int64) (*Column, error) {
	if network.Remote != nil {
		columns, faults := CheckedAll(network, [][]int64{edges})
		return columns[0], faults[0]
	}
	if err := checkNumbers(network, edges); err != nil {
		return nil, err
	}
	subgraph, first := network.Locate(edges[0])
	start := subgraph.Tail(first)
	at, seen := start, make(map[uint32]bool, len(edges))
	for _, edge := range edges {
		local := edge - subgraph.FirstEdge
		if local < int64(subgraph.First[at]) || local >= int64(subgraph.First[at+1]) {
			return nil, errBroken
		}
		if seen[at] {
			return nil, graph.Invalid("it passes a vertex twice")
		}
		seen[at], at = true, subgraph.Head[local]
	}
	if at != start && (start != subgraph.Source() || at != 0) {
		return nil, errOpenEnded
	}
	c := Along(network, slices.Clone(edges))
	if math.IsInf(c.Cost, 1) {
		return nil, graph.Invalid("it breaks a rule")
	}
	return c, nil
}
