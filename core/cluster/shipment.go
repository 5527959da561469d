package cluster

import (
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// shipment is some subgraphs of a network that the coordinator holds, with just their tariffs.
type shipment struct {
	Tariffs   graph.Tariffs
	Subgraphs []graph.Subgraph
	// Subgraph i has Rules[RulesOf[i]], or none for -1. Many may share one set, which is sent once.
	Rules   []*rules.Set
	RulesOf []int
}

func newShipment(network *graph.Network, subgraphs []*graph.Subgraph) *shipment {
	s := &shipment{Tariffs: graph.NewTariffs()}
	numbers := map[int32]int32{graph.Neutral: graph.Neutral}
	renumber := func(tariffs []int32) []int32 {
		tariffs = slices.Clone(tariffs)
		for k, tariff := range tariffs {
			if _, known := numbers[tariff]; !known {
				numbers[tariff] = s.Tariffs.Copy(&network.Tariffs, tariff)
			}
			tariffs[k] = numbers[tariff]
		}
		return tariffs
	}
	for _, subgraph := range subgraphs {
		if subgraph.Rules != nil && !slices.Contains(s.Rules, subgraph.Rules) {
			s.Rules = append(s.Rules, subgraph.Rules)
		}
		own := *subgraph
		own.VertexTariff, own.EdgeTariff, own.Rules = renumber(own.VertexTariff), renumber(own.EdgeTariff), nil
		s.Subgraphs, s.RulesOf = append(s.Subgraphs, own), append(s.RulesOf, slices.Index(s.Rules, subgraph.Rules))
	}
	return s
}

func (s *shipment) network() *graph.Network {
	network := &graph.Network{Tariffs: s.Tariffs}
	for i, set := range s.RulesOf {
		if set >= 0 {
			s.Subgraphs[i].Rules = s.Rules[set]
		}
		network.Subgraphs = append(network.Subgraphs, &s.Subgraphs[i])
	}
	return network
}

// worthShipping is false for the subgraphs that cost less to price than to ask about: a decision
// graph, and the few vertices with tariffs that a model adds to an implicit graph.
func worthShipping(s *graph.Subgraph) bool {
	return s.Rules != nil || s.Shape != graph.Parallel && s.VertexTariff == nil
}

// deal gives each subgraph, largest first, to the share with the fewest edges so far.
func deal(subgraphs []*graph.Subgraph, shares int) map[*graph.Subgraph]int {
	subgraphs = slices.Clone(subgraphs)
	slices.SortStableFunc(subgraphs, func(a, b *graph.Subgraph) int { return b.Edges() - a.Edges() })
	holders, edges := map[*graph.Subgraph]int{}, make([]int, shares)
	for _, s := range subgraphs {
		holders[s] = slices.Index(edges, slices.Min(edges))
		edges[holders[s]] += s.Edges()
	}
	return holders
}
