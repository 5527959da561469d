// Package column holds the values that the solver's modules pass to each other: columns, the
// restricted master problem, and restrictions.
package column

import (
	"cmp"
	"slices"

	"scfsolver/core/graph"
)

// Column is a source-sink path or a cycle in one subgraph. It is immutable.
type Column struct {
	// Edges are numbered in the network, in the order of travel.
	Edges []int64
	Cost  float64
	// Rows rise strictly, and no weight is zero.
	Rows    []int32
	Weights []float64
	// IsCycle is set unless it begins at the source.
	IsCycle bool
	// Collected has its tariffs if it was made where its subgraph is only an outline.
	Collected []int32
}

// Path is a column with flow on it.
type Path struct {
	*Column
	Flow float64
}

// New sums the tariffs that a walk collects. It keeps edges, but not tariffs.
func New(table *graph.Tariffs, edges []int64, tariffs []int32) *Column {
	c := &Column{Edges: edges}
	var buffer [48]graph.Entry
	entries := buffer[:0]
	for _, tariff := range tariffs {
		c.Cost += table.Cost[tariff]
		rows, weights := table.Entries(tariff)
		for k, row := range rows {
			entries = append(entries, graph.Entry{Row: row, Weight: weights[k]})
		}
	}
	slices.SortStableFunc(entries, func(a, b graph.Entry) int { return cmp.Compare(a.Row, b.Row) })
	merged := entries[:0]
	for _, entry := range entries {
		if last := len(merged) - 1; last >= 0 && merged[last].Row == entry.Row {
			merged[last].Weight += entry.Weight
		} else {
			merged = append(merged, entry)
		}
	}
	merged = slices.DeleteFunc(merged, func(entry graph.Entry) bool { return entry.Weight == 0 })
	c.Rows = make([]int32, len(merged))
	for k, entry := range merged {
		c.Rows[k] = entry.Row
	}
	if len(merged) <= len(ones) && !slices.ContainsFunc(merged, func(entry graph.Entry) bool { return entry.Weight != 1 }) {
		c.Weights = ones[:len(merged):len(merged)]
		return c
	}
	for _, entry := range merged {
		c.Weights = append(c.Weights, entry.Weight)
	}
	return c
}

// ones serves as the weights of most columns, which saves a cache miss whenever one is read.
var ones = slices.Repeat([]float64{1}, 256)

// Along returns the column of a walk in a subgraph that is held here. Its cost is infinite if it breaks a rule.
func Along(network *graph.Network, edges []int64) *Column {
	return Collecting(network, edges, Tariffs(network, edges))
}

// Collecting is Along for a walk whose tariffs are known, and which may therefore be held elsewhere.
func Collecting(network *graph.Network, edges []int64, tariffs []int32) *Column {
	c := New(&network.Tariffs, edges, tariffs)
	if subgraph, first := network.Locate(edges[0]); subgraph.Outline != nil {
		c.Collected = slices.Clone(tariffs)
	} else {
		c.IsCycle, c.Cost = first < subgraph.First[subgraph.Source()], c.Cost+network.Surcharge(edges)
	}
	return c
}

// Tariffs returns the tariffs along a walk.
func Tariffs(network *graph.Network, edges []int64) []int32 {
	subgraph, _ := network.Locate(edges[0])
	tariffs := make([]int32, len(edges))
	for k, edge := range edges {
		tariffs[k] = subgraph.Tariff(uint32(edge - subgraph.FirstEdge))
	}
	return tariffs
}

// Tariffs returns the tariffs along the column, wherever its subgraph is held. They may not be changed.
func (c *Column) Tariffs(network *graph.Network) []int32 {
	if c.Collected != nil {
		return c.Collected
	}
	return Tariffs(network, c.Edges)
}

// Worth returns the column's weights times the duals.
func (c *Column) Worth(duals []float64) (sum float64) {
	for k, row := range c.Rows {
		sum += c.Weights[k] * duals[row]
	}
	return sum
}

// Hash spreads columns by their edges. Equal hashes do not imply equal columns.
func (c *Column) Hash() (hash uint64) {
	for _, edge := range c.Edges {
		hash = (hash ^ uint64(edge+1)) * 0x9E3779B97F4A7C15
		hash ^= hash >> 32
	}
	return hash
}
