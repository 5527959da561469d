package relax

import (
	"context"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/master"
)

// absent is a master that fails the test if it is asked.
type absent struct {
	master.Master
	t *testing.T
}

func (m absent) Solve(context.Context, *column.LP, float64) (master.Result, error) {
	m.t.Error("the exact master was needed")
	return master.Result{Status: master.Failed}, nil
}

func TestTheAscentAloneRoutesManyDemandsAtAnyScaleOfCosts(t *testing.T) {
	want := start(t, commodities(1, 32), onEdges).optimum(Goal{})
	for _, unit := range []float64{1e-5, 1, 1e5} {
		tr := start(t, commodities(unit, 32), byAscent)
		tr.master = absent{tr.master, t}
		if got := tr.optimum(Goal{Gap: 1e-6, AnyFlow: true}); !near(got, unit*want, 1e-6) || tr.Meter.Rounds > 30 {
			t.Errorf("unit %g: %g in %d rounds, and on edges %g", unit, got, tr.Meter.Rounds, unit*want)
		}
	}
}

func TestTheAscentAloneRefutesTooLittleCapacity(t *testing.T) {
	tr := start(t, commodities(1, 15), byAscent)
	tr.master = absent{tr.master, t}
	if outcome := tr.solve(Goal{Gap: 1e-6, AnyFlow: true}); outcome.Status != Infeasible || outcome.Refutation == nil {
		t.Errorf("status %d", outcome.Status)
	}
}

func TestTheSimplexFinishesWhatTheAscentBeganOnFewPaths(t *testing.T) {
	for seed := range uint64(3) {
		tr := start(t, machines(seed, 1), byAscent)
		got, want := tr.optimum(Goal{Smooth: true, Proved: tr.confirm}), start(t, machines(seed, 1), onEdges).optimum(Goal{})
		if !tr.FewPaths() || !tr.ascended || !near(got, want, 0) {
			t.Errorf("seed %d: %g, and on edges %g", seed, got, want)
		}
	}
}

func TestSolvesOfOneRoundEachGetThereToo(t *testing.T) {
	tr, calls := start(t, machines(0, 1), byAscent), 0
	for ; calls < 300 && tr.solve(Goal{Work: 1}).Status == Stalled; calls++ {
	}
	if want := start(t, machines(0, 1), onEdges).optimum(Goal{}); !near(tr.optimum(Goal{}), want, 0) || !tr.ascended || calls == 300 {
		t.Errorf("after %d calls, the ascent has ended: %t", calls, tr.ascended)
	}
}

func TestTheAscentTakesOverFromAStallOnCyclesAndCapacities(t *testing.T) {
	for seed := range uint64(4) {
		tr := start(t, cyclePacking(seed, 1), onPaths)
		tr.plan = &ascentPlan{}
		got, want := tr.optimum(Goal{Gap: 1e-6, AnyFlow: true, Proved: tr.confirm}), start(t, cyclePacking(seed, 1), onEdges).optimum(Goal{})
		if !tr.ascended || !near(got, want, 1e-6) {
			t.Errorf("seed %d: %g, and on edges %g", seed, got, want)
		}
	}
}

func TestTheHookFollowsEverySolveOfTheMasterButTheLast(t *testing.T) {
	for _, tr := range []*trial{start(t, machines(0, 1), byAscent), start(t, commodities(1, 15), onPaths)} {
		seen := 0
		tr.solve(Goal{AfterRound: func() error {
			if tr.Meter.Rounds > seen+1 {
				t.Errorf("round %d follows round %d", tr.Meter.Rounds, seen)
			}
			seen = tr.Meter.Rounds
			return nil
		}})
		if seen == 0 || seen < tr.Meter.Rounds-1 {
			t.Errorf("it saw %d of %d rounds", seen, tr.Meter.Rounds)
		}
	}
}

func TestBlendsAreFeasibleAndBeatTheFlowThatTheyLeanOn(t *testing.T) {
	tr, blends := start(t, commodities(1, 25), byAscent), 0
	tr.solve(Goal{Gap: 1e-6, AnyFlow: true, AfterRound: func() error {
		violates := tr.Progress().Violation > feasible
		paths, rows := tr.Mended(), tr.network.Rows
		if paths == nil || !violates {
			return nil
		}
		for i, activity := range column.Activities(len(rows), paths) {
			if rows[i].Violation(activity) > 1e-8 {
				t.Errorf("row %d of a blend has %g", i, activity)
			}
		}
		if column.Objective(rows, paths) < column.Objective(rows, tr.roomy) {
			blends++
		}
		return nil
	}})
	if blends == 0 {
		t.Error("no blend was better")
	}
}
