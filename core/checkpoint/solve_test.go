package checkpoint_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"scfsolver/core/crew"
	"scfsolver/core/solve"
)

// The saver reads the model beside the solver, which the race detector watches here.
func TestSavingBesideTheSolver(t *testing.T) {
	problem := &crew.Problem{
		Groups: []crew.Group{{Name: "G", Depot: "A", ShiftCost: 100, MinuteCost: 1}},
		Rules:  crew.Rules{MaxSpread: 300, MaxStretch: 150, MinBreak: 20, MinTransfer: 5, MaxWait: 90, BreakStations: []string{"A"}, Rides: crew.RideAny},
	}
	for i := range int32(40) {
		out := 300 + 13*i
		problem.Tasks = append(problem.Tasks,
			crew.Task{Name: fmt.Sprint("out", i), From: "A", To: "B", Departure: out, Arrival: out + 25 + i%7},
			crew.Task{Name: fmt.Sprint("back", i), From: "B", To: "A", Departure: out + 40, Arrival: out + 65 + i%5})
	}
	options := crew.Options{Options: solve.DefaultOptions()}
	options.Checkpoint, options.CheckpointInterval = filepath.Join(t.TempDir(), "run"), 0
	options.LP, options.Fixing = solve.FirstOrder, []solve.Fixer{{Name: "dive"}}
	first, err := crew.Solve(t.Context(), problem, options)
	if err != nil || !first.Solved() || first.Warnings != nil {
		t.Fatal(first, err)
	}
	again, err := crew.Solve(t.Context(), problem, options)
	if err != nil || !again.Stats.Resumed || again.Objective > first.Objective || again.Bound < first.Bound || again.Paths == nil {
		t.Fatal(again, err)
	}
}
