package solve_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"scfsolver/core/fix"
	"scfsolver/core/graph"
	"scfsolver/core/internal/sample"
	"scfsolver/core/solve"
)

// costUnits make costs that are whole, decimal, large, and without a common divisor.
var costUnits = []float64{1, 0.01, 1e5, math.Pi * 100}

func inUnit(in *graph.Instance, unit float64) *graph.Instance {
	for edge := range in.Cost {
		in.Cost[edge] *= unit
	}
	for set := range in.Sets.Penalty {
		in.Sets.Penalty[set] *= unit
	}
	return in
}

// knapsacks has some binary items and three budgets, of which the last may be overdrawn at a price.
// Unlike most samples, it is seldom solved by its relaxation.
func knapsacks(seed uint64, items int) *graph.Instance {
	in, random := sample.Empty(2), rand.New(rand.NewPCG(seed, 1))
	in.Balance[0], in.Balance[1] = float64(items), -float64(items)
	var edges []int64
	for range items {
		edges = append(edges, sample.AddEdge(in, 0, 1, -float64(20+random.IntN(30)), 1))
	}
	sample.AddEdge(in, 0, 1, 0, math.Inf(1))
	for range 3 {
		sample.AddSet(in, math.Inf(-1), float64(9*items), edges...)
	}
	for k := range in.Sets.Weight {
		in.Sets.Weight[k] = float64(5 + random.IntN(30))
	}
	in.Sets.Penalty[2] = 1
	return in
}

// solveTwice returns nil if the options do not apply, and else what both 1 and 3 threads give.
func solveTwice(t *testing.T, name string, in *graph.Instance, options solve.Options) *solve.InstanceResult {
	t.Helper()
	var outcomes [2][]any
	var result *solve.InstanceResult
	for i, threads := range []int{1, 3} {
		var err error
		options.Threads = threads
		if result, err = solve.Instance(t.Context(), in, options); errors.As(err, new(*graph.InputError)) {
			return nil
		} else if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		outcomes[i] = []any{result.Status, result.Objective, result.Bound, result.Flow, result.Stats.Nodes, result.Stats.Strategies}
	}
	if !reflect.DeepEqual(outcomes[0], outcomes[1]) {
		t.Errorf("%s: one thread gives %v, and three %v", name, outcomes[0], outcomes[1])
	}
	return result
}

func TestStrategiesKeepTheOptimumOnAnyNumberOfThreads(t *testing.T) {
	instances := map[string]*graph.Instance{}
	for seed := range uint64(12) {
		instances[fmt.Sprint("sample ", seed)] = inUnit(sample.Instance(seed), costUnits[seed%4])
	}
	for seed := range uint64(4) {
		instances[fmt.Sprint("knapsacks ", seed)] = inUnit(knapsacks(seed, 8), costUnits[seed%4])
	}
	choices := map[string][]solve.Fixer{"default": nil}
	for _, kind := range fix.Kinds() {
		if !kind.Unlisted {
			choices[kind.Name] = []solve.Fixer{{Name: kind.Name}}
		}
	}
	exact := map[string]bool{"default": true, "compact": true, "branch-and-cut": true, "branch-and-price": true}
	for instance, in := range instances {
		optimum, _ := sample.Optimum(in)
		for choice, fixing := range choices {
			name, options := choice+" on "+instance, solve.DefaultOptions()
			options.Fixing = fixing
			r := solveTwice(t, name, in, options)
			if r == nil {
				continue
			}
			noise := 1e-9 * (1 + min(math.Abs(optimum), 1e9))
			if in.Sense()*r.Bound > in.Sense()*optimum+noise || in.Sense()*r.Objective < in.Sense()*optimum-noise {
				t.Errorf("%s: %g is not between the bound %g and the objective %g", name, optimum, r.Bound, r.Objective)
			}
			if exact[choice] && r.Status != solve.Optimal && r.Status != solve.Infeasible {
				t.Errorf("%s: %s, with the bound %g and the objective %g", name, r.Status, r.Bound, r.Objective)
			}
		}
	}
}

// patient gives up long after any of these solves should have ended.
func patient(fixing ...solve.Fixer) solve.Options {
	options := solve.DefaultOptions()
	options.TimeLimit, options.Fixing = 20*time.Second, fixing
	return options
}

func TestASolveForAGapOfZeroEndsDespiteRoundingErrors(t *testing.T) {
	for seed := range uint64(12) {
		for _, options := range []solve.Options{patient(), patient(solve.Fixer{Name: "branch-and-cut"})} {
			options.Gap, options.AbsGap = 0, 0
			in := inUnit(sample.Instance(3*seed), []float64{0.01, math.Pi}[seed%2])
			if r := solveTwice(t, fmt.Sprint("seed ", seed), in, options); r != nil && r.StopReason != solve.Finished {
				t.Fatalf("seed %d: stopped by %s, with the bound %v and the objective %v", seed, r.StopReason, r.Bound, r.Objective)
			}
		}
	}
}

func TestStrategiesOnEdgesSeeBoundsWithoutAWholeValueBetweenThem(t *testing.T) {
	for name, spoil := range map[string]func(*graph.Instance){
		"edge": func(in *graph.Instance) { in.Lower[0], in.Capacity[0] = 0.3, 0.7 },
		"set":  func(in *graph.Instance) { in.Sets.Lower[0], in.Sets.Upper[0] = 300.3, 300.7 },
	} {
		in := knapsacks(0, 40)
		spoil(in)
		for _, strategy := range []string{"branch-and-cut", "compact"} {
			if r := solveTwice(t, name, in, patient(solve.Fixer{Name: strategy})); r.Status != solve.Infeasible {
				t.Errorf("%s by %s: %s after %d nodes", name, strategy, r.Status, r.Stats.Nodes)
			}
		}
	}
}

func TestLanesMeetAlikeOnAnyNumberOfThreads(t *testing.T) {
	in := knapsacks(1, 24)
	optimum := solveTwice(t, "compact", in, patient(solve.Fixer{Name: "compact"})).Objective
	for _, method := range []string{solve.Auto, solve.Columns} {
		options := patient()
		options.Method = method
		r := solveTwice(t, method, in, options)
		if r.Status != solve.Optimal || r.Objective != optimum || len(r.Stats.Strategies) < 2 {
			t.Errorf("%s: %g is %s by %v, and the optimum is %g", method, r.Objective, r.Status, r.Stats.Strategies, optimum)
		}
		options.Watch = func(event solve.Event) bool { return strings.HasPrefix(event.Stage, "branch-and-") }
		solveTwice(t, method+" with a watcher", in, options)
	}
}
