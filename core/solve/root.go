package solve

import (
	"context"
	"errors"
	"math"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/flow"
	"scfsolver/core/relax"
)

const (
	// A first-order root stops at a share of the user's gap, within these limits. A coarser one would spoil the dive.
	rootShare       = 0.05
	finestRootGap   = fix.FinestRootGap
	coarsestRootGap = 1e-3
)

const (
	// handoverGap is where a first-order master stops if a simplex has to finish anyway.
	handoverGap = 2e-5
	// insideGap is the share of the user's gap that a linear problem aims at, which allows for rounding.
	insideGap = 0.999
	// exactRootGap leaves no more than rounding error.
	exactRootGap = 1e-14
)

func (c *coordinator) solveRoot(ctx context.Context) error {
	c.enter("root")
	s, started := c.search, time.Now()
	defer func() {
		c.stats.RootSeconds, c.stats.RootRounds = time.Since(started).Seconds(), s.Relaxation.Meter.Rounds
	}()
	if c.configuration.Method != Columns {
		// Without an optimum, column generation finds out why: only it can explain.
		if solved, err := c.solveWholeRoot(ctx); solved || err != nil {
			return err
		}
	}
	c.stats.Method, c.stats.LP = Columns, s.Relaxation.Master().Name()
	if c.options.LP == Auto {
		s.Relaxation.UseAscent()
	}
	if s.Relaxation.FewPaths() && s.Profile.AllInteger && !s.Profile.Cycles && !c.options.Relax && len(c.options.Fixing) == 0 {
		s.ListSchedule()
	}
	err := c.startRoot(ctx)
	if err == nil {
		err = c.resumeRoot(ctx)
	}
	if err != nil {
		return err
	}
	defer c.noteRoot()
	outcome := relax.Outcome{Status: relax.Stalled}
	if !s.Relaxation.Master().Exact() {
		if outcome, err = c.solveRoughRoot(ctx); err != nil {
			return err
		}
	}
	if outcome.Status == relax.Stalled {
		s.RootOpen = false
		if outcome, err = c.solveExactRoot(ctx); err != nil {
			return err
		}
	}
	if outcome.Status == relax.Infeasible {
		c.refute(outcome)
	}
	s.RootWork = s.Relaxation.Meter.Work
	c.ray, s.Root, s.RootFocus = outcome.Ray, s.Relaxation.Snapshot(), s.Pricer.Focus()
	return nil
}

func (c *coordinator) refute(outcome relax.Outcome) {
	c.refutation = outcome.Refutation
	c.Prove(math.Inf(1))
}

// roughGoal is where the first-order root of an integer problem stops.
func (c *coordinator) roughGoal() relax.Goal {
	gap := min(max(rootShare*c.options.Gap, finestRootGap), coarsestRootGap)
	return relax.Goal{Gap: gap, Cutoff: math.Inf(1), StopWhenStill: true, Proved: c.proveRoot}
}

func (c *coordinator) proveRoot(proof relax.Proof) {
	if proof.Duals != nil && proof.Bound >= c.search.RootProof.Bound {
		c.search.RootProof, c.rootBound = proof, proof.Bound
		c.noteProof(proof)
		c.Prove(proof.Bound)
	}
}

// offerRoot offers a feasible flow of the relaxation, if it solves the problem.
func (c *coordinator) offerRoot(paths []column.Path) {
	if c.options.Relax || c.search.Profile.AllReal {
		c.Offer(paths)
	} else {
		c.search.OfferPathsIfWhole(paths)
	}
}

// solveWholeRoot solves the relaxation on all edges at once.
func (c *coordinator) solveWholeRoot(ctx context.Context) (solved bool, err error) {
	s := c.search
	var flows []column.EdgeValue
	var duals *column.Certificate
	if c.stats.Method = c.configuration.Method; c.stats.Method == Network {
		flows, duals, err = flow.Relaxation(ctx, s.Network)
	} else {
		flows, duals, err = fix.CompactRelaxation(ctx, s)
	}
	if err != nil || duals == nil {
		return false, errors.Join(err, ctx.Err())
	}
	proof, err := s.Relaxation.Prove(ctx, duals)
	c.proveRoot(proof)
	c.offerRoot(column.Paths(s.Network, flows))
	s.Root = s.Relaxation.Snapshot()
	return c.stats.Method == Compact && !c.options.Relax && proof.Duals != nil || c.gapReached() || c.optimal(), err
}

// solveRoughRoot runs the first-order master. Stalled means that an exact one has to finish.
func (c *coordinator) solveRoughRoot(ctx context.Context) (relax.Outcome, error) {
	s := c.search
	goal := relax.Goal{Cutoff: math.Inf(1), Proved: c.proveRoot, AfterRound: c.earlySolutions(ctx), CoverFirst: !c.stats.Warm, YieldToEdges: true}
	if (c.options.Relax || s.Profile.AllReal) && c.options.Gap < finestRootGap/10 {
		goal.Gap, goal.DualsOnly = handoverGap, true
		outcome, err := s.Relaxation.Solve(ctx, goal)
		if outcome.Status == relax.Converged {
			outcome.Status = relax.Stalled
		}
		return outcome, err
	}
	if !c.options.Relax && !s.Profile.AllReal {
		goal.Gap, goal.StopWhenStill = c.roughGoal().Gap, true
		if s.Profile.AllInteger && !s.Profile.Cycles && len(c.options.Fixing) == 0 {
			c.giveWayToDive(ctx, &goal)
		}
		outcome, err := s.Relaxation.Solve(ctx, goal)
		if outcome.Status == relax.Stalled && s.Relaxation.Progress().Saturated == 0 && !s.Relaxation.EdgesAreDue() {
			outcome.Status = relax.Converged // good enough to dive from
		}
		if outcome.Status == relax.Converged && (!s.Profile.AllInteger || s.Profile.Cycles) {
			outcome.Status = relax.Stalled
		}
		return outcome, err
	}
	for goal.Gap = max(c.options.Gap/2, finestRootGap); ; goal.Gap /= 2 {
		outcome, err := s.Relaxation.Solve(ctx, goal)
		if err != nil || outcome.Status != relax.Converged {
			return outcome, err
		}
		// Mending costs in proportion to the violation, which more iterations bring down.
		for _, effort := range []float64{0, 3, 10} {
			if effort > 0 {
				err = s.Relaxation.Settle(ctx, effort)
			}
			if c.offerMended(); err != nil || c.gapReached() {
				return outcome, err
			}
		}
		if goal.Gap < finestRootGap/2 || math.IsInf(c.objective, 1) {
			return relax.Outcome{Status: relax.Stalled}, nil
		}
		goal.CoverFirst = false
	}
}

// exactGoal is where a root stops that is to end with a feasible flow.
func (c *coordinator) exactGoal(ctx context.Context) relax.Goal {
	goal := relax.Goal{Gap: exactRootGap, Cutoff: math.Inf(1), Smooth: true, Proved: c.proveRoot, AfterRound: c.earlySolutions(ctx)}
	linear := c.options.Relax || c.search.Profile.AllReal
	goal.AnyFlow, goal.Persist = linear, linear                     // or else the tree goes on
	if !linear && len(c.options.Fixing) == 0 && c.search.IsTeam() { // only the tree needs a simplex
		goal.AscentOnly, goal.Enough = true, timeToDive(ctx, teamDiveRounds)
	}
	if linear && c.options.Gap >= optimalGap {
		goal.Gap = insideGap * c.options.Gap
	} else if c.options.Gap > optimalGap {
		goal.Gap = min(rootShare*c.options.Gap, coarsestRootGap)
	}
	return goal
}

func (c *coordinator) solveExactRoot(ctx context.Context) (relax.Outcome, error) {
	s := c.search
	if !s.Relaxation.Master().Exact() {
		s.Relaxation.Prune()
		s.Relaxation.UseMaster(s.Relaxation.Modules.NewExact())
	}
	goal := c.exactGoal(ctx)
	for retried := false; ; retried = true {
		outcome, err := s.Relaxation.Solve(ctx, goal)
		if err != nil || outcome.Status != relax.Converged {
			return outcome, err
		}
		// The checker can be stricter than the ascent. A second solve ends at a vertex.
		if c.offerRoot(s.Relaxation.Paths()); retried || !goal.AnyFlow || c.gapReached() {
			return outcome, nil
		}
	}
}
