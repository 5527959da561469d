// Package places sees a network as paths that visit places, which is how routing thinks. A place is a
// row that counts the visits to some vertices and nothing else, as an item's set does.
package places

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/buckets"
)

// Model is a network whose subgraphs are all held here, and whose columns all lead from a source to a sink. It is immutable.
type Model struct {
	Network *graph.Network
	// Rows are the network's, and then one for each edge in Bounded.
	Rows    []graph.Row
	Bounded []int64
	// Places has the row of each, and Links the pairs of them that some edge joins, in either direction.
	Places   []int32
	Links    [][2]int32
	Families []*Family
}

// Family is a subgraph.
type Family struct {
	*buckets.Graph
	// Weights has a tariff for each edge, with the least cost of its move, and with the row of its bounds.
	Weights graph.Tariffs
	// From and To are the places at each edge's ends.
	From, To []int32
}

// New takes time and memory in proportion to the edges.
func New(network *graph.Network) *Model {
	m := &Model{Network: network, Rows: slices.Clone(network.Rows)}
	for _, s := range network.Subgraphs {
		m.Families = append(m.Families, &Family{Weights: m.weigh(s)})
	}
	links := map[[2]int32]int32{}
	for number, place := range m.findPlaces() {
		s, f := network.Subgraphs[number], m.Families[number]
		link := slices.Repeat([]int32{buckets.Nowhere}, s.Edges())
		for edge, tail := range s.Tails(nil) {
			from, to := place[tail], place[s.Head[edge]]
			if f.From, f.To = append(f.From, from), append(f.To, to); from == buckets.Nowhere || to == buckets.Nowhere {
				continue
			}
			pair := [2]int32{min(from, to), max(from, to)}
			if _, known := links[pair]; !known {
				links[pair], m.Links = int32(len(m.Links)), append(m.Links, pair)
			}
			link[edge] = links[pair]
		}
		f.Graph = buckets.NewGraph(s, place, link, f.Weights.Cost)
	}
	return m
}

func (m *Model) weigh(s *graph.Subgraph) graph.Tariffs {
	weights := graph.Tariffs{Start: []int64{0}}
	for edge := range uint32(s.Edges()) {
		if lower, upper := m.Network.Bounds(s.FirstEdge + int64(edge)); lower > 0 || !math.IsInf(upper, 1) {
			if lower <= 0 {
				lower = math.Inf(-1)
			}
			weights.Row, weights.Weight = append(weights.Row, int32(len(m.Rows))), append(weights.Weight, 1)
			m.Rows, m.Bounded = append(m.Rows, graph.HardRow(lower, upper)), append(m.Bounded, s.FirstEdge+int64(edge))
		}
		if weights.Copy(&m.Network.Tariffs, s.Tariff(edge)); s.Rules != nil && !s.Rules.Moves[s.Move[edge]].Forbidden() {
			weights.Cost[edge] += s.Rules.Moves[s.Move[edge]].LeastCost
		}
	}
	return weights
}

// findPlaces returns the place of each vertex of each subgraph. A vertex that several rows count takes the first.
func (m *Model) findPlaces() (places [][]int32) {
	counting := slices.Repeat([]bool{true}, len(m.Rows))
	entering := make([]graph.Adjacency, len(m.Families))
	for number, s := range m.Network.Subgraphs {
		entering[number] = graph.GroupBy(s.Vertices(), s.Edges(), func(edge int) int { return int(s.Head[edge]) })
		for v := range s.Vertices() {
			m.Families[number].keepCounting(counting, entering[number].Of(v), isInner(s, entering[number], v))
		}
	}
	for number := range m.Families {
		places = append(places, make([]int32, m.Network.Subgraphs[number].Vertices()))
	}
	eachCounted := func(visit func(place *int32, rows []int32)) {
		for number, f := range m.Families {
			for v := range places[number] {
				var rows []int32
				if edges := entering[number].Of(v); len(edges) > 0 {
					rows, _ = f.Weights.Entries(edges[0])
				}
				visit(&places[number][v], slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return !counting[row] }))
			}
		}
	}
	eachCounted(func(_ *int32, rows []int32) {
		for _, row := range rows {
			counting[row] = row == slices.Min(rows)
		}
	})
	numbers := map[int32]int32{}
	eachCounted(func(place *int32, rows []int32) {
		if *place = buckets.Nowhere; len(rows) > 0 {
			if _, known := numbers[rows[0]]; !known {
				numbers[rows[0]], m.Places = int32(len(m.Places)), append(m.Places, rows[0])
			}
			*place = numbers[rows[0]]
		}
	})
	return places
}

// isInner leaves out the sink, and the vertex that presolve has put behind the source.
func isInner(s *graph.Subgraph, entering graph.Adjacency, v int) bool {
	edges := entering.Of(v)
	return v != 0 && (s.EdgeTariff == nil || len(edges) != 1 || uint32(edges[0]) < s.First[s.Source()])
}

// keepCounting unmarks the rows that do not have a weight of 1 on all edges into a vertex, or on none.
func (f *Family) keepCounting(counting []bool, edges []int32, inner bool) {
	seen := map[int32]int{}
	for _, edge := range edges {
		rows, weights := f.Weights.Entries(edge)
		for k, row := range rows {
			if counting[row] = counting[row] && inner && weights[k] == 1; counting[row] {
				seen[row]++
			}
		}
	}
	for row, count := range seen {
		counting[row] = counting[row] && count == len(edges)
	}
}

// Row returns a place's.
func (m *Model) Row(place int32) graph.Row { return m.Rows[m.Places[place]] }

// AtMostOnce tells whether no solution visits a place twice.
func (m *Model) AtMostOnce(place int32) bool { return m.Row(place).Hard() && m.Row(place).Upper < 2 }

// Needed tells whether every solution visits a place.
func (m *Model) Needed(place int32) bool { return m.Row(place).Hard() && m.Row(place).Lower >= 1 }

// Column returns that of a family's path.
func (m *Model) Column(family int, edges []int32) *column.Column {
	walk := make([]int64, len(edges))
	for k, edge := range edges {
		walk[k] = m.Families[family].FirstEdge + int64(edge)
	}
	return column.Along(m.Network, walk)
}

// Locate is the reverse of Column.
func (m *Model) Locate(c *column.Column) (family int, edges []int32) {
	s, _ := m.Network.Locate(c.Edges[0])
	for _, edge := range c.Edges {
		edges = append(edges, int32(edge-s.FirstEdge))
	}
	return slices.Index(m.Network.Subgraphs, s), edges
}
