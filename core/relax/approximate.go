package relax

import (
	"context"
	"math"

	"scfsolver/core/price"
)

const (
	// proofShare is how much more work goes into rounds than into bounds that only show progress.
	proofShare = 8
	// firstProof is the round before which such bounds would show nothing.
	firstProof = 20
	// Duals need no more repair once their bound is within tightShare of the gap from their value.
	tightShare = 0.1
	// violatedGaps is how many times the gap a converged flow's violations may be worth.
	violatedGaps = 10
	// easedShare is how far the violation must fall to show that the penalty is high enough.
	easedShare = 0.7
	// mostEffort is the effort beyond which a solve counts as stalled.
	mostEffort = 16
	// saturatedRounds is how long duals may sit at the elastic penalty before it grows.
	saturatedRounds = 8
	// While a round's columns promise more than busyShare of the duals' value, for at most
	// mostExcused rounds, the penalty stays as it is.
	busyShare   = 0.1
	mostExcused = 300
	// A partition is treated as a cover for a number of rounds between these.
	looseRounds, mostLooseRounds = 5, 300
	// stillRounds is how long duals must stand still for Goal.StopWhenStill.
	stillRounds = 30
	// agreedRounds is how long an unproven solve must look converged.
	agreedRounds = 3
)

// approximateRun is the state of column generation with a first-order master.
type approximateRun struct {
	*attempt
	effort float64
	// lastValue is the value of the duals of the round before.
	lastValue float64
	// watch has the distance between the master's value and its duals'.
	watch stallWatch
	// saturated counts the rounds with duals at the penalty since the violation last fell below this.
	saturated int
	violation float64
	// excused counts the rounds in which they were not counted, as pricing still found much.
	excused int
	// The duals' value has stayed near stillValue since stillRound.
	stillValue float64
	stillRound int
	// agreed counts the rounds in a row that ended within the gap, were pricing exact.
	agreed int
	// The work done when the last bound was finished, and what that bound took.
	provedAt, proofWork int64
}

func (a *attempt) solveApproximately(ctx context.Context) (Status, error) {
	// Guessed duals are too low to make any column attractive. One solve over the first columns
	// overshoots, which shows the pricer where to look.
	if a.guessed {
		if a.unfocused {
			a.lp.Damping = mostDamping
		}
		if err := a.Settle(ctx, 1); err != nil {
			return Stalled, err
		}
	}
	run := approximateRun{attempt: a, effort: 1, provedAt: a.Meter.Work}
	a.loose = a.goal.CoverFirst && a.cheapest >= 0 && a.profile.Partitioning > 0
	defer func() { a.loose = false }()
	for round := 1; ; round++ {
		promise, proof, err := a.round(ctx, run.effort, a.goal.Gap, false)
		a.record(proof)
		if err == nil {
			err = a.endRound()
		}
		if err != nil {
			return Stalled, err
		}
		if a.goal.YieldToEdges && a.EdgesAreDue() {
			return Stalled, nil
		}
		progress := a.Progress()
		value, _ := a.rowValue(a.legal(a.lp.Duals, 1))
		unfinished := promise > busyShare*math.Abs(value)
		if a.profile.Decision {
			unfinished = value+a.fixedCost-proof.Bound > busyShare*math.Abs(value)
			value, promise = proof.Bound-a.fixedCost, 0
		}
		if a.goal.Enough != nil && a.goal.Enough() {
			return Converged, run.certify(ctx, progress.Estimate, false)
		}
		if a.loose {
			if a.loose = round < looseRounds || unfinished && round < mostLooseRounds; a.Meter.Work < a.workLimit {
				continue
			}
		}
		if a.goal.DualsOnly && math.Abs(value-run.lastValue) <= a.goal.Gap*math.Abs(value) {
			progress.Estimate, progress.Objective = a.fixedCost+value, a.fixedCost+value
		}
		run.lastValue = value
		progress.Estimate += a.unpricedCounts()
		distance := math.Abs(progress.Estimate-a.fixedCost-value) + promise/2
		if refuted, err := run.watchPenalty(ctx, progress, unfinished); refuted || err != nil {
			return Infeasible, err
		}
		stalled := run.stalls(distance) || a.goal.StopWhenStill && run.standsStill(round, value, promise) && progress.Saturated == 0 || a.Meter.Work >= a.workLimit
		near := progress.Saturated == 0 && (distance <= a.goal.Gap*math.Abs(progress.Estimate) || a.fixedCost+value-promise/2 >= a.goal.Cutoff)
		if status, err := run.conclude(ctx, round, progress, near, stalled); status != undecided || err != nil {
			return status, err
		}
	}
}

// conclude ends a round, with a proof if one is due. Near tells that the gap would be reached if no
// column priced below zero but those found.
func (run *approximateRun) conclude(ctx context.Context, round int, progress Progress, near, stalled bool) (Status, error) {
	if run.agreed++; !near {
		run.agreed = 0
	}
	if run.goal.Unproven {
		if run.agreed >= agreedRounds || stalled && progress.Saturated == 0 {
			return Converged, run.certify(ctx, progress.Estimate, false)
		}
		near = false
	}
	since := run.Meter.Work - run.provedAt
	if stalled || near && since >= run.proofWork/2 || round >= firstProof && since >= proofShare*run.proofWork {
		if err := run.certify(ctx, progress.Estimate, near || stalled); err != nil {
			return Stalled, err
		}
	}
	switch {
	case run.outcome.Bound >= run.goal.Cutoff:
		return CutOff, nil
	case progress.Saturated == 0 && run.within(progress.Estimate, run.outcome.Bound) && progress.Estimate-progress.Objective <= violatedGaps*run.goal.Gap*math.Abs(progress.Estimate):
		return Converged, nil
	case stalled:
		return Stalled, nil
	}
	return undecided, nil
}

// countShare is what a path beyond a limit on their number is taken to save, in typical costs.
const countShare = 0.3

// unpricedCounts is what the violated limits on numbers of paths may yet add to the estimate. Their
// duals start at zero and rise slowly, and until then a violation would seem to cost nothing.
func (r *Relaxation) unpricedCounts() (cost float64) {
	var activities []float64
	for i, row := range r.Rows() {
		if !r.network.Rows[i].CountsPaths || !row.Hard() || row.Free() || row.Lower == row.Upper {
			continue
		}
		if activities == nil {
			activities = r.lp.Activities()
		}
		cost += row.Violation(activities[i]) * max(countShare*r.typical-math.Abs(r.lp.Duals[i]), 0)
	}
	return cost
}

// stalls doubles the effort whenever progress has stopped, and tells when that no longer helps.
func (run *approximateRun) stalls(distance float64) bool {
	if run.watch.stalls(distance) {
		run.effort *= 2
	}
	return run.effort > mostEffort
}

// standsStill tells whether the duals' value has long stayed within the gap, with no column to move it.
func (run *approximateRun) standsStill(round int, value, promise float64) bool {
	if math.Abs(value-run.stillValue)+promise/2 > run.goal.Gap*math.Abs(value) {
		run.stillValue, run.stillRound = value, round
	}
	return round-run.stillRound >= stillRounds
}

// certify repairs the duals into a bound. Unless thorough, one exact pass has to do.
func (run *approximateRun) certify(ctx context.Context, estimate float64, thorough bool) error {
	before := run.Meter.Work
	var spoilt []float64 // by a negative cycle
	err := run.repair(ctx, 1, func(duals []float64, response price.Response) bool {
		proof := run.prove(run.certificate(duals), response)
		run.record(proof)
		if spoilt = nil; math.IsInf(response.Least, -1) {
			spoilt = duals
			return true
		}
		value, _ := run.rowValue(duals)
		value += run.fixedCost // no further repair can get above this
		hopeless := !run.within(estimate, value) && value < run.goal.Cutoff
		tight := value-proof.Bound <= tightShare*run.goal.Gap*math.Abs(value)
		return tight || run.goal.Unproven || run.within(estimate, proof.Bound) || proof.Bound >= run.goal.Cutoff ||
			(hopeless || !thorough) && value-proof.Bound <= estimate-value || run.profile.Decision
	})
	if err == nil && spoilt != nil {
		var proof Proof
		proof, err = run.proveDespiteCycles(ctx, spoilt)
		run.record(proof)
	}
	run.provedAt, run.proofWork = run.Meter.Work, run.Meter.Work-before
	return err
}

// watchPenalty raises the elastic penalty while it holds duals back. Duals that keep rising point
// along a proof of infeasibility, so it also tries them as one.
func (run *approximateRun) watchPenalty(ctx context.Context, progress Progress, unfinished bool) (refuted bool, err error) {
	if unfinished && run.excused < mostExcused { // the pool lacks columns rather than the penalty height
		run.excused++
		return false, nil
	}
	if run.saturated++; progress.Saturated == 0 || progress.Violation < easedShare*run.violation {
		run.saturated, run.violation = 0, progress.Violation
	}
	if run.saturated < saturatedRounds {
		return false, nil
	}
	run.saturated, run.penalty = 0, min(run.penalty*penaltyGrowth, largestPenalty*run.typical)
	err = run.repair(ctx, 0, func(duals []float64, response price.Response) bool {
		refuted = run.refutes(duals, response)
		value, _ := run.rowValue(duals)
		return refuted || value <= 0 && !run.profile.Decision
	})
	return refuted, err
}
