package presolve_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/sample"
	"scfsolver/core/presolve"
)

func reduce(t *testing.T, in *graph.Instance) *presolve.Reduced {
	t.Helper()
	if err := in.Validate(); err != nil {
		t.Fatal(err)
	}
	reduced, err := presolve.Reduce(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return reduced
}

// circulation writes a network as an instance with the same first edges. Further ones lead back from
// each sink to its source. Edges without a capacity get room, which must be more than they can use.
func circulation(network *graph.Network, room float64) *graph.Instance {
	in := sample.Empty(int(network.Vertices()))
	members, weights := make([][]int64, len(network.Rows)), make([][]float64, len(network.Rows))
	first := 0
	var returns [][2]int
	for _, s := range network.Subgraphs {
		for local, tail := range s.Tails(nil) {
			tariff := s.Tariff(uint32(local))
			lower, upper := network.Bounds(s.FirstEdge + int64(local))
			edge := sample.AddEdge(in, first+int(tail), first+int(s.Head[local]), network.Tariffs.Cost[tariff], min(upper, room))
			in.Lower[edge] = lower
			rows, values := network.Tariffs.Entries(tariff)
			for k, row := range rows {
				members[row], weights[row] = append(members[row], edge), append(weights[row], values[k])
			}
		}
		returns = append(returns, [2]int{first, first + int(s.Source())})
		first += s.Vertices()
	}
	for _, ends := range returns {
		sample.AddEdge(in, ends[0], ends[1], 0, 3*room)
	}
	for r, row := range network.Rows {
		sample.AddSet(in, row.Lower, row.Upper, members[r]...)
		copy(in.Sets.Weight[in.Sets.Start[r]:], weights[r])
		in.Sets.Penalty[r] = row.Penalty
	}
	return in
}

func TestTheNetworkHasTheSameSolutionsAtTheSameCosts(t *testing.T) {
	compared := 0
	for name, in := range sample.Instances(90) {
		reduced := reduce(t, in)
		want, got := map[string]float64{}, map[string]float64{}
		for flow, objective := range sample.Solutions(in) {
			want[fmt.Sprint(flow)] = in.Sense() * objective
		}
		if reduced.Infeasible == "" {
			for flow, objective := range sample.Solutions(circulation(reduced.Network, 4)) {
				var flows []column.EdgeValue
				for edge, value := range flow[:reduced.Network.Edges()] {
					if value > 0 {
						flows = append(flows, column.EdgeValue{Edge: int64(edge), Value: value})
					}
				}
				got[fmt.Sprint(reduced.Flow(column.Paths(reduced.Network, flows), false))] = objective
			}
		}
		if compared += len(want); !maps.Equal(got, want) {
			t.Errorf("%s: the network has the solutions %v, and the instance %v", name, got, want)
		}
	}
	if compared < 300 {
		t.Errorf("only %d solutions were compared", compared)
	}
}

func TestPathsAndQuantitiesGiveTheFlowBack(t *testing.T) {
	for name, in := range sample.Instances(150) {
		objective, flow := sample.Optimum(in)
		if flow == nil {
			continue
		}
		reduced, err := presolve.ReduceKeepingRows(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		paths := reduced.Paths(flow)
		if back := reduced.Flow(paths, false); !slices.Equal(back, flow) {
			t.Errorf("%s: the flow %v came back as %v", name, flow, back)
		}
		translator := column.Translator{Numbering: reduced.Numbering(), Network: reduced.Network}
		if got := translator.Objective(column.Objective(reduced.Network.Rows, paths)); got != objective {
			t.Errorf("%s: the paths cost %g, not %g", name, got, objective)
		}
		var quantities []column.Quantity
		want := slices.Clone(flow)
		for edge := range flow {
			quantities = append(quantities, translator.Edge(int64(edge)))
		}
		for set := range in.Sets.Count() {
			activity := 0.0
			edges, weights := in.Sets.Entries(set)
			for k, edge := range edges {
				activity += weights[k] * flow[edge]
			}
			quantities, want = append(quantities, translator.Set(set)), append(want, activity)
		}
		if got := translator.Values(quantities, paths); !slices.Equal(got, want) {
			t.Errorf("%s: edges and sets come to %v, not %v", name, got, want)
		}
		again, err := translator.Paths(translator.Routes(paths))
		if err != nil || !slices.Equal(reduced.Flow(again, false), flow) {
			t.Errorf("%s: the routes of %v give other paths, or the error %v", name, flow, err)
		}
	}
}

func TestDualsComeBackFromTheirCertificate(t *testing.T) {
	for name, in := range sample.Instances(150) {
		reduced := reduce(t, in)
		if reduced.Infeasible != "" {
			continue
		}
		duals := &column.Certificate{}
		for r, row := range reduced.Network.Rows {
			dual := float64(r + 1)
			if math.IsInf(row.Lower, -1) || r%2 == 0 && !math.IsInf(row.Upper, 1) {
				dual = -dual
			}
			duals.Rows = append(duals.Rows, dual)
		}
		if back := reduced.Duals(reduced.Certificate(duals)); !slices.Equal(back.Rows, duals.Rows) || back.Edges != nil {
			t.Errorf("%s: %v came back as %v", name, duals, back)
		}
	}
}

// decisions has three edges of capacity 5, and a bypass.
func decisions(supply float64) *graph.Instance {
	in := sample.Empty(2)
	in.Balance[0], in.Balance[1] = supply, -supply
	for range 3 {
		sample.AddEdge(in, 0, 1, 1, 5)
	}
	sample.AddEdge(in, 0, 1, 0, math.Inf(1))
	return in
}

func TestEachReductionIsMadeAndCounted(t *testing.T) {
	in := decisions(20)
	in.Balance = append(in.Balance, 0)
	dead := sample.AddEdge(in, 0, 2, 1, 1)
	sample.AddSet(in, 0, 1, dead)
	sample.AddSet(in, 1, 2, 0, dead)
	sample.AddSet(in, 2, 9, 1, 2)
	sample.AddSet(in, 1, 4, 2, 1)
	sample.AddSet(in, 0, 7, 0, 1)
	reduced := reduce(t, in)
	want := presolve.Counts{DeadEdges: 1, Bypasses: 1, EmptySets: 1, SingletonSets: 1, DuplicateSets: 1, RedundantSets: 1, SetRows: 1}
	if reduced.Counts != want {
		t.Errorf("the counts are %+v", reduced.Counts)
	}
	if lower, upper := reduced.Network.Bounds(0); lower != 1 || upper != 2 || !slices.Equal(reduced.Network.Rows, []graph.Row{graph.HardRow(2, 4)}) {
		t.Errorf("edge 0 carries %g to %g, and the rows are %v", lower, upper, reduced.Network.Rows)
	}
	literal := reduced.Literal()
	var names []string
	for _, row := range literal.SetRows(nil) {
		names = append(names, literal.DescribeRow(row))
	}
	if !slices.Equal(names, []string{"set 1", "set 2", "set 3", "set 4"}) {
		t.Errorf("the literal rows are %v", names)
	}
}

func TestADecimalQuotientThatIsWholeStaysWhole(t *testing.T) {
	in := decisions(9)
	sample.AddSet(in, 0.3, 0.3, 0)
	in.Sets.Weight[0] = 0.1
	if lower, upper := reduce(t, in).Network.Bounds(0); lower != 3 || upper != 3 {
		t.Errorf("edge 0 carries %v to %v", lower, upper)
	}
}

func TestTheSetsThatAnExplanationNamesAreInfeasible(t *testing.T) {
	explained := 0
	for name, in := range sample.Instances(300) {
		if text := reduce(t, in).Infeasible; text != "" {
			if explained++; sample.Feasible(in, namedSets(text)) {
				t.Errorf("%s is not explained by: %s", name, text)
			}
		}
	}
	if explained < 10 {
		t.Errorf("only %d instances were explained", explained)
	}
}

func TestASetOutOfReachNamesTheSetsThatNarrowedItsEdges(t *testing.T) {
	in := decisions(1e6)
	in.Capacity[0] = 1e6
	sample.AddSet(in, 0, 1, 0)
	sample.AddSet(in, 0, 1, 2)
	sample.AddSet(in, 1e5, 1e5, 0, 1)
	if text := reduce(t, in).Infeasible; !slices.Equal(namedSets(text), []int{2, 0}) {
		t.Errorf("the explanation is %q", text)
	}
}

func namedSets(text string) (sets []int) {
	for _, match := range regexp.MustCompile(`set (\d+)`).FindAllStringSubmatch(text, -1) {
		set, _ := strconv.Atoi(match[1])
		sets = append(sets, set)
	}
	return sets
}

func TestAnEndedContextStopsIt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := presolve.Reduce(ctx, decisions(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestCopiesOfAnEdgeShareATariffOnlyIfItIsTheSame(t *testing.T) {
	in := &graph.Instance{
		Balance: []float64{2, 0, -2}, Tail: []int64{0, 0, 0, 0, 1}, Head: []int64{1, 1, 1, 1, 2}, Cost: []float64{3, 3, 3, 4, 1},
		Lower: make([]float64, 5), Capacity: slices.Repeat([]float64{2}, 5), Domain: slices.Repeat([]graph.Domain{graph.Real}, 5),
		Sets: graph.Sets{Start: []int64{0, 4}, Edge: []int64{0, 1, 2, 3}, Weight: []float64{1, 1, 2, 2}, Lower: []float64{0}, Upper: []float64{3}, Penalty: []float64{math.Inf(1)}},
	}
	s := reduce(t, in).Network.Subgraphs[0]
	if got := s.EdgeTariff[s.First[3]:s.First[4]]; got[0] != got[1] || len(slices.Compact(slices.Clone(got))) != 3 {
		t.Errorf("the tariffs are %v", got)
	}
}

func TestASubgraphNeedsNoSource(t *testing.T) {
	in := &graph.Instance{
		Balance: []float64{0, 0}, Tail: []int64{0, 1}, Head: []int64{1, 0}, Cost: []float64{-1, 0},
		Lower: []float64{0, 0}, Capacity: []float64{3, 3}, Domain: []graph.Domain{graph.Integer, graph.Integer},
	}
	if parts := reduce(t, in).Network.Subgraphs; len(parts) != 1 || parts[0].Shape != graph.Cyclic || parts[0].Edges() != 2 {
		t.Errorf("a circle of two edges became %v", parts)
	}
}
