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
	defer func() { r.proofBudget, r.steadying, r.lp.Damping = 0, steadying{}, 0 }()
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
	duals := make([]float64, len(r.rows))
	request := r.Request(r.certificate(duals), 1)
	request.Exact, request.Below = true, math.Inf(-1)
	response, err := r.price(ctx, request)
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
	for i, row := range r.network.Rows {
		if row.Lower > 0 {
			duals[i] = max(r.cheapest, r.typical) * r.lp.RowScale[i]
		}
	}
	request = r.Request(r.certificate(r.legal(duals, 1)), 1)
	request.Below = math.Inf(1)
	if response, err = r.price(ctx, request); err != nil {
		return proof, err
	}
	r.admitAll(response.Columns)
	r.guessDuals()
	// The guess is too low to make any column attractive. One solve over these columns overshoots,
	// which shows the pricer where to look.
	if !r.master.Exact() {
		if r.network.HasRules() {
			r.lp.Damping = mostDamping
		}
		if err = r.Settle(ctx, 1); err != nil {
			return proof, err
		}
	}
	if builtin, ok := r.pricer.(*price.Builtin); ok {
		builtin.Refocus(price.Focus{})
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
