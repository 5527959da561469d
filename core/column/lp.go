package column

import (
	"runtime"

	"scfsolver/core/graph"
)

// LP is the restricted master problem:
//
//	minimise    CostWeight * sum of cost*flow  +  sum of Penalty*violation
//	subject to  the hard rows, and each variable's bounds
//
// It also holds the latest solution, which is the warm start of whichever master comes next.
type LP struct {
	// Rows only grow, unless Epoch changes.
	Rows []graph.Row
	// RowScale is, per row, a power of two that brings its weights near 1.
	RowScale []float64
	// Duals are positive on lower bounds and negative on upper bounds.
	Duals     []float64
	Variables []*Variable
	// CostWeight is 1, or 0 while only feasibility matters.
	CostWeight float64
	// CostScale is a power of two that brings costs and penalties near 1.
	CostScale float64
	// FlowScale is a power of two that brings flows to a moderate size.
	FlowScale float64
	// Damping slows a first-order master's duals, by the factor 1 + Damping.
	Damping float64
	// Centre, if set, tilts the penalties of the first rows for a simplex, so that a dual stays within
	// its row's penalty of this value, and not of zero.
	Centre []float64
	// MostWork, if positive, is where a simplex may give up.
	MostWork float64
	Epoch    int
}

// Variable is a column in the master problem.
type Variable struct {
	*Column
	// Added has its weights in the rows beyond the network's, which bound edges or groups of them.
	Added        []graph.Entry
	Lower, Upper float64
	Flow         float64
	// Discount lowers the cost that a first-order master sees.
	Discount float64
	// Idle counts the rounds since it was last of use.
	Idle int32
}

// Batch is a number of variables that fit the processor's cache, and are worth another thread.
const Batch = 512

// Touch brings variables into the cache. This loop waits for many at once, where one that worked on each would wait in turn.
func Touch(variables []*Variable) {
	var sum int32
	for _, v := range variables {
		if sum += v.Idle; len(v.Rows) > 0 {
			sum += v.Rows[0]
		}
	}
	runtime.KeepAlive(sum)
}

// ReducedCost returns a variable's cost under the duals.
func (lp *LP) ReducedCost(v *Variable) float64 {
	reduced := lp.CostWeight*v.Cost - v.Worth(lp.Duals)
	for _, entry := range v.Added {
		reduced -= entry.Weight * lp.Duals[entry.Row]
	}
	return reduced
}

// Activities returns the left-hand side of every row.
func (lp *LP) Activities() []float64 {
	activities := make([]float64, len(lp.Duals))
	for _, v := range lp.Variables {
		if v.Flow != 0 {
			v.AddTo(activities, v.Flow)
			for _, entry := range v.Added {
				activities[entry.Row] += entry.Weight * v.Flow
			}
		}
	}
	return activities
}

// EachEntry calls visit with every row of a variable and its weight there.
func (v *Variable) EachEntry(visit func(row int32, weight float64)) {
	for k, row := range v.Rows {
		visit(row, v.Weights[k])
	}
	for _, entry := range v.Added {
		visit(entry.Row, entry.Weight)
	}
}

// Certificate holds duals that prove a bound after one exact pricing pass.
type Certificate struct {
	// Rows has a dual for each row of the network.
	Rows []float64
	// Edges has the nonzero duals of edge bounds, in the order of the edges.
	Edges []EdgeValue
	// Groups has the nonzero duals of a restriction's groups.
	Groups []GroupValue
}
