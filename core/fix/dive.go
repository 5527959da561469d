package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

// Dive fixes the fullest paths of the relaxation, generates columns for what remains, and repeats.
// Fixing paths is a heuristic, so it proves nothing.
type Dive struct{}

// Name implements Strategy.
func (Dive) Name() string { return "dive" }

// Run implements Strategy. It dives once, whatever that takes.
func (Dive) Run(ctx context.Context, s *Search, _ int64) (bool, error) {
	d := diver{Search: s, relaxation: s.Relaxation, plan: s.newPlan(nil), pace: firstPace}
	if s.Relaxation.Master().Exact() {
		return false, d.diveExactly(ctx)
	}
	if _, err := d.dive(ctx, 0, math.Inf(1)); err != nil {
		return false, err
	}
	s.Draft = d.plan.paths
	s.offerPlan(d.plan)
	return false, nil
}

// diver completes a plan.
type diver struct {
	*Search
	relaxation *relax.Relaxation
	plan       *plan
	// rows steer the relaxation, and need not hold in the plan.
	rows []column.RowBounds
	pace
}

// pace is how fast a dive goes.
type pace struct {
	// share is the part of the remaining flow that a step fixes, beyond what is whole already.
	share float64
	// rounds of column generation follow each step.
	rounds int
	// pushes is how often the master is pushed towards whole flows before a step.
	pushes int
}

var firstPace = pace{share: 0.04, rounds: 3}

const (
	// nearlyWhole is the flow from which a path is fixed without counting against the step's share.
	nearlyWhole = 0.9
	// faint is the flow below which a path is not worth fixing.
	faint = 0.01
	// idleSteps is how often a dive lets the relaxation go on when it offers nothing to fix.
	idleSteps = 4
)

// fixSome adds the fullest paths to the plan, and tells whether there were any. Two fractional
// paths that compete for a row are not fixed in the same step.
func (d *diver) fixSome() bool {
	variables, total := byFlow(d.relaxation.LP(), faint), 0.0
	for _, v := range variables {
		total += min(v.Flow, 1)
	}
	quota, before := max(int(d.share*total), 1), len(d.plan.paths)
	contested, duals := map[int32]bool{}, d.relaxation.LP().Duals
	for _, v := range variables {
		if v.Flow < nearlyWhole {
			if len(d.plan.paths)-before >= quota {
				break
			}
			if slices.ContainsFunc(v.Rows, func(r int32) bool { return contested[r] }) {
				continue
			}
		}
		flow := min(max(math.Floor(v.Flow+1-nearlyWhole), 1), d.plan.room(v.Column))
		if flow <= 0 || !d.plan.gains(v.Column) || !d.hasIntegerEdge(v.Column) {
			continue
		}
		for k, r := range v.Rows {
			if row := d.relaxation.Rows()[r]; row.Lower > 0 && row.Lower < 2*v.Weights[k] && duals[r]*v.Weights[k] > 1e-3*d.relaxation.Typical() {
				contested[r] = true
			}
		}
		d.plan.add(column.Path{Column: v.Column, Flow: flow})
		v.Flow = max(v.Flow-flow, 0)
	}
	if len(d.plan.paths) == before {
		return false
	}
	d.relaxation.Restrict(column.Restriction{Fixed: d.plan.paths, Rows: d.rows})
	return true
}

func (d *diver) hasIntegerEdge(c *column.Column) bool {
	return slices.ContainsFunc(c.Edges, d.Network.Integer)
}

// dive works with a first-order master, until at most `open` flow is not fixed, or with 0 to the
// end. It gives up once its estimate reaches cutoff.
func (d *diver) dive(ctx context.Context, open, cutoff float64) (arrived bool, err error) {
	r := d.relaxation
	for idle := 0; idle < idleSteps; idle++ {
		if open > 0 && r.OpenFlow() <= open {
			return true, nil
		}
		if err = r.Push(ctx, d.pushes); err != nil {
			return false, err
		}
		if d.fixSome() {
			idle = 0
		}
		if r.Satisfied() && !slices.ContainsFunc(r.LP().Variables, func(v *column.Variable) bool { return v.Cost < 0 }) {
			break
		}
		if err = r.Improve(ctx, d.rounds); err != nil {
			return false, err
		}
		if !math.IsInf(cutoff, 1) && min(r.DualEstimate(), r.Progress().Estimate) >= cutoff {
			return false, nil
		}
	}
	d.plan.trim()
	return true, nil
}

// diveExactly stops at the first relaxation that is whole, or that has no solution worth having.
func (d *diver) diveExactly(ctx context.Context) error {
	// Cycles can be fixed without end, so the steps are limited.
	for steps := 50 + 3*len(d.relaxation.Paths()); !d.OfferPathsIfWhole(d.relaxation.Paths()); steps-- {
		if steps == 0 || !d.fixSome() {
			d.plan.trim()
			d.offerPlan(d.plan)
			return nil
		}
		outcome, err := d.relaxation.Solve(ctx, relax.Goal{Gap: 1e-5, Cutoff: d.Cutoff()})
		if err != nil || outcome.Status != relax.Converged {
			return err
		}
	}
	return nil
}
