package fix

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/knob"
	"scfsolver/core/relax"
)

// Dive fixes the fullest paths of the relaxation, generates columns for what remains, and repeats.
// Fixing paths is a heuristic, so it proves nothing.
type Dive struct{}

// Name implements Strategy.
func (Dive) Name() string { return "dive" }

// Run implements Strategy. It dives once, whatever that takes.
func (Dive) Run(ctx context.Context, s *Search, _ int64) (bool, error) {
	d := diver{Search: s, relaxation: s.Relaxation, plan: s.newPlan(nil), share: knob.Get("SHARE", 0.03), rounds: int(knob.Get("ROUNDS", 3)), effort: knob.Get("EFFORT", 1)}
	if s.Relaxation.Master().Exact() {
		return false, d.diveExactly(ctx)
	}
	d.trace = knob.Trace > 0
	_, err := d.dive(ctx, math.Inf(1))
	if err == nil {
		s.Draft = d.plan.paths
		if d.plan.shortfall() == 0 {
			s.Offer(d.plan.paths)
		}
	}
	return false, err
}

// diver completes a plan.
type diver struct {
	*Search
	relaxation *relax.Relaxation
	plan       *plan
	// share is the part of the remaining flow that a step fixes, beyond what is whole already.
	share float64
	// rounds of column generation follow each step, at this effort.
	rounds int
	effort float64
	trace  bool
}

var (
	// nearlyWhole is the flow from which a path is fixed without counting against the step's share.
	nearlyWhole = knob.Get("WHOLE", 0.9)
)

const (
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
	d.relaxation.Restrict(column.Restriction{Fixed: d.plan.paths})
	return true
}

func (d *diver) hasIntegerEdge(c *column.Column) bool {
	return slices.ContainsFunc(c.Edges, d.Network.Integer)
}

// dive works with a first-order master. It gives up once its estimate reaches cutoff.
func (d *diver) dive(ctx context.Context, cutoff float64) (finished bool, err error) {
	r := d.relaxation
	for idle := 0; idle < idleSteps; idle++ {
		if d.fixSome() {
			idle = 0
		}
		if !slices.ContainsFunc(r.LP().Variables, func(v *column.Variable) bool { return v.Cost < 0 }) && r.Satisfied() {
			break
		}
		if err = r.Settle(ctx, d.effort); err != nil {
			return false, err
		}
		for range d.rounds {
			if _, err = r.Round(ctx, d.effort); err != nil {
				return false, err
			}
		}
		if d.trace {
			p := r.Progress()
			top := byFlow(r.LP(), 0.5)
			fmt.Fprintf(os.Stderr, "dive fixed %d est %.1f dual %.1f viol %.2f cols %d half %d (m %.2f p %.2f)\n", len(d.plan.paths), p.Estimate, r.DualEstimate(), p.Violation, len(r.LP().Variables), len(top), r.Meter.Master.Seconds(), r.Meter.Pricing.Seconds())
		}
		if min(r.DualEstimate(), r.Progress().Estimate) >= cutoff {
			return false, nil
		}
	}
	d.plan.trim()
	return true, nil
}

// diveExactly stops at the first relaxation that is whole, or that has no solution worth having.
func (d *diver) diveExactly(ctx context.Context) error {
	// Cycles can be fixed without end, so the steps are limited.
	for steps := 50 + 3*len(d.relaxation.Paths()); !d.OfferIfWhole(column.EdgeFlows(d.relaxation.Paths())); steps-- {
		if steps == 0 || !d.fixSome() {
			if d.plan.trim(); d.plan.shortfall() == 0 {
				d.Offer(d.plan.paths)
			}
			return nil
		}
		outcome, err := d.relaxation.Solve(ctx, relax.Goal{Gap: 1e-5, Cutoff: d.Cutoff()})
		if err != nil || outcome.Status != relax.Converged {
			return err
		}
	}
	return nil
}
