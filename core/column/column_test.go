package column_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// The edges of a diamond, from its source 3 by 2 and 1 to its sink 0, with a way back from 1 to 2.
const (
	oneToSink = iota
	oneToTwo
	twoToSink
	twoToOne
	sourceToOne
	sourceToTwo
	diamondEdges
)

// diamonds has two of them. Edge e costs e+1, and has the weight 1 in row e%2 and -1 in row 2.
func diamonds() *graph.Network {
	network := &graph.Network{Tariffs: graph.NewTariffs(), Rows: []graph.Row{graph.HardRow(0, 9), {Lower: 0, Upper: 1, Penalty: 10}, graph.FreeRow()}}
	for range 2 {
		s := &graph.Subgraph{Shape: graph.Cyclic, First: []uint32{0, 0, 2, 4, 6}, Head: []uint32{0, 2, 0, 1, 1, 2}}
		for local := range int64(diamondEdges) {
			edge := network.Edges() + local
			s.EdgeTariff = append(s.EdgeTariff, network.Tariffs.Add(float64(edge+1), graph.Entry{Row: 2, Weight: -1}, graph.Entry{Row: int32(edge % 2), Weight: 1}))
		}
		network.Add(s)
	}
	return network
}

func TestAColumnSumsItsTariffs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 200 {
		table, want, cost := graph.NewTariffs(), make([]float64, 300), 0.0
		var tariffs []int32
		rows, unit := 1+random.IntN(len(want)), random.IntN(2) == 0
		for k := range random.IntN(rows + 1) {
			entry := graph.Entry{Row: int32(rows - 1 - k), Weight: 1}
			if !unit {
				entry = graph.Entry{Row: random.Int32N(int32(rows)), Weight: float64(random.IntN(5) - 2)}
			}
			tariffs, cost = append(tariffs, table.Add(float64(k), entry)), cost+float64(k)
			want[entry.Row] += entry.Weight
		}
		c := column.New(&table, nil, tariffs)
		got := column.Activities(len(want), []column.Path{{Column: c, Flow: 1}})
		rises := slices.IsSorted(c.Rows) && len(slices.Compact(slices.Clone(c.Rows))) == len(c.Weights)
		if c.Cost != cost || !slices.Equal(got, want) || !rises || slices.Contains(c.Weights, 0) {
			t.Fatalf("the column is %+v, for the cost %g and the weights %v", c, cost, want)
		}
	}
}

func TestExactlyThePathsAndCyclesPassTheCheck(t *testing.T) {
	network := diamonds()
	paths := [][]int64{{sourceToOne, oneToSink}, {sourceToTwo, twoToSink}, {sourceToOne, oneToTwo, twoToSink}, {sourceToTwo, twoToOne, oneToSink}}
	cycles := [][]int64{{oneToTwo, twoToOne}, {twoToOne, oneToTwo}}
	among := func(walks [][]int64, walk []int64) bool {
		return slices.ContainsFunc(walks, func(own []int64) bool { return slices.Equal(own, walk) })
	}
	var try func(walk []int64)
	try = func(walk []int64) {
		columns, faults := column.CheckedAll(network, [][]int64{walk})
		c, err := columns[0], faults[0]
		var input *graph.InputError
		if legal := among(paths, walk) || among(cycles, walk); legal && (err != nil || c.IsCycle != among(cycles, walk)) || !legal && !errors.As(err, &input) {
			t.Errorf("%v gives %+v and the error %v", walk, c, err)
		}
		for _, edge := range []int64{-1, 0, 1, 2, 3, 4, 5, diamondEdges, 2 * diamondEdges} {
			if len(walk) < 4 {
				try(append(slices.Clip(walk), edge))
			}
		}
	}
	try(nil)
}

func TestFlowsSplitIntoLegalPathsThatSumToThem(t *testing.T) {
	network, random := diamonds(), rand.New(rand.NewPCG(2, 0))
	walks := [][]int64{{4, 0}, {5, 2}, {4, 1, 2}, {5, 3, 0}, {1, 3}, {10, 6}, {11, 9, 6}, {7, 9}}
	for range 100 {
		var given []column.Path
		for _, walk := range walks {
			if flow := random.IntN(3); flow > 0 {
				given = append(given, column.Path{Column: column.Along(network, walk), Flow: float64(flow)})
			}
		}
		flows := column.EdgeFlows(given)
		paths := column.Paths(network, flows)
		if !slices.Equal(column.EdgeFlows(paths), flows) || column.Objective(network.Rows, paths) != column.Objective(network.Rows, given) {
			t.Fatalf("%v became %v", flows, column.EdgeFlows(paths))
		}
		for _, path := range paths {
			if _, faults := column.CheckedAll(network, [][]int64{path.Edges}); faults[0] != nil {
				t.Fatalf("%v has the path %v: %v", flows, path.Edges, faults[0])
			}
		}
		amounts := make([]float64, network.Edges())
		for _, flow := range column.EdgeFlows(column.WithoutCycles(network, paths)) {
			amounts[flow.Edge] = flow.Value
		}
		for _, flow := range flows {
			if local := flow.Edge % diamondEdges; local != oneToTwo && local != twoToOne && amounts[flow.Edge] != flow.Value {
				t.Fatalf("without cycles, %v became %v", flows, amounts)
			}
		}
		if min(amounts[oneToTwo], amounts[twoToOne]) > 0 {
			t.Fatalf("a cycle remains in %v", amounts)
		}
	}
}

func TestTheObjectivePaysForSoftRowsOnly(t *testing.T) {
	network := diamonds()
	paths := []column.Path{{Column: column.Along(network, []int64{sourceToTwo, twoToSink}), Flow: 11}}
	if got, want := column.Objective(network.Rows, paths), 11*(6+3)+10*(11-1.0); got != want {
		t.Errorf("the objective is %g, not %g", got, want)
	}
}

func TestAVariableAlsoEntersTheRowsOfItsCapacities(t *testing.T) {
	v := &column.Variable{Column: column.Along(diamonds(), []int64{sourceToOne, oneToSink}), Added: []graph.Entry{{Row: 3, Weight: 1}}, Flow: 2}
	lp := column.LP{Duals: []float64{1, 100, 0.5, -4}, Variables: []*column.Variable{v}, CostWeight: 1}
	if got := lp.Activities(); !slices.Equal(got, []float64{4, 0, -4, 2}) || lp.ReducedCost(v) != 6-2+1+4 {
		t.Errorf("the activities are %v, and the reduced cost is %g", got, lp.ReducedCost(v))
	}
}

func TestAnEdgeSetAgreesWithAMap(t *testing.T) {
	const edges = 129
	set, want, random := column.NewEdgeSet(edges), map[int64]bool{}, rand.New(rand.NewPCG(3, 0))
	for range 2000 {
		if edge := random.Int64N(edges); set.Has(edge) != want[edge] || set.Count() != int64(len(want)) {
			t.Fatalf("at edge %d, the set is %b and the map %v", edge, set, want)
		} else if random.IntN(2) == 0 {
			set.Add(edge)
			want[edge] = true
		} else {
			set.Remove(edge)
			delete(want, edge)
		}
	}
	if column.EdgeSet(nil).Has(5) {
		t.Error("the nil set has an edge")
	}
}
