package price

import (
	"math"
	"math/rand/v2"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// denseNetwork has an edge from every vertex to every lower one, which enters that one's row.
func denseNetwork(random *rand.Rand, vertices int) *graph.Network {
	n := &graph.Network{Tariffs: graph.NewTariffs(), Rows: make([]graph.Row, vertices)}
	s := &graph.Subgraph{Shape: graph.Acyclic, Supply: 1, First: []uint32{0}}
	for tail := range vertices {
		for head := range tail {
			tariff := n.Tariffs.Add(10*random.Float64(), graph.Entry{Row: int32(head), Weight: 1})
			s.Head, s.EdgeTariff = append(s.Head, uint32(head)), append(s.EdgeTariff, tariff)
		}
		s.First = append(s.First, uint32(len(s.Head)))
	}
	n.Add(s)
	return n
}

func TestAFocusObeysRestrictionsThatCameAfterItWasDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	network := denseNetwork(random, 220)
	pricer, fromFoci := NewBuiltin(network, 1), 0
	for round := range 12 {
		request := &Request{CostWeight: 1, Closed: make([]bool, 220), Banned: column.NewEdgeSet(network.Edges())}
		for row := range network.Rows {
			request.Duals, request.Wanted = append(request.Duals, random.Float64()), append(request.Wanted, true)
			request.Closed[row] = row > 0 && random.IntN(8) == 0
		}
		forbidden, discount := map[int64]bool{}, map[int64]float64{}
		for edge := range network.Edges() {
			switch random.IntN(20) {
			case 0:
				request.Banned.Add(edge)
				forbidden[edge] = true
			case 1:
				request.Bounds, forbidden[edge] = append(request.Bounds, column.EdgeBounds{Edge: edge}), true
			case 2:
				request.EdgeDuals, discount[edge] = append(request.EdgeDuals, column.EdgeValue{Edge: edge, Value: 0.5}), 0.5
			}
		}
		response, err := pricer.Price(t.Context(), request)
		exact, _ := NewBuiltin(network, 1).Price(t.Context(), request)
		if err != nil || response.Least < exact.Least || response.Exact && response.Least != exact.Least {
			t.Fatalf("round %d: least %g against %g, error %v", round, response.Least, exact.Least, err)
		}
		for _, c := range response.Columns {
			reduced := c.Cost - c.Worth(request.Duals)
			for k, edge := range c.Edges {
				if reduced -= discount[edge]; forbidden[edge] || request.Closed[c.Rows[k]] {
					t.Fatalf("round %d: %v is not allowed", round, c.Edges)
				}
			}
			if math.Abs(reduced-c.Reduced) > 1e-9 {
				t.Fatalf("round %d: %v is priced at %g, not %g", round, c.Edges, c.Reduced, reduced)
			}
			if !response.Exact {
				fromFoci++
			}
		}
	}
	if fromFoci == 0 {
		t.Error("no column came from a focus")
	}
}
