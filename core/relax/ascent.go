package relax

import (
	"context"
	"math"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/master"
	"scfsolver/core/pool"
)

// The ascent is the proximal bundle method. It maximises the Lagrangian bound from a centre: the best
// duals so far. Each round the master proposes duals near the centre, and an exact pass judges them.
// The centre moves only if they keep some of what the pool promised, and the step follows how much.
//
// A degenerate master leaves its duals undetermined, and an unsteadied one picks extreme ones for
// thousands of rounds. The ascent needs tens, but it relies on knowing how many paths there are.

var (
	// fewPathsRows is the number of rows a path from which a simplex master is too degenerate.
	fewPathsRows = threshold.Of(8.0, 2)
	// manyDemands is the number of demands from which it is too large.
	manyDemands = threshold.Of(200, 3)
)

// convexityRows marks the balances that share out the paths: those of a subgraph's sinks if it has
// several, and else those of its sources. It tells whether every path is in one.
func convexityRows(network *graph.Network) (convex []bool, complete bool) {
	convex, complete = make([]bool, len(network.Rows)), true
	mark := func(tariff int32) {
		rows, weights := network.Tariffs.Entries(tariff)
		if len(rows) == 1 && weights[0] == 1 && network.Rows[rows[0]].Hard() && !math.IsInf(network.Rows[rows[0]].Upper, 1) {
			convex[rows[0]] = true
		} else {
			complete = false
		}
	}
	for _, s := range network.Subgraphs {
		switch len(s.Exits) {
		case 0:
			complete = false
		case 1:
			for _, tariff := range s.EdgeTariff[s.First[s.Source()]:] {
				mark(tariff)
			}
		default:
			for _, exit := range s.Exits {
				mark(s.EdgeTariff[exit.Edge])
			}
		}
	}
	return convex, complete
}

// ascents is what a relaxation keeps from one ascent to the next.
type ascents struct {
	// plan is nil until the problem, or a stall, calls for them.
	plan *ascentPlan
	// bestDuals is the last centre.
	bestDuals *column.Certificate
	step      float64
	// settled counts its rounds in a row whose duals promised no more than the gap.
	settled int
	watch   stallWatch
	// Whether one has begun under the present restriction, and whether it has ended.
	ascending, ascended bool
}

// ascentPlan says how the solves of an exact master use the ascent. It is immutable.
type ascentPlan struct {
	// convex is nil if the number of paths is open.
	convex []bool
	// fewPaths tells that warm solves need it too. Otherwise the simplex does them well enough.
	fewPaths bool
}

// UseAscent makes an exact master that begins with the ascent, if the problem has few, long paths, or
// many demands with paths of their own. A user's modules expect the usual master.
func (r *Relaxation) UseAscent() {
	convex, complete := convexityRows(r.network)
	if !complete || r.Modules.any() {
		return
	}
	paths, counts, demands := 0.0, 0, 0
	for i, row := range r.network.Rows {
		if convex[i] {
			paths, counts = paths+row.Upper*r.lp.FlowScale, counts+1
			if row.Lower == row.Upper {
				demands++
			}
		}
	}
	fewPaths := fewPathsRows*paths <= float64(r.profile.Constraints-counts)
	if fewPaths || demands == counts && demands >= manyDemands {
		r.plan = &ascentPlan{convex, fewPaths}
		r.UseMaster(r.Modules.NewExact())
	}
}

// FewPaths tells whether UseAscent has found few, long paths.
func (r *Relaxation) FewPaths() bool { return r.plan != nil && r.plan.fewPaths }

// ascentIsDue is asked before each round of an exact master. The ascent runs once for each restriction.
func (e *exactRun) ascentIsDue() bool {
	return e.plan != nil && !e.ascended && !e.usesEdges() && !e.restrictsPaths() && (e.guessed || e.ascending || e.plan.fewPaths)
}

const (
	// firstStep and longestStep are in the terms of master.Proximal.
	firstStep, longestStep = 4, 1e3
	// warmStep is the first from the duals of an earlier ascent.
	warmStep = 1
	// The centre moves if the bound rises by seriousShare of what was promised, and from goodShare on
	// the step grows.
	seriousShare, goodShare, stepGrowth = 0.05, 0.5, 1.5
	// The step shrinks whenever the bound has fallen fallsToShrink times since the centre moved.
	fallsToShrink, stepShrinkage = 3, 0.8
	// precisionShare is how precisely the master works, as a share of what it last promised in vain.
	precisionShare = 1e-3
	// marginShare of the gap is spent on keeping a flow inside its inequalities, by at most
	// widestMargin of their bounds.
	marginShare, widestMargin = 0.5, 0.03
	// earlyMargin is the factor on that until a flow has been feasible.
	earlyMargin = 20
	// Violations are few once they are worth this share of the distance to the bound.
	fewViolations = 0.05
	// A flow is repaired from repairGaps times the gap on.
	repairGaps = 3
	// handoverGap is close enough for an exact master to finish in a few rounds.
	handoverGap = 1e-4
	// grainShare of the costs' divisor is close enough for a bound that is rounded up to it.
	grainShare = 0.02
	// firstRefutation is the round before which the pool is too young to suggest infeasibility.
	firstRefutation = 8
	// finestGap is the least that the ascent reaches by itself.
	finestGap = 1e-9
	// entryGap is the share of the gap that the columns too poor to enter may hold.
	entryGap = 0.01
)

// ascentPool keeps few idle columns: the centre remembers what they taught.
var ascentPool = pool.Ageing{IdleRounds: 3, Spare: threshold.Of(1000, 5)}

// ascent is the state of one call of ascend.
type ascent struct {
	*attempt
	*master.Proximal
	// gap is the goal's, or that at which an exact master should take over.
	gap float64
	// finishes tells that it aims at a feasible flow, and needs no exact master.
	finishes bool
	// wasFeasible tells that it has had one.
	wasFeasible bool
	// ownMargins is the part of each margin that is due to the row's own violations.
	ownMargins []float64
	// repairs is the work of all repairs, and lastRepair that of the last.
	repairs, lastRepair int64
	falls               int
	// refuteAt is the next round that may try to prove infeasibility.
	refuteAt int
}

// watchSimplex takes how far a round's duals were from proving the master's value. If that has long
// stopped falling, the ascent takes over from the smoothed duals, whatever the problem looks like.
func (e *exactRun) watchSimplex(distance float64) {
	if !e.simplexWatch.stalls(distance) || e.ascended || e.profile.Decision || e.Modules.any() {
		return
	}
	if e.plan == nil {
		e.plan = &ascentPlan{}
	}
	if e.centre != nil {
		e.bestDuals = e.certificate(e.centre)
	}
	e.beginAscent(warmStep)
}

func (a *ascents) beginAscent(step float64) {
	a.ascending, a.step, a.settled, a.watch = true, step, 0, stallWatch{}
}

// ascend raises the bound until it is near the relaxation's value, and leaves the best duals and their
// columns for the exact master. It ends a solve as converged only under Goal.AnyFlow.
func (a *attempt) ascend(ctx context.Context) (Status, error) {
	run := ascent{attempt: a, Proximal: master.NewProximal(a.plan.convex), gap: a.goal.Gap, refuteAt: firstRefutation}
	if run.finishes = a.goal.AnyFlow && run.gap >= finestGap && a.hasMargins(); !run.finishes {
		run.gap = max(run.gap, handoverGap)
	}
	if a.bestDuals != nil { // a simplex's own are extreme
		a.lp.Duals = a.byRow(a.bestDuals)
	}
	if a.guessed {
		a.beginAscent(firstStep)
	} else if !a.ascending {
		a.beginAscent(warmStep)
	}
	run.Centre, run.Step, run.Unit = a.legal(a.lp.Duals, 1), a.step, a.costPerEntry()
	penalty := a.penalty
	a.proximal, a.penalty, a.phase = run.Proximal, largestPenalty*a.typical, elastic
	status, err := a.repeat(func() (Status, error) { return run.round(ctx) })
	copy(a.lp.Duals, run.Centre)
	a.proximal, a.penalty, a.step = nil, a.penaltyAbove(a.lp.Duals, penalty), run.Step
	a.bestDuals, a.ascended = a.certificate(run.Centre), status != Stalled
	if status == handOver && a.goal.AscentOnly && a.Progress().Saturated == 0 {
		proof, err := a.Prove(ctx, a.bestDuals) // its passes may have been loose
		a.record(proof)
		return Converged, err
	}
	if status != handOver {
		return status, err
	}
	if !a.plan.fewPaths {
		a.Prune()
	}
	return undecided, a.endRound()
}

// handOver is the status of an ascent that the exact master has to finish.
const handOver = undecided - 1

// hasMargins tells whether a flow can be made feasible by aiming inside the rows: none of those that
// the ascent may violate is a hard equation.
func (r *Relaxation) hasMargins() bool {
	convex := r.plan.convex
	for i, row := range r.rows {
		if row.Hard() && row.Lower == row.Upper && (i >= len(convex) || !convex[i]) {
			return false
		}
	}
	return true
}

// costPerEntry is about the size of a scaled dual.
func (r *Relaxation) costPerEntry() float64 {
	cost, size := 0.0, 0.0
	for _, v := range r.lp.Variables {
		cost += math.Abs(v.Cost)
		v.EachEntry(func(row int32, weight float64) { size += math.Abs(weight) * r.lp.RowScale[row] })
	}
	if cost == 0 || size == 0 {
		return r.typical
	}
	return cost / size
}

func (a *ascent) round(ctx context.Context) (Status, error) {
	a.Unit = max(a.Unit, a.softDual(a.Centre))
	if _, err := a.solveMaster(ctx, 1); err != nil {
		return Stalled, err
	}
	a.addViolatedRows(feasible)
	promised := a.poolBound(a.lp.Duals)
	if err := a.age(ctx, ascentPool, entryShare*a.typical); err != nil {
		return Stalled, err
	}
	duals := a.legal(a.lp.Duals, 1)
	request := a.Request(a.certificate(duals), 1)
	request.Exact = true // a focus or a beam overlooks just the paths that would refute these duals
	request.Below = min(request.Below, -entryGap*a.gap*a.typical)
	response, err := a.price(ctx, request)
	if err == nil {
		err = a.recordPass(ctx, duals, response, false)
	}
	if err != nil {
		return Stalled, err
	}
	added := a.admitAll(response.Columns)
	a.Centre = a.padded(a.Centre)
	centre, reached := a.poolBound(a.Centre), a.poolBound(a.lp.Duals)
	tolerance := a.gap * math.Abs(centre)
	if a.goal.AscentOnly { // a relative gap alone is out of reach where the value is 0
		tolerance = max(tolerance, grainShare*a.profile.Grain)
	}
	a.judge(centre, promised, reached, tolerance)
	if a.settled++; math.Abs(promised-centre) > tolerance {
		a.settled = 0
	}
	if refuted, err := a.refute(ctx); refuted || err != nil {
		return Infeasible, err
	}
	progress := a.Progress()
	a.Tolerance = precisionShare * (promised - reached)
	if a.finishes {
		if progress, err = a.finish(ctx, progress, tolerance); err != nil {
			return Stalled, err
		}
		a.setMargins(progress, math.Abs(promised-centre), tolerance)
	}
	switch {
	case a.outcome.Bound >= a.goal.Cutoff:
		return CutOff, nil
	case a.goal.AnyFlow && progress.Violation <= feasible && a.within(progress.Objective, a.outcome.Bound):
		return Converged, nil
	case !a.finishes && (a.settled >= agreedRounds || a.settled > 0 && added == 0), a.watch.stalls(math.Abs(progress.Estimate - centre)), progress.Saturated > 0, a.EdgesAreDue(),
		a.goal.AscentOnly && a.goal.Enough():
		return handOver, nil
	}
	return undecided, nil
}

// finish has the simplex remove the last violations, once they are worth little more than the gap. That
// may take as much work as all else has.
func (a *ascent) finish(ctx context.Context, progress Progress, tolerance float64) (Progress, error) {
	credit := a.Meter.Work - a.restrictedAt - 2*a.repairs
	if progress.Violation <= feasible || progress.Estimate-a.outcome.Bound > repairGaps*tolerance || credit <= 2*a.lastRepair {
		return progress, nil
	}
	started, exact, lp := time.Now(), a.Modules.NewExact(), a.StrictLP()
	defer exact.Close()
	lp.MostWork = float64(credit)
	work, err := a.Repair(ctx, lp, exact)
	a.Meter.Work, a.Meter.Master = a.Meter.Work+work, a.Meter.Master+time.Since(started)
	a.repairs, a.lastRepair = a.repairs+work, work
	a.addViolatedRows(feasible)
	return a.Progress(), err
}

// refute tries the duals as a proof of infeasibility, along which they would rise for ever. It asks the
// pricer only if the pool agrees, and ever more rarely.
func (a *ascent) refute(ctx context.Context) (bool, error) {
	if a.watch.rounds < a.refuteAt {
		return false, nil
	}
	costless, duals := a.lp, a.legal(a.lp.Duals, 0)
	costless.CostWeight = 0
	least := a.Fit(&costless, duals)
	if value, _ := a.rowValue(duals); value+least*a.OpenFlow() <= 0 {
		return false, nil
	}
	a.refuteAt = a.watch.rounds + a.watch.rounds/2
	response, err := a.least(ctx, a.certificate(duals), 0)
	return err == nil && a.refutes(duals, response), err
}

// poolBound returns the bound that duals would give if the pool had every column. It first sets those
// of the convexity rows.
func (a *ascent) poolBound(duals []float64) float64 {
	least := a.Fit(&a.lp, duals)
	value, _ := a.rowValue(duals)
	return a.fixedCost + value + least*a.OpenFlow()
}

// judge compares the bound at the centre with those that the master's duals promised and reached.
func (a *ascent) judge(centre, promised, reached, tolerance float64) {
	rise := reached - centre
	switch {
	case promised-reached <= max(tolerance, (1-goodShare)*(promised-centre)):
		a.Step = min(a.Step*stepGrowth, longestStep)
		fallthrough
	case rise > 0 && rise > seriousShare*(promised-centre):
		a.falls = 0
		copy(a.Centre, a.lp.Duals)
	case rise < 0:
		if a.falls++; a.falls%fallsToShrink == 0 {
			a.Step *= stepShrinkage
		}
	}
}

// setMargins tightens the inequalities by as much as the bound may yet rise, and at first by far more,
// for an early solution. Once only a few violations keep it from that, or from the gap, their rows alone get tighter.
func (a *ascent) setMargins(progress Progress, open, tolerance float64) {
	if a.wasFeasible = a.wasFeasible || progress.Violation <= feasible; !a.wasFeasible {
		open *= earlyMargin
	}
	share := a.affordableMargin(marginShare * max(tolerance, open))
	fewLeft := a.within(progress.Estimate, a.outcome.Bound) ||
		!a.wasFeasible && progress.Estimate-progress.Objective < fewViolations*(progress.Estimate-a.outcome.Bound)
	a.Margins, a.ownMargins = make([]float64, len(a.rows)), a.padded(a.ownMargins)
	for i, activity := range a.lp.Activities() {
		row := a.rows[i]
		if fewLeft {
			a.ownMargins[i] += 2 * row.Violation(activity)
		} else {
			a.ownMargins[i] /= 2
		}
		if row.Hard() && !row.Free() {
			a.Margins[i] = min(share*master.RowSize(row, a.lp.RowScale[i]*a.lp.FlowScale)+a.ownMargins[i], (row.Upper-row.Lower)/2)
		}
	}
}

// padded gives the rows that have been added since a zero each.
func (r *Relaxation) padded(byRow []float64) []float64 {
	return append(byRow, make([]float64, len(r.rows)-len(byRow))...)
}

// affordableMargin returns the share by which all inequalities can be tightened at some cost.
func (a *ascent) affordableMargin(cost float64) float64 {
	total := 0.0
	for i, row := range a.rows {
		if row.Lower < row.Upper {
			total += math.Abs(pressure(row, a.Centre[i]))
		}
	}
	if cost >= widestMargin*total {
		return widestMargin
	}
	return cost / total
}
