package master

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/threshold"
)

// FirstOrder is the primal-dual hybrid gradient method (PDHG), diagonally preconditioned and
// anchored at its warm start (Halpern iteration). It never runs to convergence: each call goes
// on from the last, and that inertia also steadies the duals between rounds.
//
// It works in float32, on rows and costs scaled to near 1. Free rows cost nothing.
type FirstOrder struct {
	threads int
	// balance is the dual step over the primal step, relative to what the data suggests.
	balance float64

	rows  []int32 // those that are not free
	place []int32 // of each row among them, or -1
	gathered
	// batches are the parts of that, as threads gather them.
	batches []gathered
	// boost is the factor on each row's step.
	boost  []float64
	byRow  sparse
	primal side
	dual   side
}

const (
	// iterations is the length of one call at an effort of 1.
	iterations = 100
	// adaptation is the share by which the balance moves towards what the last call measured.
	adaptation = 0.1
	// balanceRange bounds how far it may move. Once one side has converged, the measure would
	// starve it of steps for good.
	balanceRange = 4.0
)

// threadEntries is the part of the matrix with which a thread gains more than it waits.
var threadEntries = threshold.Of(12_000, 250)

// NewFirstOrder returns a master whose results do not depend on the number of threads.
func NewFirstOrder(threads int) *FirstOrder { return &FirstOrder{threads: max(threads, 1), balance: 1} }

// Exact implements Master.
func (*FirstOrder) Exact() bool { return false }

// Name implements Master.
func (*FirstOrder) Name() string { return "first-order" }

// Close implements Master.
func (*FirstOrder) Close() {}

// Solve implements Master.
func (f *FirstOrder) Solve(ctx context.Context, lp *column.LP, effort float64) (Result, error) {
	if err := f.compile(ctx, lp, effort <= 1); err != nil {
		return Result{}, err
	}
	weight := f.balance * f.naturalWeight(lp) / (1 + lp.Damping)
	f.boostLongRows()
	count := max(int(iterations*effort), 2)
	parts := min(max(len(f.byColumn.index)/threadEntries, 1), f.threads)
	err := parallel.For(ctx, parts, 2, func(_, half int) error {
		if half == 0 {
			f.primal.connect(&f.byColumn, &f.dual)
			f.loadPrimal(weight)
		} else {
			f.dual.connect(&f.byRow, &f.primal)
			f.loadDual(lp, weight)
		}
		return nil
	})
	if err != nil {
		return Result{}, err
	}
	f.primal.awaitSums(&f.dual)
	f.dual.awaitSums(&f.primal)
	f.primal.divide(parts)
	f.dual.divide(parts)
	err = parallel.Lockstep(ctx, parts, 2*count, parts, func(phase, part int) {
		k := phase / 2
		keep, last := float32(k+1)/float32(k+2), k == count-1
		if phase%2 == 0 {
			f.primal.step(part, f.dual.out, keep, 1, last)
		} else if last {
			f.dual.step(part, f.primal.out, keep, 1, true)
		} else {
			f.dual.step(part, f.primal.out, keep, keep, false)
		}
	})
	if err != nil {
		return Result{}, err
	}
	f.store(lp)
	size := int64(len(f.byColumn.index) + len(f.rows) + len(f.variables))
	return Result{Status: Approximate, Work: (size + 2000) * int64(count+80)}, nil
}

// naturalWeight estimates the size of duals over the size of flows, from costs and bounds.
func (f *FirstOrder) naturalWeight(lp *column.LP) float64 {
	costs, entries, bounds, bounded := 0.0, 0.0, 0.0, 0.0
	for _, v := range f.facts {
		costs, entries = costs+math.Abs(v.cost), entries+v.norm
	}
	for _, r := range f.rows {
		if size := smallestBound(lp.Rows[r]) * lp.RowScale[r]; size > 0 {
			_, exponent := math.Frexp(size)
			bounds += float64(exponent - 1)
			bounded++
		}
	}
	dual := 1.0
	if costs > 0 && entries > 0 {
		dual = costs / entries
	}
	return dual / math.Exp2(bounds/max(bounded, 1))
}

// A row is boosted by its length over this many mean lengths, up to a limit.
const (
	boostFrom = 6
	mostBoost = 8
)

// boostLongRows speeds up the duals of rows such as a count of all paths, whose step would be tiny
// though they have far to go. The steps of their columns shrink to match, as if the rows were scaled.
func (f *FirstOrder) boostLongRows() {
	m := &f.byRow
	f.boost = f.boost[:0]
	usual := boostFrom * float64(len(m.index)+1) / float64(len(f.rows))
	for i := range f.rows {
		boost := min(max(float64(m.length(i))/usual, 1), mostBoost)
		f.boost = append(f.boost, boost)
		for k := m.start[i]; boost > 1 && k < m.start[i+1]; k++ {
			size := 1.0
			if m.weighted {
				size = math.Abs(float64(m.weight[k]))
			}
			f.facts[m.index[k]].norm += (boost - 1) * size
		}
	}
}

func smallestBound(row graph.Row) float64 { return min(math.Abs(row.Lower), math.Abs(row.Upper)) }

func (f *FirstOrder) loadPrimal(weight float64) {
	for j, v := range f.facts {
		step := 1 / (weight * max(v.norm, minimumNorm))
		f.primal.load(j, v.flow, step, -step*v.cost, -step*v.cost, v.lower, min(v.upper, largestFlow))
	}
}

const (
	// minimumNorm keeps the step of an empty row or column finite.
	minimumNorm = 0.5
	// largestFlow keeps the iterates of an unbounded or infeasible LP within float32.
	largestFlow = 1e20
)

func (f *FirstOrder) loadDual(lp *column.LP, weight float64) {
	for i, r := range f.rows {
		row, scale := lp.Rows[r], lp.RowScale[r]
		step := f.boost[i] * weight / max(f.byRow.norm(i), minimumNorm)
		limit := min(row.Penalty*lp.CostScale/scale, largestFlow)
		start := min(max(lp.Duals[r]*lp.CostScale/scale, -limit), limit)
		f.dual.load(i, start, -step, step*row.Lower*scale, step*row.Upper*scale, -limit, limit)
	}
}

// store hands back the last projected point, and shifts the balance towards equal progress.
func (f *FirstOrder) store(lp *column.LP) {
	primalMove, dualMove := 0.0, 0.0
	for j, v := range f.variables {
		value, move := f.primal.result(j)
		v.Flow = min(max(value, f.facts[j].lower), f.facts[j].upper)
		primalMove += move
	}
	for i, r := range f.rows {
		value, move := f.dual.result(i)
		lp.Duals[r] = value * lp.RowScale[r] / lp.CostScale
		dualMove += move
	}
	if primalMove > 0 && dualMove > 0 {
		f.balance *= math.Pow(dualMove/primalMove, adaptation/2)
		f.balance = min(max(f.balance, 1/balanceRange), balanceRange)
	}
}
