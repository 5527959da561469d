package price

import (
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
)

func TestACoreKeepsTheCheapPathsAndProvesNothing(t *testing.T) {
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 2))
		n := randomNetwork(random, graph.Acyclic, true, 600)
		if seed%2 == 0 {
			n.Arena = memory.NewArena(1 << 30)
		}
		p, drawn, moved := NewBuiltin(n, 2), randomRequest(random, 10), randomRequest(random, 10)
		core, _, err := p.Core(t.Context(), drawn, oracle(n, drawn)+0.1)
		if err != nil || core.size == 0 || core.size > p.layered.full.size/3 {
			t.Fatalf("seed %d: a core of %+v, with error %v", seed, core, err)
		}
		p.Confine(core)
		priced := func(request *Request, exact, diving bool) Response {
			p.Refocus(Focus{})
			request.Exact, request.Diving, request.Below = exact, diving, 0
			response, err := p.Price(t.Context(), request)
			if err != nil {
				t.Fatal(err)
			}
			checkColumns(t, n, request, response.Columns)
			return response
		}
		if got := priced(drawn, false, true); got.Exact || !near(got.Least, oracle(n, drawn)) {
			t.Errorf("seed %d: at its own duals it has %g, and is exact: %t", seed, got.Least, got.Exact)
		}
		if got := priced(moved, false, true); got.Exact || got.Least <= oracle(n, moved) {
			t.Errorf("seed %d: at other duals it has %g, and is exact: %t", seed, got.Least, got.Exact)
		}
		for _, got := range []Response{priced(moved, true, true), priced(moved, false, false)} {
			if !got.Exact || !near(got.Least, oracle(n, moved)) {
				t.Errorf("seed %d: a request for a bound gets %g, and is exact: %t", seed, got.Least, got.Exact)
			}
		}
	}
}

func TestAPatchPricesAsItsCoreDoesWithoutTheGraph(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	n := randomNetwork(random, graph.Acyclic, true, 600)
	p, request := NewBuiltin(n, 2), randomRequest(random, 10)
	core, _, _ := p.Core(t.Context(), request, oracle(n, request)+1)
	patch, err := p.Patch(t.Context(), core, request, oracle(n, request)+0.1)
	if err != nil {
		t.Fatal(err)
	}
	sketched := n.Sketch().Network()
	elsewhere := NewBuiltin(sketched, 1)
	elsewhere.Confine(patch.Core(sketched))
	request.Exact, request.Diving, request.Below = false, true, oracle(n, request)+1
	got, err := elsewhere.Price(t.Context(), request)
	if err != nil || got.Exact || !near(got.Least, oracle(n, request)) || len(got.Columns) == 0 {
		t.Fatalf("got %+v, %v", got, err)
	}
	for _, c := range got.Columns {
		c.Collected = nil // which only an outline needs
	}
	checkColumns(t, n, request, got.Columns)
}

func TestTheCoreOfADecisionGraphProvesNothing(t *testing.T) {
	const rows, edges = 10, 30_000
	random := rand.New(rand.NewPCG(1, 4))
	n := &graph.Network{Tariffs: graph.NewTariffs(), Rows: make([]graph.Row, rows)}
	s := &graph.Subgraph{Shape: graph.Parallel, Supply: 1, First: []uint32{0, 0, edges}, Head: make([]uint32, edges)}
	for range edges {
		s.EdgeTariff = append(s.EdgeTariff, n.Tariffs.Add(1+random.Float64(),
			graph.Entry{Row: random.Int32N(rows / 2), Weight: 1}, graph.Entry{Row: rows/2 + random.Int32N(rows/2), Weight: 1}))
	}
	n.Add(s)
	p := NewBuiltin(n, 1)
	request := &Request{CostWeight: 1, Duals: slices.Repeat([]float64{0.6}, rows), Wanted: slices.Repeat([]bool{true}, rows)}
	whole, _ := p.Price(t.Context(), request)
	core, _, err := p.Core(t.Context(), request, 0)
	if err != nil {
		t.Fatal(err)
	}
	p.Confine(core)
	request.Diving = true
	for range 2 { // from the core, and from its focus
		got, err := p.Price(t.Context(), request)
		if err != nil || got.Exact || got.Least != whole.Least || got.Work > whole.Work/4 || len(got.Columns) == 0 {
			t.Fatalf("a dive gets %g for %d work, and is exact: %t; %v", got.Least, got.Work, got.Exact, err)
		}
		checkColumns(t, n, request, got.Columns)
	}
	request.Exact = true
	if got, _ := p.Price(t.Context(), request); !got.Exact || got.Gain != whole.Gain {
		t.Errorf("a request for a bound gets %g, and is exact: %t", got.Gain, got.Exact)
	}
}
