package relax

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/master"
	"scfsolver/core/pool"
	"scfsolver/core/price"
)

const (
	// feasible is the total scaled violation that an exact master's solution may have.
	feasible = 1e-9
	// smoothing is the share of the earlier duals in those that are priced (Wentges).
	smoothing = 0.7
	// penaltyGrowth is the factor by which an elastic penalty grows when it proves too low.
	penaltyGrowth = 4
	// policyRounds, and ten more a row, is how long one solve follows a user's pool policy.
	policyRounds = 1000
)

// exactPool keeps more columns than a first-order master would: idle ones cost a simplex little.
var exactPool = pool.Ageing{IdleRounds: 10, PerRow: 3, Spare: threshold.Of(1000, 5)}

// exactRun is the state of column generation with an exact master.
type exactRun struct {
	*attempt
	// centre holds the smoothed duals.
	centre []float64
	// justFeasible tells that phase one has ended and the master has not been solved since.
	justFeasible bool
	// restarted tells that the master has been solved afresh for better duals.
	restarted    bool
	rounds       int
	simplexWatch stallWatch
}

func (a *attempt) solveExactly(ctx context.Context) (Status, error) {
	run := exactRun{attempt: a}
	if a.goal.Smooth && !a.usesEdges() {
		run.centre = slices.Clone(a.lp.Duals)
	}
	if a.ascended && a.FewPaths() && !a.usesEdges() { // an earlier solve ran out of work after its ascent
		proof, err := a.Prove(ctx, a.bestDuals)
		if a.record(proof); err != nil {
			return Stalled, err
		}
		run.centre = a.byRow(a.bestDuals)
	}
	return a.repeat(func() (Status, error) { return run.round(ctx) })
}

func (e *exactRun) round(ctx context.Context) (Status, error) {
	if !e.onEdges && e.EdgesAreDue() {
		if e.onEdges = true; e.usesEdges() {
			e.phase, e.centre, e.justFeasible = strict, nil, false
		}
	}
	if e.ascentIsDue() {
		status, err := e.ascend(ctx)
		e.centre, e.justFeasible = slices.Clone(e.lp.Duals), false
		return status, err
	}
	status, err := e.solveMaster(ctx, 1)
	justFeasible := e.justFeasible
	e.justFeasible = false
	failed := status == master.Failed || status == master.NoOptimum && e.phase == feasibility
	switch {
	case err == nil && e.usesEdges() && (failed || status == master.NoOptimum && justFeasible):
		e.leaveEdges() // only cycles can show a ray
		return undecided, nil
	case err != nil || failed:
		return Stalled, err
	case status == master.NoOptimum && justFeasible:
		return e.findRay(ctx)
	case status == master.NoOptimum:
		e.phase = feasibility
		return undecided, nil
	case e.addViolatedRows(feasible) > 0:
		return undecided, nil
	case e.phase == feasibility:
		return e.seekFeasibility(ctx)
	}
	return e.improve(ctx)
}

func (e *exactRun) seekFeasibility(ctx context.Context) (Status, error) {
	if e.Progress().Violation > feasible {
		duals := e.legal(e.lp.Duals, 0)
		response, added, err := e.generate(ctx, duals, 0)
		if err == nil && e.refutes(duals, response) {
			return Infeasible, nil
		}
		if err != nil || added > 0 || e.goal.Persist && response.Persists {
			return undecided, err
		}
	}
	e.phase, e.justFeasible, e.centre = strict, true, nil
	return undecided, nil
}

// generate prices and adds columns. It adds none only after an exact pass, and none to the edge form,
// which has them all.
func (e *exactRun) generate(ctx context.Context, duals []float64, costWeight float64) (response price.Response, added int, err error) {
	request := e.Request(e.certificate(duals), costWeight)
	if e.usesEdges() {
		request.Exact, request.Below = true, math.Inf(-1)
	}
	for {
		if response, err = e.price(ctx, request); err != nil {
			return response, 0, err
		}
		if added = e.admitAll(response.Columns); added > 0 || response.Exact || request.Exact {
			return response, added, nil
		}
		request.Exact = true
	}
}

func (e *exactRun) improve(ctx context.Context) (Status, error) {
	progress := e.Progress()
	holds := e.phase == strict || progress.Violation <= feasible
	reached := func() bool {
		return holds && (e.within(progress.Objective, e.outcome.Bound) || e.roundsUpTo(progress.Objective))
	}
	if e.ascended && reached() {
		return Converged, nil
	}
	if err := e.agePool(ctx); err != nil {
		return Stalled, err
	}
	if e.box != nil {
		return e.improveInBox(ctx, holds, reached)
	}
	for smooth := e.centre != nil; ; smooth = false {
		duals := e.legal(e.lp.Duals, 1)
		if smooth {
			e.centre = append(e.centre, duals[len(e.centre):]...)
			for i := range duals {
				duals[i] = smoothing*e.centre[i] + (1-smoothing)*duals[i]
			}
			if !e.ascended { // no earlier duals are known to be better
				e.centre = duals
			}
			duals = e.legal(duals, 1)
		}
		before := len(e.lp.Variables)
		response, added, err := e.generate(ctx, duals, 1)
		if best := e.outcome.Bound; err == nil {
			if err = e.recordPass(ctx, duals, response, added == 0); e.ascended && e.centre != nil && e.outcome.Bound > best {
				e.centre, e.bestDuals = duals, e.outcome.Duals
			}
		}
		if err != nil {
			return Stalled, err
		}
		switch {
		case e.outcome.Bound >= e.goal.Cutoff:
			return CutOff, nil
		case reached():
			return Converged, nil
		case smooth && !slices.ContainsFunc(e.lp.Variables[before:], func(v *column.Variable) bool { return e.lp.ReducedCost(v) < 0 }):
			continue // nothing for the master: price its own duals
		case added > 0, e.goal.Persist && response.Persists:
			e.watchSimplex(-response.Least)
			return undecided, nil
		case holds && e.restartsForDuals(progress.Objective, response):
			return undecided, nil
		case holds:
			return Converged, nil
		}
		e.phase, e.penalty = feasibility, min(e.penalty*penaltyGrowth, largestPenalty*e.typical)
		return undecided, nil
	}
}

// roundsUpTo tells that the bound, rounded up to the cost of an integer solution, has reached the master's
// value. That ends a solve which needed the ascent: its last digits would take the most rounds.
func (e *exactRun) roundsUpTo(value float64) bool {
	grain := e.profile.Grain
	return e.ascended && !e.goal.AnyFlow && grain > 0 && grain*math.Ceil((e.outcome.Bound-poorProof*math.Abs(value))/grain) >= value
}

// A bound may fall short of the master's value by poorProof of it, and poorNoise times the noise, from rounding.
const poorProof, poorNoise = 1e-7, 100

// restartsForDuals follows an optimal master whose duals prove too little. A warm, degenerate
// basis keeps duals as large as the elastic penalty, and their rounding error can look like a
// negative cycle. A cold start without penalties finds small ones.
func (e *exactRun) restartsForDuals(value float64, response price.Response) bool {
	if e.restarted || !response.Exact || response.Loose || value-e.outcome.Bound <= poorProof*math.Abs(value)+poorNoise*e.noise(1) {
		return false
	}
	e.restarted, e.phase, e.centre = true, strict, nil
	e.lp.Epoch++
	return true
}

func (e *exactRun) agePool(ctx context.Context) error {
	policy := e.Modules.policyOr(exactPool)
	if e.rounds++; e.rounds > policyRounds+10*len(e.rows) { // a user's policy that discards too soon could make a degenerate master cycle
		policy = exactPool
	}
	return e.age(ctx, policy, e.visible(1))
}

// largestPenalty, in typical costs, keeps the elastic master well scaled. Phase two has no limit.
const largestPenalty = 1e4

// A ray must gain raySlope of its costs, and may violate a row by rayViolation of its terms there.
const raySlope, rayViolation = 1e-10, 1e-11

// findRay follows a feasible master that has no optimum. With every bound moved to zero, what
// remains feasible is a direction that stays feasible for ever.
func (e *exactRun) findRay(ctx context.Context) (Status, error) {
	var limits []int64 // branching may have bounded a cycle since it arrived
	for _, v := range e.lp.Variables {
		if v.IsCycle {
			limits = append(limits, e.narrowest(v.Column)...)
		}
	}
	if e.addRows(limits) > 0 {
		e.phase = feasibility
		return undecided, nil
	}
	homogeneous := func(bound float64) float64 {
		if math.IsInf(bound, 0) {
			return bound
		}
		return 0
	}
	cone := column.LP{RowScale: e.lp.RowScale, Duals: make([]float64, len(e.rows)), CostWeight: 1, CostScale: e.profile.CostScale, FlowScale: 1}
	for _, row := range e.rows {
		cone.Rows = append(cone.Rows, graph.Row{Lower: homogeneous(row.Lower), Upper: homogeneous(row.Upper), Penalty: row.Penalty})
	}
	for _, v := range e.lp.Variables {
		if math.IsInf(v.Upper, 1) {
			cone.Variables = append(cone.Variables, &column.Variable{Column: v.Column, Added: v.Added, Upper: 1})
		}
	}
	simplex := e.Modules.NewExact()
	defer simplex.Close()
	if result, err := simplex.Solve(ctx, &cone, 1); err != nil || result.Status != master.Optimal {
		return Stalled, err
	}
	var ray []column.Path
	size := 0.0
	for _, v := range cone.Variables {
		if v.Flow > feasible {
			ray, size = append(ray, column.Path{Column: v.Column, Flow: v.Flow}), size+math.Abs(v.Flow*v.Cost)
		} else {
			v.Flow = 0
		}
	}
	if column.Objective(cone.Rows, ray) >= -raySlope*size || !staysFeasible(&cone) {
		return Stalled, nil
	}
	e.outcome.Ray = ray
	return Unbounded, nil
}

// staysFeasible checks the flows that a master gave for a cone, whose bounds are all zero.
func staysFeasible(cone *column.LP) bool {
	sizes := make([]float64, len(cone.Rows))
	for _, v := range cone.Variables {
		v.EachEntry(func(row int32, weight float64) { sizes[row] += math.Abs(weight * v.Flow) })
	}
	for r, activity := range cone.Activities() {
		if row := cone.Rows[r]; row.Hard() && row.Violation(activity) > rayViolation*sizes[r] {
			return false
		}
	}
	return true
}
