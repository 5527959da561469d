package cluster_test

import (
	"math"
	"os"
	"os/exec"
	"reflect"
	"testing"

	"scfsolver/core/cluster"
	"scfsolver/core/crew"
	"scfsolver/core/generate"
	"scfsolver/core/solve"
)

// twoRailways share no station.
func twoRailways() *crew.Problem {
	p, other := railway(large), railway(large)
	for _, task := range other.Tasks {
		task.Name, task.Vehicle, task.From, task.To = "x"+task.Name, "x"+task.Vehicle, "x"+task.From, "x"+task.To
		p.Tasks = append(p.Tasks, task)
	}
	for _, group := range other.Groups {
		group.Name, group.Depot = "x"+group.Name, "x"+group.Depot
		p.Groups, p.Rules.BreakStations = append(p.Groups, group), append(p.Rules.BreakStations, group.Depot)
	}
	return p
}

func TestRegionsGiveTheSameOnAnyThreadsAndWorkers(t *testing.T) {
	const lowThresholds = "SCFSOLVER_TEST_LOW_THRESHOLDS"
	if os.Getenv(lowThresholds) == "" { // only they give so small a plan regions, and they are read at the start
		again := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
		again.Env = append(os.Environ(), lowThresholds+"=1")
		if output, err := again.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return
	}
	solved := func(threads int, transport cluster.Transport) *crew.Plan {
		options := crew.Options{Options: solve.DefaultOptions(), Graph: generate.Stored}
		options.LP, options.Threads, options.Fixing = solve.FirstOrder, threads, []solve.Fixer{{Name: "anneal"}}
		began := math.NaN()
		options.Watch = func(e solve.Event) bool {
			if e.Stage == "anneal" && math.IsNaN(began) {
				began = e.Objective
			}
			return e.Objective < began
		}
		if transport != nil {
			options.Cluster = cluster.New(transport)
		}
		plan, err := crew.Solve(t.Context(), twoRailways(), options)
		if err != nil || !plan.Solved() || plan.Bound < 0.9*plan.Objective {
			t.Fatalf("%+v, %v", plan, err)
		}
		return plan
	}
	want, got := solved(1, nil), solved(16, &workers{count: 3, loseEvery: 11})
	if !reflect.DeepEqual(got.Shifts, want.Shifts) || got.Stats.Cluster.Regions < 2 {
		t.Errorf("got %g with %d regions on the workers, want %g", got.Objective, got.Stats.Cluster.Regions, want.Objective)
	}
}
