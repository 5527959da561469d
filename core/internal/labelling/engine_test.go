package labelling

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// The resources of a random sample.
const (
	spread = iota
	stretch
	driving
	work
	rested
	rests
)

// sample is a small timetable under random rules, with random prices.
type sample struct {
	subgraph   *graph.Subgraph
	tariffs    graph.Tariffs
	prices     []float64
	costWeight float64
}

// newSample counts time in a unit that makes some limits longer than any table.
func newSample(t *testing.T, seed uint64, tasks int) *sample {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 14))
	unit := []int{1, 1, 7, 90, 10_000}[random.IntN(5)]
	amount := func(least, most int) int { return least*unit + random.IntN((most-least)*unit+1) }
	compiler, err := rules.NewCompiler([]rules.Resource{
		spread: {Limit: int32(amount(40, 110))}, stretch: {Limit: int32(amount(15, 60))}, driving: {Limit: int32(amount(20, 70))},
		work: {Limit: int32(amount(30, 110))}, rested: {Limit: int32(amount(5, 12))}, rests: {Limit: []int32{1, 2, 40}[seed%3]},
	})
	if err != nil {
		t.Fatal(err)
	}
	gain := func(resource int) *rules.Expr { return rules.Value(resource).Plus(rules.Datum(resource)) }
	working := &rules.Step{Update: []*rules.Expr{gain(spread), gain(stretch), gain(driving), gain(work)}, Data: 5}
	resting := &rules.Step{Update: []*rules.Expr{gain(spread), rules.Datum(stretch), gain(driving), gain(work), nil, nil}, Data: 5}
	ending := &rules.Step{Update: working.Update, Data: 5}
	if random.IntN(2) == 0 {
		resting.Update[rested] = gain(rested).Min(rules.Number(5 * unit))
		ending.Require = rules.Value(work).AtMost(rules.Number(amount(10, 40))).Max(rules.Number(5 * unit).AtMost(rules.Value(rested)))
	}
	if random.IntN(3) > 0 {
		paid := rules.Value(spread).Minus(rules.Number(amount(0, 20))).Max(rules.Number(amount(0, 50))).Max(rules.Value(work))
		ending.Cost = paid.Times(rules.Number(0.9 / float64(unit)))
	}
	if seed%5 < 3 { // a count, of which long paths may have only one
		resting.Update[rests] = rules.Value(rests).Plus(rules.Number(1))
		allowed := rules.Value(rests).AtMost(rules.Number(1)).Max(rules.Value(spread).AtMost(rules.Number(30 * unit)))
		ending.Require = allowed.Min(cmp.Or(ending.Require, allowed))
	}
	if ending.Cost != nil && seed%4 == 0 { // overtime
		ending.Cost = ending.Cost.Plus(rules.Value(driving).Minus(rules.Number(15 * unit)).Max(rules.Number(0)).Times(rules.Number(0.4 / float64(unit))))
	}
	if random.IntN(4) == 0 { // a cost on the way, which falls as a resource rises
		resting.Cost = rules.Value(driving).Times(rules.Number(-0.1 / float64(unit)))
	}
	hasClock := random.IntN(4) > 0

	// Each task has a vertex to enter and one to leave it by. Later ones have lower numbers.
	start, length := make([]int, tasks), make([]int, tasks)
	for k := range start {
		start[k], length[k] = amount(0, 120), amount(0, 14)
	}
	slices.Sort(start)
	c := &sample{subgraph: &graph.Subgraph{First: []uint32{0, 0}, VertexTariff: []int32{graph.Neutral}}, tariffs: graph.NewTariffs(), costWeight: float64(min(seed%6, 1))}
	s := c.subgraph
	edge := func(head int, price float64, step *rules.Step, data ...int) {
		values := make([]float64, 5)
		for k, datum := range data {
			values[k] = float64(datum)
		}
		move, err := compiler.Move(step, values)
		if err != nil {
			t.Fatal(err)
		}
		if random.IntN(25) == 0 {
			price = math.Inf(1)
		}
		s.Head, s.Move, c.prices = append(s.Head, uint32(head)), append(s.Move, move), append(c.prices, price)
	}
	closeVertex := func(label int32) {
		s.First, s.VertexTariff = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, label)
	}
	enter := func(k int) int { return 2 * (tasks - k) }
	for k := tasks - 1; k >= 0; k-- {
		if home := amount(0, 4); random.IntN(4) > 0 {
			edge(0, 10*random.Float64(), ending, home, home, 0, home)
		}
		for next := k + 1; next < tasks; next++ {
			switch gap := start[next] - start[k] - length[k]; {
			case gap < 0 || random.IntN(3) == 0:
			case !hasClock:
				edge(enter(next), random.Float64(), working, amount(0, 9), gap/4, 0, gap/2)
			case gap > 6*unit:
				edge(enter(next), random.Float64(), resting, gap, 0, 0, 0, gap/3)
			default:
				edge(enter(next), random.Float64(), working, gap, gap, 0, gap)
			}
		}
		closeVertex(c.tariffs.Add(0, graph.Entry{Row: int32(k), Weight: 1}))
		edge(enter(k)-1, -(1+random.Float64())*float64(length[k])/float64(unit), working, length[k], length[k], length[k], length[k])
		closeVertex(graph.Neutral)
	}
	for k := range tasks {
		if out := amount(0, 4); random.IntN(4) > 0 {
			edge(enter(k), 15*random.Float64(), working, out, out, 0, out)
		}
	}
	if seed%7 == 0 {
		edge(0, -5, nil)
	}
	closeVertex(graph.Neutral)
	s.Rules = compiler.Finish()
	return c
}

// cost returns infinity for a walk that is not a legal path.
func (c *sample) cost(edges []uint32) (cost float64) {
	s, at := c.subgraph, c.subgraph.Source()
	var moves []int32
	for _, edge := range edges {
		if s.Tail(edge) != at {
			return math.Inf(1)
		}
		at, moves, cost = s.Head[edge], append(moves, s.Move[edge]), cost+c.prices[edge]
	}
	if charged := s.Rules.Cost(moves); at == 0 && !math.IsInf(charged, 1) {
		return cost + c.costWeight*charged
	}
	return math.Inf(1)
}

// optimum lists every legal path.
func (c *sample) optimum(at uint32, state rules.State, machine *rules.Machine) float64 {
	if at == 0 {
		return 0
	}
	s, least := c.subgraph, math.Inf(1)
	for edge := s.First[at]; edge < s.First[at+1]; edge++ {
		if next, cost := machine.Take(s.Rules, &s.Rules.Moves[s.Move[edge]], state); !math.IsInf(cost, 1) {
			least = min(least, c.prices[edge]+c.costWeight*cost+c.optimum(s.Head[edge], next, machine))
		}
	}
	return least
}

func (c *sample) query(effort Effort, ceiling float64) *Query {
	return &Query{
		Prices: func(int, int) []float64 { return c.prices }, CostWeight: c.costWeight, Below: ceiling,
		Wanted: slices.Repeat([]bool{true}, c.subgraph.Vertices()), Effort: effort, Aims: []Aim{{Ceiling: ceiling}},
	}
}

func (c *sample) engine(threads int) *Engine {
	return NewEngine([]*Graph{NewGraph(context.Background(), c.subgraph, &c.tariffs)}, threads)
}

const tolerance = 1e-9

func (c *sample) isWrong(best, ceiling float64) func(Path) bool {
	return func(path Path) bool {
		return !(math.Abs(c.cost(path.Edges)-path.Cost) < tolerance) || path.Cost < best || path.Cost >= ceiling
	}
}

func TestEveryPassAgreesWithListingAllPaths(t *testing.T) {
	var missed, loose, clocks, layered, tilted int
	for seed := range uint64(90) {
		c := newSample(t, seed, 4+int(seed%30))
		engine, optimum := c.engine(1), c.optimum(c.subgraph.Source(), rules.State{}, new(rules.Machine))
		for _, split := range []int{0, 3, 200} {
			for _, effort := range []Effort{{Width: 1}, {Width: 8, Shift: 0.4}, {}, {WorkPerEdge: 150}, {WorkPerEdge: 1e9}} {
				effort.Split, effort.Survey, effort.Layered = split, seed%3 > 0, (int(seed)+split/3)%2 == 0
				ceiling := []float64{0, math.Inf(1)}[seed/2%2]
				q := c.query(effort, ceiling)
				if axes := engine.plain[0].axes; axes[len(axes)-1].slope > 0 && split != 3 { // the tilted tables alone
					q.Aims[0].Axes, tilted = []int{len(axes) - 1, len(axes) - 2}, tilted+1
				}
				results, err := engine.Run(t.Context(), q)
				if err != nil {
					t.Fatal(err)
				}
				r, want := results[0], min(optimum, ceiling)
				if k := slices.IndexFunc(r.Paths, c.isWrong(r.Best, ceiling)); k >= 0 {
					t.Fatalf("seed %d, %+v: a path of cost %g is given as %g", seed, effort, c.cost(r.Paths[k].Edges), r.Paths[k].Cost)
				}
				if r.Bound > want+tolerance || r.Best < want-tolerance || r.Best < ceiling && r.Paths[0].Cost != r.Best {
					t.Fatalf("seed %d, %+v: bound %g and best %g, where the optimum is %g", seed, effort, r.Bound, r.Best, want)
				}
				switch {
				case effort.WorkPerEdge == 1e9 && (r.Bound != r.Best || r.Best > want+tolerance):
					t.Fatalf("seed %d, %+v: bound %g and best %g instead of %g", seed, effort, r.Bound, r.Best, want)
				case effort.Width > 0 && r.Best > want+tolerance:
					missed++
				case effort.Width == 0 && r.Bound < want-1e-3:
					loose++
				}
				if r.HasClock {
					clocks++
				}
				if r.Layers > 1 && effort.Layered {
					layered++
				}
			}
		}
	}
	if missed < 10 || loose < 50 || clocks < 600 || layered < 200 || tilted < 80 {
		t.Errorf("only %d heuristic passes missed the optimum, %d bounds were loose, and %d, %d and %d passes had a clock, layers and tilts", missed, loose, clocks, layered, tilted)
	}
}

func TestALargerBudgetRaisesTheBoundAndIsKept(t *testing.T) {
	rises := 0
	for seed := range uint64(6) {
		c := newSample(t, seed, 150)
		engine, bounds := c.engine(1), []float64{}
		var tables int64
		for _, budget := range []float64{0, 100, 300, 1000, 3000, 1e9} {
			results, _ := engine.Run(t.Context(), c.query(Effort{WorkPerEdge: budget}, math.Inf(1)))
			r := results[0]
			if budget == 0 {
				tables = r.TableWork
			}
			if allowed := tables + int64(1.5*budget)*int64(c.subgraph.Edges()); r.TableWork+r.LabelWork > allowed {
				t.Errorf("seed %d: work %d, where %d is allowed", seed, r.TableWork+r.LabelWork, allowed)
			}
			bounds = append(bounds, r.Bound)
		}
		if !slices.IsSorted(bounds) {
			t.Errorf("seed %d: bounds %v", seed, bounds)
		}
		rises += len(slices.Compact(bounds)) - 1
	}
	if rises < 8 {
		t.Errorf("the bounds rose only %d times", rises)
	}
}

func TestThreadsAndEarlierPassesChangeNothing(t *testing.T) {
	for seed := range uint64(6) {
		c := newSample(t, seed, 70)
		used := c.engine(3)
		for _, effort := range []Effort{{Split: 12, WorkPerEdge: 3000}, {Split: 6, Width: 2}, {Width: 1}} {
			want, _ := c.engine(1).Run(t.Context(), c.query(effort, 0))
			if got, _ := used.Run(t.Context(), c.query(effort, 0)); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, %+v: the results differ", seed, effort)
			}
		}
	}
}

// Lanes share a graph, so which of its two forms is used first depends on the threads.
func TestTheEndsOfALayeredGraphDoNotDependOnThePlainOne(t *testing.T) {
	finer := 0
	for seed := range uint64(12) {
		c := newSample(t, seed, 150)
		steps := func(g *Graph) [2]int64 {
			e := g.endCostsOn(g.axes[1], newGrid(g.axes[1], mostCells, false), false)
			return [2]int64{e.clockStep, e.cellStep}
		}
		want, g := steps(NewGraph(context.Background(), c.subgraph, &c.tariffs).withLayers()), NewGraph(context.Background(), c.subgraph, &c.tariffs)
		if steps(g) != want {
			finer++
		}
		if got := steps(g.withLayers()); got != want {
			t.Errorf("seed %d: the steps are %v, and %v in a new graph", seed, got, want)
		}
	}
	if finer == 0 {
		t.Error("no layered graph has finer ends")
	}
}

// A flat fee is often written as a very steep cost that is capped.
func TestASteepCostLeavesTheTablesTheirBound(t *testing.T) {
	compiler, err := rules.NewCompiler([]rules.Resource{{Limit: 1000}, {Limit: 2000}})
	if err != nil {
		t.Fatal(err)
	}
	growing := &rules.Step{Update: []*rules.Expr{rules.Value(0).Plus(rules.Datum(0)), rules.Value(1).Plus(rules.Datum(0))}, Data: 1}
	ending := &rules.Step{Cost: rules.Value(1).Minus(rules.Number(500)).Max(rules.Number(0)).Times(rules.Number(1e6)).Min(rules.Number(50))}
	c := &sample{subgraph: &graph.Subgraph{First: []uint32{0, 0}, VertexTariff: []int32{graph.Neutral}}, tariffs: graph.NewTariffs(), costWeight: 1}
	s := c.subgraph
	for head := range uint32(6) {
		for choice := range 3 {
			step, data := growing, []float64{float64(150 * choice)}
			if head == 0 {
				step, data = ending, nil
			}
			move, err := compiler.Move(step, data)
			if err != nil {
				t.Fatal(err)
			}
			s.Head, s.Move, c.prices = append(s.Head, head), append(s.Move, move), append(c.prices, float64(choice))
		}
		s.First, s.VertexTariff = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, graph.Neutral)
	}
	s.Rules = compiler.Finish()
	if results, _ := c.engine(1).Run(t.Context(), c.query(Effort{}, math.Inf(1))); !(math.Abs(results[0].Bound) < 0.01) {
		t.Errorf("the bound is %g, and the optimum 0", results[0].Bound)
	}
}

func TestAPassEndsWithItsContext(t *testing.T) {
	c := newSample(t, 1, 30)
	ctx, cancel := context.WithCancel(t.Context())
	q := c.query(Effort{WorkPerEdge: 1e9}, 0)
	q.Prices = func(int, int) []float64 {
		cancel()
		return c.prices
	}
	if _, err := c.engine(1).Run(ctx, q); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

// A level that rises and falls, and must end at one value, has far more classes than a label has rivals.
func TestEqualStatesMergeAmongThousandsOfOthers(t *testing.T) {
	const limit, stages, choices = 4000, 30, 6
	random := rand.New(rand.NewPCG(1, 14))
	compiler, err := rules.NewCompiler([]rules.Resource{{Limit: limit}})
	if err != nil {
		t.Fatal(err)
	}
	level := rules.Value(0)
	changing := &rules.Step{Update: []*rules.Expr{level.Plus(rules.Datum(0))}, Data: 1}
	ending := &rules.Step{Require: level.AtMost(rules.Number(limit / 2)).Min(rules.Number(limit / 2).AtMost(level))}
	c := &sample{subgraph: &graph.Subgraph{First: []uint32{0, 0}, VertexTariff: []int32{graph.Neutral}}, tariffs: graph.NewTariffs()}
	s := c.subgraph
	// rest is by level the cheapest way on, by dynamic programming.
	rest := slices.Repeat([]float64{math.Inf(1)}, limit+1)
	rest[limit/2] = 0
	for head := range uint32(stages) {
		before := slices.Repeat([]float64{math.Inf(1)}, limit+1)
		for range choices {
			step, change, price := changing, random.IntN(limit)-limit/2, random.Float64()
			if head == 0 {
				step, change = ending, 0
			}
			move, err := compiler.Move(step, []float64{float64(change)})
			if err != nil {
				t.Fatal(err)
			}
			s.Head, s.Move, c.prices = append(s.Head, head), append(s.Move, move), append(c.prices, price)
			for from := max(-change, 0); from <= min(limit-change, limit); from++ {
				before[from] = min(before[from], price+rest[from+change])
			}
		}
		s.First, s.VertexTariff, rest = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, graph.Neutral), before
	}
	s.Rules = compiler.Finish()
	// Thirty stages have 6^30 paths, but only so many states.
	results, _ := c.engine(1).Run(t.Context(), c.query(Effort{WorkPerEdge: 400 * limit}, math.Inf(1)))
	if r := results[0]; r.Bound != r.Best || !(math.Abs(r.Best-rest[0]) < tolerance) {
		t.Errorf("bound %g and best %g instead of %g", r.Bound, r.Best, rest[0])
	}
}

func TestAnAutomatonAgreesWithListingAllPaths(t *testing.T) {
	defer func(usual int) { mostTransitions = usual }(mostTransitions)
	var whole, forgetful, loose int
	for seed := range uint64(150) {
		c := newSample(t, seed, 4+int(seed%24))
		c.subgraph.Supply = 1
		optimum := c.optimum(c.subgraph.Source(), rules.State{}, new(rules.Machine))
		for _, mostTransitions = range []int{1e7, 3000, 500} {
			engine := c.engine(1)
			states := engine.plain[0].states
			if states == nil {
				continue
			}
			var tolls []float64
			for _, effort := range []Effort{{Width: 1}, {Width: 1}, {WorkPerEdge: 1e9}} {
				ceiling := []float64{0, math.Inf(1)}[seed/2%2]
				q := c.query(effort, ceiling)
				q.Aims[0].Tolls = tolls
				results, err := engine.Run(t.Context(), q)
				if err != nil {
					t.Fatal(err)
				}
				r, want := results[0], min(optimum, ceiling)
				tolls = r.Tolls
				isExact := effort.Width == 0 || !states.forgets
				if slices.ContainsFunc(r.Paths, c.isWrong(r.Best, ceiling)) || r.Best < ceiling && r.Paths[0].Cost != r.Best ||
					r.Bound > want+tolerance || r.Best < want-tolerance || isExact && (r.Bound != r.Best || r.Best > want+tolerance) {
					t.Fatalf("seed %d, %+v: %+v, where the optimum is %g", seed, effort, r, want)
				}
				if slices.Max(append([]float64{0}, r.Tolls...)) > 0 {
					loose++
				}
			}
			if whole++; states.forgets {
				whole, forgetful = whole-1, forgetful+1
			}
		}
	}
	if whole < 100 || forgetful < 20 || loose < 10 {
		t.Errorf("only %d automata were whole, %d forgot something, and %d passes set tolls", whole, forgetful, loose)
	}
}
