package classify_test

import (
	"math"
	"testing"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/sample"
	"scfsolver/core/presolve"
)

func profileOf(t *testing.T, in *graph.Instance) (*classify.Profile, *presolve.Reduced) {
	t.Helper()
	reduced, err := presolve.Reduce(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	if reduced.Infeasible != "" {
		return nil, nil
	}
	return classify.Network(reduced.Network), reduced
}

func scaleCosts(in *graph.Instance, factor float64) {
	for edge := range in.Cost {
		in.Cost[edge] *= factor
	}
	for set := range in.Sets.Penalty {
		in.Sets.Penalty[set] *= factor
	}
}

func TestGrainsDivideEverySolution(t *testing.T) {
	grains := map[float64]int{}
	for name, in := range sample.Instances(120) {
		scaleCosts(in, []float64{1, 6, 0.5}[len(in.Tail)%3])
		if len(in.Tail)%4 == 0 { // a soft set can then be missed by a half
			in.Sets.Lower[0] -= 0.5
			in.Sets.Upper[0] -= 0.5
		}
		profile, reduced := profileOf(t, in)
		if profile == nil {
			continue
		}
		grains[profile.Grain]++
		for flow, objective := range sample.Solutions(in) {
			if profile.Grain > 0 && math.Mod(objective, profile.Grain) != 0 {
				t.Fatalf("%s: the grain %g does not divide %g", name, profile.Grain, objective)
			}
			for r, activity := range column.Activities(len(profile.Rows), reduced.Paths(flow)) {
				if row := profile.Rows[r]; row.Grain > 0 && math.Mod(activity, row.Grain) != 0 || row.NonNegative && activity < 0 {
					t.Fatalf("%s: row %d is %+v, and comes to %g", name, r, row, activity)
				}
			}
		}
	}
	if grains[0] == 0 || grains[1] == 0 || grains[6] == 0 {
		t.Errorf("the grains were %v", grains)
	}
}

func TestTheCostScaleUndoesAChangeOfUnits(t *testing.T) {
	for seed := range uint64(30) {
		in := sample.Instance(seed)
		before, _ := profileOf(t, in)
		scaleCosts(in, 1<<30)
		if after, _ := profileOf(t, in); after != nil && (after.CostScale*(1<<30) != before.CostScale || !before.WellScaled) {
			t.Errorf("seed %d: %+v became %+v", seed, before, after)
		}
	}
}

// triangle has three binary edges, and a set with some bounds for each pair of them.
func triangle(lower, upper float64) *graph.Instance {
	in := sample.Empty(2)
	in.Balance[0], in.Balance[1] = 3, -3
	for edge := range int64(3) {
		sample.AddEdge(in, 0, 1, 4, 1)
		sample.AddSet(in, lower, upper, edge, (edge+1)%3)
	}
	sample.AddEdge(in, 0, 1, 0, math.Inf(1))
	return in
}

func TestRowsAreCountedByKind(t *testing.T) {
	for _, c := range []struct {
		lower, upper float64
		want         [3]int
	}{{1, math.Inf(1), [3]int{3, 0, 0}}, {1, 1, [3]int{0, 3, 0}}, {0, 1, [3]int{0, 0, 3}}, {2, 2, [3]int{}}} {
		p, _ := profileOf(t, triangle(c.lower, c.upper))
		if [3]int{p.Covering, p.Partitioning, p.Packing} != c.want || p.Constraints != 3 || p.SetCover() != (c.want[0] > 0) {
			t.Errorf("from %g to %g: %+v", c.lower, c.upper, p)
		}
	}
}

func TestOneEdgeSpoilsASetCover(t *testing.T) {
	for name, spoil := range map[string]func(*graph.Instance){
		"real":   func(in *graph.Instance) { in.Domain[0] = graph.Real },
		"gain":   func(in *graph.Instance) { in.Cost[0] = -1 },
		"weight": func(in *graph.Instance) { in.Sets.Weight[0] = 2 },
	} {
		in := triangle(1, math.Inf(1))
		spoil(in)
		if p, _ := profileOf(t, in); p.SetCover() || (p.Grain == 0) != (name == "real") {
			t.Errorf("%s: %+v", name, p)
		}
	}
}

func TestDecimalCostsHaveAGrainInAnyUnit(t *testing.T) {
	for _, c := range []struct {
		costs             [3]float64
		grain             float64
		whole, wellScaled bool
	}{
		{[3]float64{6, -9, 300}, 3, true, true},
		{[3]float64{4, 0.25, -19.9}, 0.05, false, true},
		{[3]float64{2e-11, 6e-11, 1e-10}, 2e-11, false, true},
		{[3]float64{2e11, 6e11, 1e12}, 2e11, true, true},
		{[3]float64{1, 2, 1.0 / 3}, 0, false, true},
		{[3]float64{1, 2, 0.1 + 1e-13}, 0, false, true},
		{[3]float64{1000, 2000, 1000.00001}, 0, false, true}, // too fine for any bound
		{[3]float64{1e9, 2e9, 1e9 + 1}, 1, true, false},
		{[3]float64{1e-6, 1, 1000}, 0, false, false},
	} {
		in := triangle(1, math.Inf(1))
		copy(in.Cost, c.costs[:])
		if p, _ := profileOf(t, in); p.Grain != c.grain || p.WholeCosts != c.whole || p.WellScaled != c.wellScaled {
			t.Errorf("%v: %+v", c.costs, p)
		}
	}
}

func TestADecimalGrainDividesEverySolution(t *testing.T) {
	found := 0
	for name, in := range sample.Instances(60) {
		scaleCosts(in, []float64{0.07, 1e-5, 12.5}[len(in.Tail)%3])
		profile, _ := profileOf(t, in)
		if profile == nil || profile.Grain == 0 {
			continue
		}
		found++
		for _, objective := range sample.Solutions(in) {
			if grains := objective / profile.Grain; math.Abs(grains-math.Round(grains)) > 1e-9 {
				t.Fatalf("%s: the grain %g does not divide %g", name, profile.Grain, objective)
			}
		}
	}
	if found < 40 {
		t.Errorf("only %d instances have a grain", found)
	}
}
