package relax

import (
	"context"
	"math"
	"testing"

	"scfsolver/core/classify"
	"scfsolver/core/graph"
	"scfsolver/core/master"
	"scfsolver/core/price"
)

// reluctant lets some exact passes that find no column fall short of a proof.
type reluctant struct {
	price.Pricer
	loose int
}

func (p *reluctant) Price(ctx context.Context, request *price.Request) (price.Response, error) {
	response, err := p.Pricer.Price(ctx, request)
	if response.Exact && len(response.Columns) == 0 && p.loose > 0 {
		p.loose--
		response.Gain, response.Loose, response.Persists = -1e6, true, true
	}
	return response, err
}

func TestAnExactMasterWaitsForAPricerThatPersists(t *testing.T) {
	for _, c := range []struct {
		needed, bound float64
		status        Status
	}{{2, 6, Converged}, {9, math.Inf(1), Infeasible}} {
		// Up to five paths may take the one edge, which costs 3.
		network := &graph.Network{Tariffs: graph.NewTariffs(), Rows: []graph.Row{graph.HardRow(c.needed, math.Inf(1)), graph.HardRow(0, 5)}}
		tariff := network.Tariffs.Add(3, graph.Entry{Row: 0, Weight: 1}, graph.Entry{Row: 1, Weight: 1})
		network.Subgraphs = []*graph.Subgraph{{Shape: graph.Acyclic, Supply: 100, First: []uint32{0, 0, 1}, Head: []uint32{0}, EdgeTariff: []int32{tariff}}}
		simplex := master.NewSimplex()
		defer simplex.Close()
		r := New(network, classify.Network(network), &reluctant{price.NewBuiltin(network, 1), 3}, simplex)
		outcome, err := r.Solve(t.Context(), Goal{Gap: 1e-9, Cutoff: math.Inf(1), Persist: true})
		if err != nil || outcome.Status != c.status || outcome.Bound < c.bound-1e-6 {
			t.Errorf("%g paths: status %d, bound %g, error %v", c.needed, outcome.Status, outcome.Bound, err)
		}
	}
}
