package relax

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/price"
)

// Goal says when Solve may stop.
type Goal struct {
	// Gap is the relative distance between the master's value and the bound that suffices.
	Gap float64
	// Cutoff is a bound that suffices by itself. Use plus infinity for none.
	Cutoff float64
	// Work, if positive, ends the solve once it is spent.
	Work int64
	// DualsOnly measures the gap from the value of the duals. They settle long before the flow of a
	// first-order master does, and are all that an exact master needs to take over.
	DualsOnly bool
	// CoverFirst lets a first-order master treat a partition as a cover until its duals are roughly
	// right. A young pool cannot partition anything, and would drive them to the penalty.
	CoverFirst bool
	// StopWhenStill ends the solve as stalled once the duals stand still, whatever the flow still lacks.
	StopWhenStill bool
	// Unproven ends a first-order solve as converged once the master and the pricer agree, with the
	// bound that one quick proof gives. It is for graphs whose exact passes can be dear.
	Unproven bool
	// Enough, if set, ends a first-order solve as converged, with the bound that one quick proof gives.
	Enough func() bool
	// ProofWork is what an exact pass may take, if that is more than the pricer would give it.
	ProofWork int64
	// Persist makes an exact master repeat a loose pass while the pricer gives it more work. It is for
	// solves whose bound nothing will improve later.
	Persist bool
	// Smooth steadies an exact master's duals. It pays on long solves, not on warm ones.
	Smooth bool
	// AnyFlow tells that any feasible flow within the gap will do, even one that is far from a vertex.
	AnyFlow bool
	// AscentOnly ends a solve as converged where the ascent would hand over to an exact master, or has had Enough.
	// The flow is then only nearly feasible.
	AscentOnly bool
	// YieldToEdges ends a first-order solve as stalled once EdgesAreDue.
	YieldToEdges bool
	// Proved, if set, receives each bound that is better than the last.
	Proved func(Proof)
	// AfterRound, if set, may look at the relaxation between any two solves of the master, and ends
	// the solve by returning an error. Flows and duals may then be those of phase one.
	AfterRound func() error
}

// Status is why Solve stopped.
type Status int

// The statuses. Infeasible and Unbounded are proven, for the restriction.
const (
	// Converged means that the gap is reached. With an exact master, the flow is feasible.
	Converged Status = iota
	CutOff
	Infeasible
	Unbounded
	// Stalled means that the work is spent, or that this master gets no further.
	Stalled
)

// Outcome is the result of Solve. Its bound is valid whatever the status, and after an error too.
type Outcome struct {
	Status Status
	Proof
	// Refutation proves infeasibility, unless the restriction contradicts itself.
	Refutation *column.Certificate
	// Ray holds the cycles along which an unbounded relaxation falls.
	Ray []column.Path
}

// attempt is one call of Solve.
type attempt struct {
	*Relaxation
	goal      Goal
	outcome   Outcome
	workLimit int64
	// tollsAt is the work from which negative cycles may again be charged for a bound.
	tollsAt int64
}

// Solve generates columns until the goal is met.
func (r *Relaxation) Solve(ctx context.Context, goal Goal) (Outcome, error) {
	a := attempt{Relaxation: r, goal: goal, outcome: Outcome{Proof: noProof()}, workLimit: math.MaxInt64}
	if goal.Work > 0 {
		a.workLimit = r.Meter.Work + goal.Work
	}
	r.proofBudget = goal.ProofWork
	defer func() { r.proofBudget, r.steadying, r.lp.Damping, r.box = 0, steadying{}, 0, nil }()
	var err error
	switch {
	case r.contradictory:
		a.outcome.Status = Infeasible
	case r.master.Exact():
		a.outcome.Status, err = a.solveExactly(ctx)
	default:
		a.outcome.Status, err = a.solveApproximately(ctx)
	}
	if err != nil {
		a.outcome.Status = Stalled
	} else if a.outcome.Status == Infeasible {
		a.outcome.Bound = math.Inf(1)
	}
	return a.outcome, err
}

// undecided is the status of a round after which another follows.
const undecided Status = -1

// repeat runs rounds, at least one, until one decides or the work is spent.
func (a *attempt) repeat(round func() (Status, error)) (Status, error) {
	for {
		if status, err := round(); err != nil || status != undecided {
			return status, err
		}
		if err := a.endRound(); err != nil || a.Meter.Work >= a.workLimit {
			return Stalled, err
		}
	}
}

// stallWatch tells when a distance that should fall to zero has long failed to.
type stallWatch struct {
	rounds int
	// closest is the distance of the last round that made progress.
	closest      float64
	closestRound int
}

const (
	// progressFactor is how far the distance must fall to count.
	progressFactor = 0.8
	// patience, and a share of all rounds so far, is how many may pass without that.
	patience, patientShare = 30, 0.2
)

// stalls takes a round's distance. After a stall it is patient again.
func (w *stallWatch) stalls(distance float64) bool {
	if w.rounds++; w.rounds == 1 || distance < progressFactor*w.closest {
		w.closest, w.closestRound = distance, w.rounds
	}
	stalled := w.rounds-w.closestRound > patience+int(patientShare*float64(w.rounds))
	if stalled {
		w.closestRound = w.rounds
	}
	return stalled
}

// record keeps a proof if it is the best so far.
func (a *attempt) record(proof Proof) {
	if proof.Duals == nil || proof.Bound < a.outcome.Bound {
		return
	}
	if a.outcome.Proof = proof; a.goal.Proved != nil {
		a.goal.Proved(proof)
	}
}

func (a *attempt) within(value, bound float64) bool {
	return value-bound <= a.goal.Gap*math.Abs(value)
}

func (a *attempt) endRound() error {
	if a.goal.AfterRound == nil {
		return nil
	}
	return a.goal.AfterRound()
}

// Start prepares an unrestricted relaxation: it finds the cheapest column, which gives a first
// bound, and a column through every row, which gives first duals.
func (r *Relaxation) Start(ctx context.Context) (Proof, error) {
	proof, err := r.findCheapest(ctx)
	if err != nil {
		return proof, err
	}
	duals := make([]float64, len(r.rows))
	for i, row := range r.network.Rows {
		if row.Lower > 0 {
			duals[i] = max(r.cheapest, r.typical) * r.lp.RowScale[i]
		}
	}
	request := r.Request(r.certificate(r.legal(duals, 1)), 1)
	request.Below = math.Inf(1)
	response, err := r.price(ctx, request)
	if err != nil {
		return proof, err
	}
	r.admitAll(response.Columns)
	r.guessDuals()
	r.guessed = true
	if builtin, ok := r.pricer.(*price.Builtin); ok {
		builtin.Refocus(price.Focus{})
	}
	return proof, nil
}

func (r *Relaxation) findCheapest(ctx context.Context) (Proof, error) {
	duals := make([]float64, len(r.rows))
	response, err := r.least(ctx, r.certificate(duals), 1)
	if err != nil {
		return noProof(), err
	}
	proof := r.prove(r.certificate(duals), response)
	if math.IsInf(response.Least, -1) {
		if proof, err = r.proveDespiteCycles(ctx, duals); err != nil {
			return proof, err
		}
	}
	if !r.profile.Cycles && response.Exact && !math.IsInf(response.Least, 1) {
		r.cheapest = response.Least
	}
	return proof, nil
}

// guessDuals shares each column's cost among its rows, and gives a row its least share.
func (r *Relaxation) guessDuals() {
	shares := slices.Repeat([]float64{math.Inf(1)}, len(r.network.Rows))
	for _, v := range r.lp.Variables {
		r.penalty = max(r.penalty, 2*math.Abs(v.Cost))
		weight := 0.0
		for k, row := range v.Rows {
			if r.rows[row].Lower > 0 {
				weight += max(v.Weights[k], 0) * r.lp.RowScale[row]
			}
		}
		for _, row := range v.Rows {
			if weight > 0 && r.rows[row].Lower > 0 {
				shares[row] = min(shares[row], max(v.Cost, 0)/weight*r.lp.RowScale[row])
			}
		}
	}
	for i, share := range shares {
		if !math.IsInf(share, 1) {
			r.lp.Duals[i] = share
		}
	}
}
