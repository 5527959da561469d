package fix

import (
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

var diveKind = Kind{
	Name: diveName, Role: Dives,
	New:   func(*Search) Strategy { return dive{} },
	Share: func(s *Search) float64 { return shareIf(s.ByColumns, 1) },
}

const diveName = "dive"

// dive fixes the fullest paths of the relaxation, generates columns for what remains, and repeats.
// Fixing paths is a heuristic, so it proves nothing.
type dive struct{}

// Run implements Strategy. It dives once, whatever that takes.
func (dive) Run(ctx context.Context, s *Search, _ int64) (Report, error) {
	if s.IsTeam() {
		err := s.diveTeam(ctx)
		if _, objective := s.Best(); err != nil || objective < math.Inf(1) {
			return Done, err
		}
	}
	s.rewind()
	if err := s.sprintAhead(ctx); err != nil {
		return Done, err
	}
	d := diver{Search: s, relaxation: s.Relaxation, plan: s.newPlan(nil), pace: firstPace, mustArrive: true}
	return Done, d.complete(ctx, math.Inf(1))
}

// complete dives to the end, and offers what it finds there.
func (d *diver) complete(ctx context.Context, cutoff float64) error {
	if d.relaxation.Master().Exact() {
		return d.diveExactly(ctx)
	}
	if arrived, err := d.dive(ctx, 0, cutoff); !arrived {
		if d.mustArrive && errors.Is(err, context.DeadlineExceeded) {
			d.roundFrom(d.plan.paths)
		}
		return err
	}
	if d.Draft == nil {
		d.Draft = d.plan.paths
	}
	d.improveDraft(d.plan.paths)
	return nil
}

// diver completes a plan.
type diver struct {
	*Search
	relaxation *relax.Relaxation
	plan       *plan
	// rows steer the relaxation, and need not hold in the plan.
	rows []column.RowBounds
	pace
	// guide, if set, decides the steps.
	guide *plunge
	// noOvercover makes the dive cover no row more than it needs.
	noOvercover bool
	// mustArrive makes it hurry as a deadline nears, and offer a rounding now and then in case it is cut short.
	mustArrive bool
	// spareSteps is what is left of mostDiveSteps.
	spareSteps int
}

// pace is how fast a dive goes.
type pace struct {
	// share is the part of the remaining flow that a step fixes, beyond what is whole already.
	share float64
	// rounds of column generation follow each step.
	rounds int
	// pushes is how often the master is pushed towards whole flows before a step, by a discount in typical costs.
	pushes   int
	discount float64
	// warmRounds lie between releasing paths and fixing others.
	warmRounds int
}

var firstPace = pace{share: 0.04, rounds: 3, warmRounds: 8}

const (
	// nearlyWhole is the flow from which a path is fixed without counting against the step's share.
	nearlyWhole = 0.9
	// faint is the flow below which a path is not worth fixing.
	faint = 0.01
	// contestedShare is the worth of a row, in typical costs, from which paths compete for it.
	contestedShare = 1e-3
	// exactDiveGap is the accuracy of a step with an exact master.
	exactDiveGap = 1e-5
	// idleSteps is how often a dive lets the relaxation go on when it offers nothing to fix.
	idleSteps = 4
	// A dive that must arrive rounds every roundingSteps, if it has roundingRows: a smaller one is soon over.
	roundingSteps, roundingRows = 8, 2000
)

// fixSome adds the fullest paths to the plan, and tells whether there were any.
func (d *diver) fixSome() bool {
	rows := d.rows
	if !d.relaxation.Master().Exact() {
		rows = append(d.plan.reserves(d.relaxation.LP()), rows...)
	}
	if !d.fixFullest(true) && !d.fixFullest(false) {
		return false
	}
	if d.guide != nil {
		d.relaxation.Restrict(d.guide.restriction())
	} else {
		d.relaxation.Restrict(column.Restriction{Fixed: d.plan.paths, Rows: rows, NoOvercover: d.noOvercover})
	}
	return true
}

// fixFullest does not fix two fractional paths that compete for a row. If careful, it passes over
// those that would overdraw a row, until others have made up for them.
func (d *diver) fixFullest(careful bool) bool {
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
		if flow <= 0 || !d.plan.gains(v.Column) || !d.hasIntegerEdge(v.Column) || careful && d.plan.overdraws(v.Column, flow) {
			continue
		}
		for k, r := range v.Rows {
			if row := d.relaxation.Rows()[r]; row.Lower > 0 && row.Lower < 2*v.Weights[k] && duals[r]*v.Weights[k] > contestedShare*d.relaxation.Typical() {
				contested[r] = true
			}
		}
		d.plan.add(column.Path{Column: v.Column, Flow: flow})
		v.Flow = max(v.Flow-flow, 0)
	}
	return len(d.plan.paths) > before
}

// step narrows the relaxation, and tells whether it could.
func (d *diver) step(ctx context.Context) (bool, error) {
	if d.guide != nil {
		return d.guide.step(ctx, d)
	}
	if d.relaxation != d.Relaxation { // a worker's, on some other thread
		return d.fixSome(), nil
	}
	return d.fixSome(), d.Spend(ctx, 0)
}

func (s *Search) hasIntegerEdge(c *column.Column) bool {
	return slices.ContainsFunc(c.Edges, s.Network.Integer)
}

// dive works with a first-order master, until at most `open` flow is not fixed, or with 0 to the
// end. It gives up once its estimate reaches cutoff.
func (d *diver) dive(ctx context.Context, open, cutoff float64) (arrived bool, err error) {
	r := d.relaxation
	var watch stopwatch
	for idle, steps := 0, 1; idle < idleSteps; idle, steps = idle+1, steps+1 {
		if d.mustArrive {
			if d.hurry(ctx, &watch); steps%roundingSteps == 0 && len(r.Rows()) >= roundingRows {
				d.roundFrom(d.plan.paths)
			}
		}
		if open > 0 && r.OpenFlow() <= open {
			return true, nil
		}
		if err = r.Push(ctx, d.pushes, d.discount); err != nil {
			return false, err
		}
		if moved, err := d.step(ctx); err != nil {
			return false, err
		} else if moved {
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

// mostDiveSteps limits a dive with an exact master, as cycles can be fixed without end.
func mostDiveSteps(paths []column.Path) int { return 50 + 3*len(paths) }

// diveExactly stops at the first relaxation that is whole, or that has no solution worth having.
func (d *diver) diveExactly(ctx context.Context) error {
	for d.spareSteps = mostDiveSteps(d.relaxation.Paths()); !d.OfferPathsIfWhole(d.relaxation.Paths()); d.spareSteps-- {
		if d.spareSteps == 0 {
			return d.settleForPlan(nil)
		}
		if moved, err := d.step(ctx); err != nil || !moved {
			return d.settleForPlan(err)
		}
		if goesOn, err := d.solveExactly(ctx); err != nil || !goesOn {
			return err
		}
	}
	return nil
}

// settleForPlan offers the fixed paths alone, unless the dive ended by an error.
func (d *diver) settleForPlan(err error) error {
	if err == nil {
		d.plan.trim()
		d.offerPlan(d.plan)
	}
	return err
}

// solveExactly tells whether the relaxation has a solution worth having.
func (d *diver) solveExactly(ctx context.Context) (bool, error) {
	goal := relax.Goal{Gap: exactDiveGap, Cutoff: d.Cutoff()}
	if d.guide != nil && d.guide.proves() {
		goal.Gap = nodeGap
	}
	outcome, err := d.relaxation.Solve(ctx, goal)
	if d.guide != nil {
		d.guide.solved(outcome.Bound)
	}
	return outcome.Status == relax.Converged, err
}
