package solve

import (
	"context"
	"errors"
	"math"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/cluster"
	"scfsolver/core/column"
	"scfsolver/core/fix"
)

// Status is what is known of a problem.
type Status string

// The statuses. Optimal, Infeasible and Unbounded are proven.
const (
	Optimal    Status = "optimal"
	Feasible   Status = "feasible"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	Unknown    Status = "unknown"
)

// StopReason is why a solve ended.
type StopReason string

// The reasons.
const (
	Finished    StopReason = "finished"
	GapReached  StopReason = "gap"
	TimeLimit   StopReason = "time_limit"
	Interrupted StopReason = "interrupted"
	Callback    StopReason = "callback"
)

// Result is the outcome of a solve, which minimises.
type Result struct {
	Status     Status
	StopReason StopReason
	// Objective is plus infinity without a solution.
	Objective, Bound, RootBound float64
	// Paths is the solution, in the network's numbering.
	Paths []column.Path
	// Inherited is the solution, in place of Paths, if a resumed run found none better than its checkpoint's.
	Inherited *checkpoint.Solution
	// Duals proves RootBound, if there is one.
	Duals *column.Certificate
	// Warm, if set, is where the root ended.
	Warm        *Warm
	Explanation string
	Stats       Stats
	History     []Event
	// Warnings are about options that were valid, but may not have done what was meant.
	Warnings []string
	// Fault is the error that ended a solve with Options.Salvage, if any did.
	Fault error

	work      int64
	shortlist shortlist
}

// Solved tells whether there is a solution.
func (r *Result) Solved() bool { return r.Status == Optimal || r.Status == Feasible }

// Gap is the distance between an objective and a bound, as a fraction of the objective.
func Gap(objective, bound float64) float64 {
	return math.Abs(objective-bound) / max(math.Abs(objective), optimalDifference)
}

// Event is the state of a solve at one moment.
type Event struct {
	Seconds float64
	// Stage is "build", "root", or the name of a strategy.
	Stage            string
	Bound, Objective float64
	Counts
	// Solution computes the best one so far, and may be called until Progress or Watch returns. It is nil
	// without one, and in a history.
	Solution func() Solution

	work       int64
	wholeCosts bool
}

// Counts are the rounds, columns, cuts and nodes of a solve.
type Counts = fix.Counts

// kept returns an event that holds on to no memory.
func (e Event) kept() Event {
	e.Solution = nil
	return e
}

func (c *coordinator) addDetails(e *Event) {
	if s := c.search; s != nil {
		own := Counts{Rounds: int64(s.Relaxation.Meter.Rounds), Columns: int64(s.Relaxation.Meter.Columns)}
		e.Counts, e.work = s.Plus(own), s.Work()+c.laneWork
	}
	paths, inherited, objective := c.best, c.inherited, e.Objective
	switch {
	case math.IsInf(objective, 1):
	case c.options.show != nil:
		e.Solution = func() Solution {
			solution := c.options.show(paths, inherited)
			solution.Objective = objective
			return solution
		}
	case paths != nil || inherited == nil:
		e.Solution = func() Solution { return Solution{Objective: objective, Routes: c.translator().Routes(paths)} }
	}
}

// Stats says what really ran.
type Stats struct {
	Method string `json:"method"`
	// LP names the master that began the root, and is empty if there was none.
	LP string `json:"lp"`
	// Strategies are in the order of their first turns.
	Strategies []string `json:"strategies"`
	// Graph is "implicit" if pricing was by label setting, and else "stored".
	Graph      string `json:"graph"`
	Kernels    string `json:"kernels"`
	Workers    int    `json:"workers"`
	Vertices   int64  `json:"vertices"`
	Edges      int64  `json:"edges"`
	Rows       int    `json:"rows"`
	RootRounds int    `json:"root_rounds"`
	Counts
	// Resumed tells that the run began from a checkpoint.
	Resumed bool `json:"resumed"`
	// Warm tells that the root began from Options.Warm.
	Warm bool `json:"warm"`
	// RootSeconds is the root relaxation, without building.
	RootSeconds float64 `json:"root_seconds"`
	// Seconds is wall time by module.
	Seconds ModuleSeconds `json:"seconds"`
	// Cluster is nil without one.
	Cluster *cluster.Stats `json:"cluster"`
}

// ModuleSeconds adds up to the whole solve. Fixing is all that the others leave, and so
// includes the masters and pricers inside strategies that run their own.
type ModuleSeconds struct {
	Build   float64 `json:"build"`
	Master  float64 `json:"master"`
	Pricing float64 `json:"pricing"`
	Fixing  float64 `json:"fixing"`
	Check   float64 `json:"check"`
}

func (c *coordinator) result(cause error, ended bool) *Result {
	r := &Result{Status: Unknown, Objective: c.objective + c.offset, Bound: c.provenBound() + c.offset, RootBound: math.Inf(-1), Paths: c.best, Inherited: c.inherited, History: c.history, Warnings: c.allWarnings()}
	switch {
	case c.ray != nil && ended && !math.IsInf(c.bound, 1):
		r.Status, r.Explanation = Unbounded, c.model.Ray(c.ray)
		r.Objective, r.Bound, r.Paths = math.Inf(1), math.Inf(-1), nil
	case c.optimal():
		r.Status = Optimal
	case !math.IsInf(c.objective, 1):
		r.Status = Feasible
	case math.IsInf(c.bound, 1):
		r.Status, r.Explanation = Infeasible, c.model.Infeasible
	}
	switch {
	case r.Status == Infeasible || r.Status == Unbounded || r.Status == Optimal && (c.gapReached() || ended):
		r.StopReason = Finished
	case c.gapReached():
		r.StopReason = GapReached
	case errors.Is(cause, errWatcher):
		r.StopReason = Callback
	case ended || errors.Is(cause, errGoalReached):
		r.StopReason = Finished
	case errors.Is(cause, errTimeLimit) || errors.Is(cause, context.DeadlineExceeded):
		r.StopReason = TimeLimit
	default:
		r.StopReason = Interrupted
	}
	seconds, last := &c.stats.Seconds, c.event()
	c.stats.Counts, r.work, r.shortlist = last.Counts, last.work, c.shortlist
	if s := c.search; s != nil {
		r.RootBound, r.Duals = s.RootProof.Bound+c.offset, s.RootProof.Duals
		r.Warm = c.warm()
		seconds.Master = s.Relaxation.Meter.Master.Seconds()
		seconds.Pricing = s.Relaxation.Meter.Pricing.Seconds()
	}
	seconds.Check = c.checking.Seconds()
	seconds.Fixing = max(time.Since(c.started).Seconds()-seconds.Build-seconds.Master-seconds.Pricing-seconds.Check, 0)
	if r.Stats = c.stats; c.options.Cluster != nil {
		r.Stats.Cluster = c.options.Cluster.Stats()
	}
	return r
}
