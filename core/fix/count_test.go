package fix

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/master"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

const tasks = 13

// randomCover is a network whose paths each take a few tasks, at a mostly fixed cost, and are
// counted by the last row. It also returns the optimum, from trying every set of tasks.
func randomCover(seed uint64, most float64) (*graph.Network, float64) {
	random := rand.New(rand.NewPCG(seed, 5))
	n := &graph.Network{Tariffs: graph.NewTariffs(), Rows: slices.Repeat([]graph.Row{graph.HardRow(1, most)}, tasks)}
	n.Rows = append(n.Rows, graph.FreeRow())
	n.Rows[tasks].CountsPaths = true
	s := &graph.Subgraph{Shape: graph.Acyclic, First: []uint32{0, 0}, VertexTariff: []int32{graph.Neutral}, Supply: tasks}
	least := slices.Repeat([]float64{math.Inf(1)}, 1<<tasks)
	least[0] = 0
	var starts []uint32
	for range 150 {
		entries, set, size := []graph.Entry{{Row: tasks, Weight: 1}}, 0, 1+random.IntN(4)
		for _, task := range random.Perm(tasks)[:size] {
			entries, set = append(entries, graph.Entry{Row: int32(task), Weight: 1}), set|1<<task
		}
		cost := float64(1000 + 20*size*size + random.IntN(30))
		starts, s.Head = append(starts, uint32(len(s.VertexTariff))), append(s.Head, 0)
		s.First, s.VertexTariff = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, n.Tariffs.Add(cost, entries...))
		for done := range least {
			if most > 1 || done&set == 0 {
				least[done|set] = min(least[done|set], least[done]+cost)
			}
		}
	}
	s.Head = append(s.Head, starts...)
	s.First, s.VertexTariff = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, graph.Neutral)
	n.Add(s)
	return n, least[len(least)-1]
}

// boundKeeper is a referee that knows a plan of some cost, and keeps the last bound.
type boundKeeper struct {
	Referee
	objective, bound float64
}

func (k *boundKeeper) Best() ([]column.Path, float64) { return nil, k.objective }
func (k *boundKeeper) Cutoff() float64                { return k.objective }
func (k *boundKeeper) Prove(bound float64)            { k.bound = bound }

func searchAfterRoot(t *testing.T, n *graph.Network, referee Referee) *Search {
	t.Helper()
	s := &Search{Referee: referee, Network: n, Profile: classify.Network(n), Pricer: price.NewBuiltin(n, 1), Threads: 1}
	s.Relaxation = relax.New(n, s.Profile, s.Pricer, master.NewFirstOrder(1))
	if _, err := s.Relaxation.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	outcome, err := s.Relaxation.Solve(t.Context(), relax.Goal{Gap: 1e-4, Cutoff: math.Inf(1)})
	if err != nil {
		t.Fatal(err)
	}
	s.Root, s.RootProof, s.RootWork = s.Relaxation.Snapshot(), outcome.Proof, s.Relaxation.Meter.Work
	return s
}

func TestPathCountClosesMostOfTheGapAndKeepsTheOptimum(t *testing.T) {
	for seed := range uint64(12) {
		n, optimum := randomCover(seed, []float64{math.Inf(1), 1}[seed%2])
		keeper := &boundKeeper{objective: optimum + 500, bound: math.Inf(-1)}
		s := searchAfterRoot(t, n, keeper)
		if _, err := (pathCount{}).Run(t.Context(), s, math.MaxInt32); err != nil {
			t.Fatal(err)
		}
		if keeper.bound > optimum+1e-6 || keeper.bound < (s.RootProof.Bound+optimum)/2 {
			t.Errorf("seed %d: the bound went from %g to %g, and the optimum is %g", seed, s.RootProof.Bound, keeper.bound, optimum)
		}
	}
}
