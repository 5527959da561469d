package solve

import (
	"context"
	"fmt"
	"math"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// Codec is a problem as checkpoints know it: in its user's terms. Its methods may be called at
// the same time as each other, and as the solver runs.
type Codec interface {
	Fingerprint() (checkpoint.Fingerprint, error)
	// FormerFingerprint is that of format 1, where the same input then gave another problem.
	FormerFingerprint() (checkpoint.Fingerprint, error)
	// TakeOver makes a solution of that problem one of this, with its objective, or says why it is none.
	TakeOver(solution *checkpoint.Solution, relaxed bool) error
	// Verify checks a stored solution, and returns its objective. Like Fingerprint, it needs no network.
	Verify(solution *checkpoint.Solution) (float64, error)

	// The rest translate, once the model is built. What has no counterpart in it is nil, or left out of a list.

	StoreSolution(paths []column.Path) *checkpoint.Solution
	RestoreSolution(ctx context.Context, solution *checkpoint.Solution) []column.Path
	StoreColumn(c *column.Column) column.Route
	RestoreColumns(ctx context.Context, routes []column.Route) ([]column.Path, error)
	StoreDuals(duals *column.Certificate) checkpoint.Duals
	RestoreDuals(duals checkpoint.Duals) *column.Certificate
}

// openCheckpoint gives the referee the checkpoint's solution and bound before anything is built, so
// that the result has them however early the run ends.
func (c *coordinator) openCheckpoint() error {
	codec := c.options.Codec
	if c.options.Checkpoint == "" {
		return nil
	} else if codec == nil {
		return graph.Invalid("a checkpoint needs Options.Codec")
	}
	problem, err := codec.Fingerprint()
	if err != nil {
		return err
	}
	file, state, err := checkpoint.Open(c.options.Checkpoint, problem, codec.FormerFingerprint)
	if err != nil {
		return err
	}
	if state == nil {
		c.saver = newSaver(file, *checkpoint.NewState(problem), c.options)
		return nil
	}
	// A run without time can prove nothing again. It shows an outdated file as it is, and leaves it so.
	looksOnly := state.Outdated && c.options.TimeLimit == time.Nanosecond
	if state.Outdated && (!looksOnly || state.Problem != problem) {
		c.migrate(state, problem)
	}
	standing := state.Standing(c.options.Relax)
	if c.inherited = standing.Solution; c.inherited != nil {
		if err = parallel.Protect(c.verifyInherited); err != nil {
			file.Close()
			return file.Refuse("this checkpoint does not fit the instance: %v", err)
		}
	}
	state.Runs++
	c.resumed, c.stats.Resumed = state, true
	if looksOnly {
		file.Close()
	} else {
		c.saver = newSaver(file, *state, c.options)
	}
	c.bound = max(standing.Bound, state.RootBound)
	// Until the network shows otherwise, costs may be whole, which asks more of "optimal".
	if c.stage = "build"; !c.options.Relax {
		c.grain, c.wholeCosts = 1, true
	}
	c.history = append(c.history, c.event().kept())
	return nil
}

func (c *coordinator) verifyInherited() (err error) {
	if c.objective, err = c.options.Codec.Verify(c.inherited); err == nil && !agree(c.objective, c.inherited.Objective) {
		err = fmt.Errorf("its solution costs %.15g, and is stored as %.15g", c.objective, c.inherited.Objective)
	}
	return err
}

func agree(a, b float64) bool { return math.Abs(a-b) <= optimalGap*max(math.Abs(a), 1) }

// resumeSolution lets the strategies improve the checkpoint's solution. One that this network
// cannot express still stands as the one to beat.
func (c *coordinator) resumeSolution(ctx context.Context) {
	if c.resumed == nil {
		return
	}
	c.search.Seed += c.resumed.Runs // or every run would repeat the same fruitless attempts
	if c.inherited == nil {
		return
	}
	if paths := c.options.Codec.RestoreSolution(ctx, c.inherited); paths != nil {
		if objective, err := c.verify(paths); err == nil && agree(objective, c.inherited.Objective) {
			c.best = paths
		}
	}
}

// resumeRoot puts the checkpoint's columns and duals into a relaxation that has been started, and
// proves the root bound again.
func (c *coordinator) resumeRoot(ctx context.Context) error {
	state, codec, relaxation := c.resumed, c.options.Codec, c.search.Relaxation
	if state == nil {
		return nil
	}
	columns, err := codec.RestoreColumns(ctx, state.Columns)
	if err != nil {
		return err
	}
	if len(columns) > 0 {
		for _, path := range c.initial {
			columns = append(columns, column.Path{Column: path.Column})
		}
		relaxation.Warm(columns, codec.RestoreDuals(state.Duals).Rows)
	}
	if !math.IsInf(state.RootBound, -1) || len(state.Proof.Sets) > 0 {
		proof, err := relaxation.Prove(ctx, codec.RestoreDuals(state.Proof))
		if c.proveRoot(proof); err != nil {
			return err
		}
	}
	c.stopAtGoal()
	return ctx.Err()
}

// resumeSearch tells whether an earlier run got beyond the first dive, and goes on from its plan if so.
func (c *coordinator) resumeSearch() (dived bool) {
	if c.resumed == nil {
		return false
	}
	if c.stopAtGoal(); c.inherited == nil || !c.inherited.Searched || c.best == nil || len(c.options.Fixing) > 0 {
		return false
	}
	if c.search.Profile.AllInteger && !c.search.Relaxation.Master().Exact() {
		c.search.Draft = c.best
	}
	return true
}

// closeCheckpoint saves for the last time. A run that failed before it had a model has nothing to add.
func (c *coordinator) closeCheckpoint(failed bool) {
	if c.saver == nil {
		return
	}
	if warning := c.saver.close(!failed || c.stats.RootRounds > 0); warning != "" {
		c.warnings = append(c.warnings, warning)
	}
}
