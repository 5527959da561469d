package generate

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/price"
	"scfsolver/core/rules"
)

// withRows gives item i a cost and row i, and returns random duals that favour long paths.
func withRows(f *Family, seed uint64) (graph.Tariffs, *price.Request) {
	random, tariffs := rand.New(rand.NewPCG(seed, 3)), graph.NewTariffs()
	request := &price.Request{CostWeight: 1, Wanted: slices.Repeat([]bool{true}, len(f.Items))}
	for i := range f.Items {
		f.Items[i].Tariff = tariffs.Add(3, graph.Entry{Row: int32(i), Weight: 1})
		request.Duals = append(request.Duals, 10*random.Float64())
	}
	return tariffs, request
}

func TestLabelSettingAgreesWithTheStoredGraph(t *testing.T) {
	for seed := range uint64(32) {
		f, _ := randomFamily(seed, 40, [][]int32{{60, 30}, {200, 90, 150}, {40}, {90, 5000}}[seed/2%4]...)
		for i := range f.Items {
			for r := range f.Resources {
				f.Items[i].Use[r] /= 3
			}
		}
		tariffs, request := withRows(f, seed)
		stored, _ := build(t, f, tariffs, Options{})
		implicit, err := build(t, f, tariffs, Options{Graph: Implicit})
		if err != nil || !implicit.HasRules() {
			t.Fatalf("seed %d: error %v", seed, err)
		}
		beam, _ := price.NewBuiltin(implicit, 1).Price(t.Context(), request)
		request.Exact = true
		want, _ := price.NewBuiltin(stored, 1).Price(t.Context(), request)
		got, _ := price.NewBuiltin(implicit, 1).Price(t.Context(), request)
		if !got.Exact || got.Loose || math.Abs(got.Least-min(want.Least, 0)) > 1e-9 || beam.Least < got.Least-1e-9 {
			t.Fatalf("seed %d: least %g, and %g from a beam, instead of %g", seed, got.Least, beam.Least, want.Least)
		}
		for _, c := range slices.Concat(got.Columns, beam.Columns) {
			if math.Abs(c.Cost-c.Worth(request.Duals)-c.Reduced) > 1e-9 {
				t.Fatalf("seed %d: a column of cost %g is illegal or mispriced", seed, c.Cost)
			}
		}
		if again, _ := price.NewBuiltin(implicit, 3).Price(t.Context(), request); !reflect.DeepEqual(got, again) {
			t.Fatalf("seed %d: threads change the answer", seed)
		}
	}
}

func TestAClockGetsWideStepsWithoutLosingAPath(t *testing.T) {
	for seed := range uint64(20) {
		random, f := rand.New(rand.NewPCG(seed, 4)), counting(500+int32(seed))
		line := Line{Use: atRate(Use{1})}
		for i := range int32(120) {
			line.Stops = append(line.Stops, Stop{i, 13*i + random.Int32N(6)})
			f.Items = append(f.Items, Item{Use: Use{random.Int32N(7)}})
			f.Starts, f.Ends = append(f.Starts, Terminal{Item: i, Use: Use{i % 9}}), append(f.Ends, Terminal{Item: i, Use: Use{i % 11}})
			line.Joins = append(line.Joins, Join{i, line.Stops[i].Time + f.Items[i].Use[0], i + 1, min(i+5, 120)})
		}
		f.Lines = []Line{line}
		tariffs, request := withRows(f, seed)
		stored, _ := build(t, f, tariffs, Options{})
		implicit, _ := build(t, f, tariffs, Options{Graph: Implicit})
		request.Exact = true
		want, _ := price.NewBuiltin(stored, 1).Price(t.Context(), request)
		if got, _ := price.NewBuiltin(implicit, 1).Price(t.Context(), request); math.Abs(got.Least-want.Least) > 1e-9 {
			t.Fatalf("seed %d: least %g instead of %g", seed, got.Least, want.Least)
		}
	}
}

func TestBothGraphsReachTheSameItems(t *testing.T) {
	unreached := 0
	for seed := range uint64(40) {
		f, _ := randomFamily(seed, 25, 60, 30)
		tariffs, request := withRows(f, seed)
		var found [2][]bool
		for k, kind := range []Graph{Stored, Implicit} {
			network, _ := build(t, f, tariffs, Options{Graph: kind})
			found[k], _ = price.Unreachable(t.Context(), network, request.Wanted, 2)
		}
		if !slices.Equal(found[0], found[1]) {
			t.Fatalf("seed %d: %v stored, and %v implicit", seed, found[0], found[1])
		}
		unreached += len(slices.DeleteFunc(found[0], func(is bool) bool { return !is }))
	}
	if unreached == 0 || unreached == 40*25 {
		t.Errorf("%d items were out of reach", unreached)
	}
}

func TestAutoGoesOnWithoutStatesWhereTheyDoNotFit(t *testing.T) {
	f, tariffs := randomFamily(1, 200, 100_000, 3)
	if network, err := build(t, f, tariffs, Options{Memory: 30_000, Graph: Auto}); err != nil || !network.HasRules() {
		t.Errorf("error %v", err)
	}
	f, tariffs = randomFamily(1, 20, 60, 30)
	if network, err := build(t, f, tariffs, Options{Graph: Auto}); err != nil || network.HasRules() {
		t.Errorf("a small graph is not stored, error %v", err)
	}
}

func TestRulesCostNothingWhereCostsAreIgnored(t *testing.T) {
	for seed := range uint64(8) {
		f, _ := randomFamily(2*seed, 30, 60, 30)
		tariffs, request := withRows(f, seed)
		request.Exact, request.CostWeight = true, 0
		stored, _ := build(t, f, tariffs, Options{})
		f.Steps = append(f.Steps, &rules.Step{Update: f.Steps[usualStep].Update, Cost: rules.Value(0).Plus(rules.Number(50)), Data: 2})
		for k := range f.Ends {
			f.Ends[k].Step = int32(len(f.Steps) - 1)
		}
		judged, _ := build(t, f, tariffs, Options{Graph: Auto})
		want, _ := price.NewBuiltin(stored, 1).Price(t.Context(), request)
		if got, _ := price.NewBuiltin(judged, 1).Price(t.Context(), request); math.Abs(got.Least-min(want.Least, 0)) > 1e-9 {
			t.Errorf("seed %d: least %g instead of %g", seed, got.Least, want.Least)
		}
	}
}
