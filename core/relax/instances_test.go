package relax

import (
	"math"
	"math/rand/v2"
	"testing"

	"scfsolver/core/check"
	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/master"
	"scfsolver/core/presolve"
	"scfsolver/core/price"
)

var inf = math.Inf(1)

// sample is a linear instance in the making.
type sample struct{ graph.Instance }

func newSample(vertices int) *sample {
	return &sample{graph.Instance{Balance: make([]float64, vertices), Sets: graph.Sets{Start: []int64{0}}}}
}

func (s *sample) edge(tail, head int, cost, capacity float64) int64 {
	s.Tail, s.Head, s.Domain = append(s.Tail, int64(tail)), append(s.Head, int64(head)), append(s.Domain, graph.Real)
	s.Cost, s.Lower, s.Capacity = append(s.Cost, cost), append(s.Lower, 0), append(s.Capacity, capacity)
	return int64(len(s.Tail) - 1)
}

func (s *sample) set(edges []int64, lower, upper float64) {
	sets := &s.Sets
	for _, edge := range edges {
		sets.Edge, sets.Weight = append(sets.Edge, edge), append(sets.Weight, 1)
	}
	sets.Start, sets.Penalty = append(sets.Start, int64(len(sets.Edge))), append(sets.Penalty, inf)
	sets.Lower, sets.Upper = append(sets.Lower, lower), append(sets.Upper, upper)
}

// cyclePacking pays for cycles. Even vertices take one unit, and odd ones are entered by edges with capacities.
func cyclePacking(seed uint64, unit float64) *sample {
	const vertices = 24
	random, s := rand.New(rand.NewPCG(seed, 1)), newSample(vertices)
	for head := range vertices {
		var into []int64
		for range 4 {
			capacity := inf
			if head%2 == 1 {
				capacity = float64(random.IntN(3))
			}
			into = append(into, s.edge((head+1+random.IntN(vertices-1))%vertices, head, unit*float64(random.IntN(20)-15), capacity))
		}
		if head%2 == 0 {
			s.set(into, -inf, 1)
		}
	}
	return s
}

// machines partitions jobs among at most two paths, at a cost for each pair that follow each other.
func machines(seed uint64, unit float64) *sample {
	const jobs = 17
	random, s := rand.New(rand.NewPCG(seed, 2)), newSample(jobs+2)
	s.Balance[0], s.Balance[jobs+1] = 2, -2
	s.edge(0, jobs+1, 0, inf)
	s.edge(0, 1, unit, inf)
	for head := 1; head <= jobs; head++ {
		var into []int64
		for tail := range head {
			into = append(into, s.edge(tail, head, unit*float64(10+random.IntN(50)), inf))
		}
		s.set(into, 1, 1)
		s.edge(head, jobs+1, 0, inf)
	}
	return s
}

// commodities sends a demand between every two nodes of a ring with chords, whose arcs have one capacity.
func commodities(unit, capacity float64) *sample {
	const nodes = 15
	random, s := rand.New(rand.NewPCG(0, 3)), newSample(nodes*nodes)
	for tail := range nodes {
		for _, step := range []int{1, 4, nodes - 1} {
			cost, copies := unit*float64(1+random.IntN(9)), []int64{}
			for origin := range nodes {
				copies = append(copies, s.edge(origin*nodes+tail, origin*nodes+(tail+step)%nodes, cost, inf))
			}
			s.set(copies, -inf, capacity)
		}
	}
	for origin := range nodes {
		for step := 1; step < nodes; step++ {
			demand := float64(1 + random.IntN(3))
			s.Balance[origin*nodes+origin] += demand
			s.Balance[origin*nodes+(origin+step)%nodes] -= demand
		}
	}
	return s
}

// trial is a relaxation of a sample that has been started.
type trial struct {
	*Relaxation
	t       *testing.T
	sample  *sample
	reduced *presolve.Reduced
	first   Proof
}

// The ways to solve a sample, whatever the work that they take.
var (
	onPaths  = func(r *Relaxation) { r.edgeWork = inf }
	onEdges  = func(r *Relaxation) { r.edgeWork = 0 }
	byAscent = func(r *Relaxation) {
		r.edgeWork = inf
		r.UseAscent()
	}
)

func start(t *testing.T, s *sample, way func(*Relaxation)) *trial {
	t.Helper()
	reduced, err := presolve.Reduce(t.Context(), &s.Instance)
	if err != nil || reduced.Infeasible != "" {
		t.Fatal(err, reduced.Infeasible)
	}
	network := reduced.Network
	r := New(network, classify.Network(network), price.NewBuiltin(network, 1), master.NewSimplex())
	t.Cleanup(r.Close)
	way(r)
	first, err := r.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return &trial{r, t, s, reduced, first}
}

func (tr *trial) solve(goal Goal) Outcome {
	tr.t.Helper()
	goal.Cutoff = inf
	outcome, err := tr.Solve(tr.t.Context(), goal)
	if err != nil {
		tr.t.Fatal(err)
	}
	return outcome
}

// confirm has the independent checker compute the bound of a proof.
func (tr *trial) confirm(proof Proof) {
	tr.t.Helper()
	if proof.Duals == nil {
		tr.t.Fatal("there is no bound")
	}
	bound, err := check.Bound(&tr.sample.Instance, tr.reduced.Certificate(proof.Duals))
	if err != nil || bound < proof.Bound-1e-8*math.Abs(proof.Bound) {
		tr.t.Errorf("a bound of %g is checked as %g, error %v", proof.Bound, bound, err)
	}
}

// optimum solves to a gap, and has the checker confirm both the flow and the bound.
func (tr *trial) optimum(goal Goal) float64 {
	tr.t.Helper()
	outcome := tr.solve(goal)
	tr.confirm(outcome.Proof)
	report := check.Flow(&tr.sample.Instance, tr.reduced.Flow(tr.Paths(), true), true)
	value, err := report.Objective, report.Err()
	if err != nil || outcome.Status != Converged || !near(value, outcome.Bound, goal.Gap) || !near(value, column.Objective(tr.network.Rows, tr.Paths()), 0) {
		tr.t.Errorf("status %d, value %g, bound %g, error %v", outcome.Status, value, outcome.Bound, err)
	}
	return value
}

func near(a, b, gap float64) bool { return a == b || math.Abs(a-b) <= (gap+1e-8)*math.Abs(a) }
