package column

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
)

// CheckedAll makes the columns of walks from outside the solver: every such column is made here. A walk
// gets an InputError instead, unless it is a source-sink path or a cycle that repeats no vertex and breaks
// no rule. It asks only once for the edges that are held elsewhere.
func CheckedAll(network *graph.Network, walks [][]int64) ([]*Column, []error) {
	columns, faults := make([]*Column, len(walks)), make([]error, len(walks))
	var edges []int64
	for i, walk := range walks {
		switch {
		case len(walk) == 0:
			faults[i] = graph.Invalid("it has no edges")
		case slices.Min(walk) < 0 || slices.Max(walk) >= network.Edges():
			faults[i] = graph.Invalid("it has an edge that does not exist")
		default:
			edges = append(edges, walk...)
		}
	}
	links, err := network.Links(edges)
	for i, walk := range walks {
		if faults[i] = cmp.Or(faults[i], err); faults[i] == nil {
			columns[i], faults[i] = checked(network, slices.Clone(walk), links[:len(walk)])
			links = links[len(walk):]
		}
	}
	return columns, faults
}

func checked(network *graph.Network, edges []int64, links []graph.Link) (*Column, error) {
	subgraph, _ := network.Locate(edges[0])
	start, tariffs := links[0].Tail, make([]int32, len(edges))
	at, seen := start, make(map[uint32]bool, len(edges))
	for k, link := range links {
		if own, _ := network.Locate(edges[k]); own != subgraph || link.Tail != at {
			return nil, graph.Invalid("its edges do not follow each other")
		}
		if seen[at] && !subgraph.MayRepeat(at) {
			return nil, graph.Invalid("it passes a vertex twice")
		}
		seen[at], at, tariffs[k] = true, link.Head, link.Tariff
	}
	if (at != start || subgraph.HasCircles()) && (start != subgraph.Source() || at != 0) {
		return nil, graph.Invalid("it neither leads from a source to a sink nor closes a cycle")
	}
	c := Collecting(network, edges, tariffs)
	if math.IsInf(c.Cost, 1) {
		return nil, graph.Invalid("it breaks a rule")
	}
	return c, nil
}
