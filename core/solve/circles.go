package solve

import (
	"context"
	"math"
	"slices"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/graph"
	"scfsolver/core/relax"
)

// refuseForCircles names an option that needs the general master or pricer.
func (o Options) refuseForCircles() error {
	own := o
	if own.LP == Highs {
		own.LP = Auto
	}
	if !slices.ContainsFunc(own.Fixing, Fixer.isRule) {
		own.Fixing = nil
	}
	if own.NewMaster != nil || own.LP != Auto {
		return graph.Invalid("a graph with circles needs HiGHS's simplex method as its master: leave out lp")
	}
	if name := own.needsColumns(); name != "" {
		return graph.Invalid("a graph with circles has a master and a pricer of its own, so it cannot use %s", name)
	}
	return nil
}

// headStart is the work, for each row, that local search has before the root: a first solution does not wait for that.
const headStart = 2e5

// solveCircles is the root and all that follows, for a network with circles. Local search begins beside the root.
func (c *coordinator) solveCircles(ctx context.Context, strategies *portfolio) error {
	if c.stopAtGoal(); ctx.Err() != nil { // a checkpoint has all that was asked for
		return ctx.Err()
	}
	c.enter("root")
	s, started := c.search, time.Now()
	wanted := func(kind *fix.Kind) bool {
		return !c.options.Relax && (len(c.options.Fixing) == 0 || slices.ContainsFunc(c.options.Fixing, func(f Fixer) bool { return f.Name == Auto || f.Name == kind.Name }))
	}
	strategies.join(c.chosen(func(kind *fix.Kind) bool { return kind.Role == fix.Improves && wanted(kind) }))
	if c.stats.LP = Highs; len(strategies.members) > 0 && c.best == nil {
		if err := strategies.idle(ctx, headStart*float64(len(s.Network.Rows))); err != nil {
			return err
		}
	}
	start, duals, err := c.startOnCircles(ctx)
	if err != nil {
		return err
	}
	kind, strategy, err := fix.SolveCircles(ctx, s, start, duals, c.options.Relax, func(proof relax.Proof) {
		if math.IsInf(proof.Bound, 1) {
			c.refute(relax.Outcome{Refutation: proof.Duals})
		} else {
			c.proveRoot(proof)
		}
	})
	if proof := s.RootProof.Duals; proof != nil {
		s.Root.Duals, s.Root.Exact, c.root = proof.Rows, true, s.Root
	}
	c.stats.RootSeconds, c.stats.RootRounds = time.Since(started).Seconds(), int(s.Rounds)
	if err != nil || !wanted(kind) {
		fix.Close(strategy)
	} else {
		m := newMember(kind, kind.Share(s))
		m.strategy = strategy
		strategies.join([]*member{m})
	}
	if err != nil {
		return err
	}
	return strategies.takeTurns(ctx)
}

// startOnCircles returns the user's paths, with the columns and duals of an earlier result if most of those still fit.
func (c *coordinator) startOnCircles(ctx context.Context) (start []column.Path, duals []float64, err error) {
	w, codec := c.options.Warm, c.options.Codec
	if w == nil || codec == nil {
		return c.initial, nil, nil
	}
	columns, err := codec.RestoreColumns(ctx, w.Columns)
	if c.stats.Warm = 2*len(columns) > len(w.Columns); !c.stats.Warm {
		return c.initial, nil, err
	}
	return append(columns, c.initial...), codec.RestoreDuals(w.Proof).Rows, err
}
