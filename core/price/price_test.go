package price

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

const rows = 12

// randomNetwork has three subgraphs of a shape, with tariffs on their vertices or on their edges.
func randomNetwork(random *rand.Rand, shape graph.Shape, onVertices bool, vertices int) *graph.Network {
	n := &graph.Network{Tariffs: graph.NewTariffs(), Rows: slices.Repeat([]graph.Row{graph.HardRow(1, 1)}, rows)}
	for row := range int32(4 * rows) {
		n.Tariffs.Add(10*random.Float64(), graph.Entry{Row: row % rows, Weight: 1})
	}
	tariff := func() int32 { return random.Int32N(4*rows + 1) }
	for range 3 {
		s := &graph.Subgraph{Shape: shape, First: []uint32{0, 0}, Supply: 2, VertexTariff: make([]int32, vertices)}
		for v := 1; v < vertices; v++ {
			for range 6 {
				head := random.IntN(vertices - 1)
				if shape == graph.Acyclic {
					head = max(v-1-head%40, 0)
				}
				if head != v && !slices.Contains(s.Head[s.First[v]:], uint32(head)) {
					if head == 0 && !onVertices {
						s.Exits = append(s.Exits, graph.Exit{Edge: uint32(len(s.Head)), Demand: 1})
					}
					s.Head, s.EdgeTariff = append(s.Head, uint32(head)), append(s.EdgeTariff, tariff())
				}
			}
			s.First, s.VertexTariff[v-1] = append(s.First, uint32(len(s.Head))), tariff()
		}
		if s.VertexTariff[0] = graph.Neutral; onVertices {
			s.EdgeTariff = nil
		} else {
			s.VertexTariff = nil
		}
		n.Add(s)
	}
	return n
}

func randomRequest(random *rand.Rand, size float64) *Request {
	request := &Request{CostWeight: 1, Wanted: slices.Repeat([]bool{true}, rows), Exact: true, Below: math.Inf(1), Promising: 1}
	for range rows {
		request.Duals = append(request.Duals, size*random.Float64())
	}
	return request
}

// oracle returns gonum's least reduced cost.
func oracle(n *graph.Network, request *Request) float64 {
	least := math.Inf(1)
	for _, s := range n.Subgraphs {
		g, anywhere := simple.NewWeightedDirectedGraph(0, math.Inf(1)), simple.Node(-1)
		for edge, head := range s.Head {
			tail := simple.Node(s.Tail(uint32(edge)))
			g.SetWeightedEdge(g.NewWeightedEdge(tail, simple.Node(head), request.priceTariff(&n.Tariffs, s.Tariff(uint32(edge)))))
			g.SetWeightedEdge(g.NewWeightedEdge(anywhere, tail, 0))
		}
		if _, ok := path.BellmanFordFrom(anywhere, g); !ok {
			return math.Inf(-1)
		}
		tree, _ := path.BellmanFordFrom(simple.Node(s.Source()), g)
		least = min(least, tree.WeightTo(0))
	}
	return least
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-9 }

func checkColumns(t *testing.T, n *graph.Network, request *Request, columns []Priced) {
	t.Helper()
	for _, c := range columns {
		s, first := n.Locate(c.Edges[0])
		at, end := s.Source(), uint32(0)
		if c.IsCycle {
			at, end = s.Tail(first), s.Tail(first)
		}
		for _, edge := range c.Edges {
			if s.Tail(uint32(edge-s.FirstEdge)) != at {
				t.Fatalf("%v is not a walk", c.Edges)
			}
			at = s.Head[edge-s.FirstEdge]
		}
		if at != end || !reflect.DeepEqual(c.Column, column.Along(n, c.Edges)) || !near(c.Reduced, c.Cost-c.Worth(request.Duals)) || c.IsCycle && c.Reduced >= 0 {
			t.Fatalf("%+v at %g is not what its edges say", c.Column, c.Reduced)
		}
	}
}

func TestExactPassAgreesWithGonum(t *testing.T) {
	for name, c := range map[string]struct {
		shape      graph.Shape
		onVertices bool
		vertices   int
		dualSize   float64
	}{
		"small, vertex tariffs": {graph.Acyclic, true, 30, 10},
		"large, vertex tariffs": {graph.Acyclic, true, 200, 10},
		"edge tariffs":          {graph.Acyclic, false, 30, 10},
		"Dijkstra":              {graph.Cyclic, false, 20, 0},
		"negative edges":        {graph.Cyclic, false, 20, 1.2},
		"negative cycles":       {graph.Cyclic, false, 20, 8},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(15) {
				random := rand.New(rand.NewPCG(seed, 2))
				n, request := randomNetwork(random, c.shape, c.onVertices, c.vertices), randomRequest(random, c.dualSize)
				response, err := NewBuiltin(n, 2).Price(t.Context(), request)
				want := oracle(n, request)
				if err != nil || !response.Exact || !near(response.Least, want) {
					t.Fatalf("seed %d: least %g instead of %g, error %v", seed, response.Least, want, err)
				}
				checkColumns(t, n, request, response.Columns)
				if !slices.ContainsFunc(response.Columns, func(c Priced) bool { return near(c.Reduced, want) || c.IsCycle }) {
					t.Fatalf("seed %d: the best column is missing", seed)
				}
			}
		})
	}
}

func TestFociFindTheBestPathWhenFreshAndClaimNoBoundWhenStale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	n := randomNetwork(random, graph.Acyclic, true, 600)
	one, four := NewBuiltin(n, 1), NewBuiltin(n, 4)
	for round := range 2 {
		request := randomRequest(random, 10)
		one.layered.wideCredit, four.layered.wideCredit = 0, 0
		request.Exact, request.Below = false, 0
		response, err := one.Price(t.Context(), request)
		if threaded, _ := four.Price(t.Context(), request); err != nil || !reflect.DeepEqual(response, threaded) {
			t.Fatalf("round %d: threads change the answer, or error %v", round, err)
		}
		checkColumns(t, n, request, response.Columns)
		if fresh := round == 0; response.Exact != fresh || fresh && !near(response.Columns[0].Reduced, oracle(n, request)) {
			t.Errorf("round %d: exact %t, best %g", round, response.Exact, response.Columns[0].Reduced)
		}
	}
}

func TestClosedRowsAndBannedEdgesAreAvoided(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 2))
	n, request := randomNetwork(random, graph.Acyclic, true, 30), randomRequest(random, 10)
	request.Closed, request.Banned = make([]bool, rows), column.NewEdgeSet(n.Edges())
	request.Closed[3] = true
	for edge := int64(0); edge < n.Edges(); edge += 5 {
		request.Banned.Add(edge)
	}
	response, _ := NewBuiltin(n, 1).Price(t.Context(), request)
	if len(response.Columns) == 0 || slices.ContainsFunc(response.Columns, func(c Priced) bool {
		return slices.Contains(c.Rows, 3) || slices.ContainsFunc(c.Edges, request.Banned.Has)
	}) {
		t.Errorf("columns %v", response.Columns)
	}
}
