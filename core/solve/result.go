package solve

import (
	"math"

	"scfsolver/core/checkpoint"
	"scfsolver/core/cluster"
	"scfsolver/core/column"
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
	Duals       *column.Certificate
	Explanation string
	Stats       Stats
	History     []Event
	// Warnings are about options that were valid, but may not have done what was meant.
	Warnings []string
}

// Solved tells whether there is a solution.
func (r *Result) Solved() bool { return r.Status == Optimal || r.Status == Feasible }

// Gap is the distance between an objective and a bound, as a fraction of the objective.
func Gap(objective, bound float64) float64 {
	return math.Abs(objective-bound) / max(math.Abs(objective), 1e-9)
}

// Event is the state of a solve at one moment.
type Event struct {
	Seconds float64
	// Stage is "build", "root", or the name of a strategy.
	Stage            string
	Bound, Objective float64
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
	Nodes      int64  `json:"nodes"`
	// Resumed tells that the run began from a checkpoint.
	Resumed bool `json:"resumed"`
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
