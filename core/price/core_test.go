package price

import (
	"math/rand/v2"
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
