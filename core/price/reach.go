package price

import (
	"context"
	"slices"

	"scfsolver/core/graph"
)

// Unreachable returns those of the marked rows that provably no path of a generated network
// enters. Weights in them must be positive.
func Unreachable(ctx context.Context, network *graph.Network, rows []bool, threads int) ([]bool, error) {
	used, open := make([]bool, network.Tariffs.Count()), slices.Clone(rows)
	if network.Remote != nil {
		copy(used, network.Remote.Visited)
	}
	var withRules []*graph.Subgraph
	for _, s := range network.Subgraphs {
		if s.Rules != nil {
			withRules = append(withRules, s)
			continue
		}
		for _, tariff := range s.VertexTariff { // every stored vertex lies on a path
			used[tariff] = true
		}
	}
	for tariff := range int32(len(used)) {
		entered, _ := network.Tariffs.Entries(tariff)
		for _, row := range entered {
			open[row] = open[row] && !used[tariff]
		}
	}
	if withRules != nil {
		return newRuled(&ruledGraphs{network: network, subgraphs: withRules}, max(threads, 1)).unreachable(ctx, open)
	}
	return open, nil
}

// leastReward is below any weight that a path can have in a row.
const leastReward = 1e-9

// unreachable rewards the rows that no path has entered yet, until no path earns anything.
func (p *ruled) unreachable(ctx context.Context, open []bool) ([]bool, error) {
	request := &Request{Duals: make([]float64, len(open)), Wanted: open, Below: -leastReward}
	for slices.Contains(open, true) {
		for row, wanted := range open {
			if request.Duals[row] = 0; wanted {
				request.Duals[row] = 1
			}
		}
		response, err := p.price(ctx, request)
		switch {
		case err != nil:
			return nil, err
		case len(response.Columns) > 0:
		case response.Exact && !response.Loose:
			return open, nil
		case response.Exact && !response.Persists:
			clear(open)
		}
		request.Exact = len(response.Columns) == 0
		for _, c := range response.Columns {
			for _, row := range c.Rows {
				open[row] = false
			}
		}
	}
	return open, nil
}
