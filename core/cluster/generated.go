package cluster

import (
	"context"
	"maps"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// generating has the workers build a model's stored graph.
type generating struct {
	*Cluster
	description []byte
	// count is the number of shares, and 0 until they exist.
	count int
}

// Generating returns the builders of a model, which each worker's Host reads from its description.
func (c *Cluster) Generating(description []byte) generate.Elsewhere {
	return &generating{Cluster: c, description: description}
}

// Build implements generate.Elsewhere.
func (g *generating) Build(ctx context.Context, sample bool) (tallies []generate.Tally, err error) {
	if g.count == 0 {
		if g.count, err = g.transport.Workers(ctx); err != nil {
			return nil, err
		}
		if err = g.hold(ctx, g.count, func(i int) recipe { return recipe{Index: i, Count: g.count, Model: g.description} }); err != nil {
			return nil, err
		}
	}
	replies, err := g.ask(ctx, slices.Repeat([]*message{{Tally: true, Sample: sample}}, g.count), &Stats{})
	for _, r := range replies {
		tallies = append(tallies, r.Tally)
	}
	return tallies, err
}

// Adopt implements generate.Elsewhere.
func (g *generating) Adopt(ctx context.Context, network *graph.Network, tallies []generate.Tally) {
	byPiece, holders, visited := map[int]*graph.Subgraph{}, map[*graph.Subgraph]int{}, make([]bool, network.Tariffs.Count())
	for share, tally := range tallies {
		for _, built := range tally.Built {
			s := &graph.Subgraph{Shape: graph.Acyclic, Supply: built.Supply, Outline: &built.Outline}
			byPiece[built.Piece], holders[s] = s, share
		}
		for tariff, is := range tally.Visited {
			visited[tariff] = visited[tariff] || is
		}
	}
	for _, piece := range slices.Sorted(maps.Keys(byPiece)) {
		network.Add(byPiece[piece])
	}
	g.place(network.Subgraphs, holders, g.count)
	network.Remote = &graph.Remote{Visited: visited, Links: func(edges []int64) ([]graph.Link, error) { return g.links(ctx, network, edges) }}
}

func (c *Cluster) links(ctx context.Context, network *graph.Network, edges []int64) ([]graph.Link, error) {
	links, places := make([]graph.Link, len(edges)), make([][]int, len(c.held))
	for k, edge := range edges {
		if s, _ := network.Locate(edge); s.Outline == nil {
			links[k] = network.Link(edge)
		} else {
			places[c.holders[s]] = append(places[c.holders[s]], k)
		}
	}
	replies, err := c.askHolders(ctx, func(share int) *message {
		if places[share] == nil {
			return nil
		}
		m := &message{}
		for _, k := range places[share] {
			m.Links = append(m.Links, edges[k])
		}
		return m
	})
	for share, r := range replies {
		for i, link := range r.Links {
			links[places[share][i]] = link
		}
	}
	return links, err
}

// Trace returns for each route what Model.Trace finds in the first generated subgraph that has it, or nil.
func (c *Cluster) Trace(ctx context.Context, routes []column.Route) ([][]int64, error) {
	walks := make([][]int64, len(routes))
	if len(routes) == 0 {
		return walks, nil
	}
	replies, err := c.askHolders(ctx, func(int) *message { return &message{Routes: routes} })
	for _, r := range replies {
		for i, walk := range r.Walks {
			if len(walk) > 0 && (walks[i] == nil || walk[0] < walks[i][0]) {
				walks[i] = walk
			}
		}
	}
	return walks, err
}
