package column

import (
	"slices"

	"scfsolver/core/graph"
)

// WithTariffs is New for a walk in a subgraph that is held elsewhere. It keeps the tariffs too.
func WithTariffs(table *graph.Tariffs, edges []int64, tariffs []int32) *Column {
	c := New(table, edges, tariffs)
	c.tariffs = slices.Clone(tariffs)
	return c
}

// Tariffs returns the tariffs along the column, wherever its subgraph is held. They may not be changed.
func (c *Column) Tariffs(network *graph.Network) []int32 {
	if c.tariffs != nil {
		return c.tariffs
	}
	return Tariffs(network, c.Edges)
}

// CheckedAll is Checked for many walks, with a column or a fault for each. It asks only once for
// the edges that are held elsewhere.
func CheckedAll(network *graph.Network, walks [][]int64) ([]*Column, []error) {
	columns, faults := make([]*Column, len(walks)), make([]error, len(walks))
	if network.Remote == nil {
		for i, walk := range walks {
			columns[i], faults[i] = Checked(network, walk)
		}
		return columns, faults
	}
	var edges []int64
	for i, walk := range walks {
		if faults[i] = checkNumbers(network, walk); faults[i] == nil {
			edges = append(edges, walk...)
		}
	}
	links, err := network.Remote.Links(edges)
	for i, walk := range walks {
		switch {
		case faults[i] != nil:
		case err != nil:
			faults[i] = err
		default:
			columns[i], faults[i] = linked(network, slices.Clone(walk), links[:len(walk)])
			links = links[len(walk):]
		}
	}
	return columns, faults
}

// linked checks a walk by its links. A network with outlines has neither cycles nor rules.
func linked(network *graph.Network, edges []int64, links []graph.Link) (*Column, error) {
	subgraph, _ := network.Locate(edges[0])
	tariffs := make([]int32, len(edges))
	for k, link := range links {
		if own, _ := network.Locate(edges[k]); own != subgraph || k > 0 && link.Tail != links[k-1].Head {
			return nil, errBroken
		}
		tariffs[k] = link.Tariff
	}
	if links[0].Tail != subgraph.Source() || links[len(links)-1].Head != 0 {
		return nil, errOpenEnded
	}
	return WithTariffs(&network.Tariffs, edges, tariffs), nil
}

// linksOf looks up the edges of flows, wherever they are held.
func linksOf(network *graph.Network, flows []EdgeValue) (links []graph.Link, err error) {
	edges := make([]int64, len(flows))
	for i, flow := range flows {
		edges[i] = flow.Edge
	}
	if network.Remote != nil {
		return network.Remote.Links(edges)
	}
	for _, edge := range edges {
		links = append(links, network.Link(edge))
	}
	return links, nil
}

// remotePaths is the end of Paths for a network with outlines.
func remotePaths(network *graph.Network, walks []graph.Walk, flows []EdgeValue, links []graph.Link) (paths []Path) {
	tariffOf := make(map[int64]int32, len(flows))
	for i, flow := range flows {
		tariffOf[flow.Edge] = links[i].Tariff
	}
	for _, walk := range walks {
		tariffs := make([]int32, len(walk.Edges))
		for k, edge := range walk.Edges {
			tariffs[k] = tariffOf[edge]
		}
		paths = append(paths, Path{WithTariffs(&network.Tariffs, walk.Edges, tariffs), walk.Flow})
	}
	return paths
}
