package solve

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/cluster"
	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/graph"
	"scfsolver/core/internal/cgroup"
	"scfsolver/core/master"
	"scfsolver/core/pool"
	"scfsolver/core/price"
)

// Names of masters and methods.
const (
	Auto       = "auto"
	FirstOrder = "first-order"
	Highs      = "highs"
	Columns    = "columns"
	Compact    = "compact"
	// Network is what Auto chooses for a plain min-cost flow. It cannot be asked for.
	Network = "network"
	// Own stands for Options.NewMaster in a Configuration.
	Own = "own"
)

// Options control a solve. Start from DefaultOptions.
type Options struct {
	// TimeLimit covers building, solving and checking. Zero means none.
	TimeLimit time.Duration
	// The solve stops once objective and bound are within Gap, as a fraction, or within AbsGap.
	Gap, AbsGap float64
	// Threads is every available core if zero. The result does not depend on it.
	Threads int
	Seed    uint64
	// Relax solves the linear relaxation only.
	Relax bool
	// LP is Auto, FirstOrder or Highs. Naming one implies the method Columns.
	LP string
	// NewMaster, if set, makes every exact master in place of HiGHS's simplex, and implies Columns.
	// The root starts with it unless LP is FirstOrder; any other LP is then only a label. Several of
	// its masters may be open at once. Stats.LP has their Name.
	NewMaster func() master.Master
	// Method is Auto, Columns or Compact.
	Method string
	// MasterPath, if set, is where the root's final master is written as MPS. It implies Columns.
	MasterPath string
	// Progress, if set, is called on the solver's goroutine at each new stage, bound, solution and count.
	// It should return quickly.
	Progress func(Event)
	// Watch is like Progress, but is not told of counts alone. It ends the solve by returning true.
	Watch func(Event) (stop bool)
	// Initial is a start. Its legal routes become the first columns and, if they are feasible
	// together, the first solution.
	Initial []column.Route
	// Warm, if set, is where the root begins, unless a checkpoint is resumed. It needs a Codec.
	Warm *Warm
	// Checkpoint, if set, is the file that the run resumes from if it exists, and saves its state to:
	// whenever there is news and CheckpointInterval has passed, soon after a better solution, and at the end.
	Checkpoint         string
	CheckpointInterval time.Duration
	// Former, if set, lets Instance resume from a checkpoint of format 1 that has other numbers.
	Former *Former
	// Salvage turns an error after the first solution into a result with the best so far, and a Fault.
	Salvage bool
	// Warn, if set, is told at once when a checkpoint cannot be saved. Any goroutine may call it.
	Warn func(string)
	// Codec is needed with a Checkpoint. Instance and crew.Solve bring their own.
	Codec Codec
	// Cluster, if set, holds and prices the subgraphs. It serves one solve, and implies Columns.
	Cluster *cluster.Cluster

	// Cuts, if set, is shown relaxations, and may tighten them. Lazy is shown each solution that would be
	// the best, and rejects it by a cut that it violates. The cuts of both become part of the model, and
	// none may exclude the best solution so far. These and Keep are for Instance alone.
	Cuts, Lazy Separator
	// Keep is the most that InstanceResult.Solutions lists. Zero is one.
	Keep int
	// show puts a solution in an instance's numbering: the paths, or else the inherited one. Any goroutine may call it.
	show func(paths []column.Path, inherited *checkpoint.Solution) Solution

	// The rest replace modules, and imply Columns. They are called on the solver's goroutine, so
	// the strategies that work in parallel (anneal, neighbourhoods) keep their own pricer and policy.

	// Fixing lists the strategies that take turns, in place of those that the solver would choose.
	Fixing []Fixer
	// Pricer finds the columns. Bounds never rest on it; see price.Supervised.
	Pricer price.Own
	// NewPolicy makes the pool's policy, which can read columns through the translator.
	NewPolicy func(*column.Translator) pool.Policy
}

// DefaultOptions solves to optimality, however long that takes.
func DefaultOptions() Options {
	return Options{Gap: optimalGap, AbsGap: optimalDifference, LP: Auto, Method: Auto, CheckpointInterval: time.Minute}
}

// mostThreads bounds the scratch memory that threads bring with them.
const mostThreads = 1024

// Workers returns the number of threads that the options ask for.
func (o Options) Workers() int {
	if o.Threads == 0 {
		// The runtime heeds only the quota of the process's own control group, and never goes below two.
		return min(runtime.GOMAXPROCS(0), cgroup.Cores(os.DirFS("/")))
	}
	return o.Threads
}

func (o Options) validate() error {
	switch {
	case o.TimeLimit < 0:
		return graph.Invalid("time_limit must not be negative")
	case !(o.Gap >= 0 && o.AbsGap >= 0) || math.IsInf(o.Gap, 0):
		return graph.Invalid("gap and abs_gap must be numbers from 0 up")
	case o.Threads < 0 || o.Threads > mostThreads:
		return graph.Invalid("threads must lie from 1 to %d", mostThreads)
	case o.Keep < 0:
		return graph.Invalid("keep must not be negative")
	case o.show == nil && (o.Cuts != nil || o.Lazy != nil || o.Keep > 1):
		return graph.Invalid("cuts, lazy and keep are for instances only")
	case o.NewMaster == nil && !slices.Contains([]string{Auto, FirstOrder, Highs}, o.LP):
		return graph.Invalid("lp must be %q, %q or %q, not %q", Auto, FirstOrder, Highs, o.LP)
	case !slices.Contains([]string{Auto, Columns, Compact}, o.Method):
		return graph.Invalid("method must be %q, %q or %q, not %q", Auto, Columns, Compact, o.Method)
	case o.Method == Compact && o.MasterPath != "":
		return graph.Invalid("method %q has no master to write", Compact)
	case o.Method == Compact && o.needsColumns() != "":
		return graph.Invalid("method %q has no master, so it cannot use %s", Compact, o.needsColumns())
	}
	for _, fixer := range o.Fixing {
		if _, err := fix.Named(fixer.Name); err != nil && fixer.isNamed() {
			return fmt.Errorf("fixing: %w", err)
		}
	}
	return nil
}

// needsColumns names an option that implies column generation, if there is one.
func (o Options) needsColumns() string {
	switch {
	case o.LP != Auto:
		return fmt.Sprintf("lp %q", o.LP)
	case o.NewMaster != nil:
		return "lp"
	case o.MasterPath != "":
		return "write_master"
	case len(o.Fixing) > 0:
		return "fixing"
	case o.Pricer != nil:
		return "pricer"
	case o.NewPolicy != nil:
		return "pool"
	case o.Cluster != nil:
		return "cluster"
	}
	return ""
}
