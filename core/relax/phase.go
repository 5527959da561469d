package relax

import (
	"math"
	"slices"

	"scfsolver/core/graph"
)

// phase is how the master treats hard rows.
type phase int

const (
	// elastic lets them be violated at a penalty.
	elastic phase = iota
	// feasibility is phase one: only their violation costs anything.
	feasibility
	// strict is phase two: they hold.
	strict
)

// shapeLP writes the rows and the objective of the present phase.
func (r *Relaxation) shapeLP() {
	lp := &r.lp
	lp.Rows = append(lp.Rows[:0], r.rows...)
	lp.CostWeight, lp.CostScale = 1, r.profile.CostScale
	if r.phase == feasibility {
		lp.CostWeight, lp.CostScale = 0, 1
	}
	for i := range lp.Rows {
		switch row := &lp.Rows[i]; {
		case r.phase == strict:
		case row.Hard() && r.phase == elastic:
			row.Penalty = r.penalty * lp.RowScale[i]
			if r.loose && i < len(r.profile.Rows) && row.Lower > 0 && row.Lower == row.Upper && r.profile.Rows[i].NonNegative && !r.network.Rows[i].CountsPaths {
				row.Upper = math.Inf(1)
			}
		case row.Hard():
			row.Penalty = lp.RowScale[i]
		case r.phase == feasibility:
			*row = graph.FreeRow()
		}
	}
	r.shapeBox()
}

// Progress is how good the master's flow is.
type Progress struct {
	// Objective includes the fixed paths and the penalties of soft rows.
	Objective float64
	// Estimate adds the hard rows' violations at their duals: roughly the master's optimum.
	Estimate float64
	// Violation sums how far the hard rows are violated, in typical weights.
	Violation float64
	// Saturated counts the violated hard rows whose duals have reached the elastic penalty.
	Saturated int
}

// saturatedShare is the share of the penalty from which a dual counts as having reached it.
const saturatedShare = 0.99

// Progress measures the present flow.
func (r *Relaxation) Progress() Progress {
	p := Progress{Objective: r.fixedCost}
	for _, v := range r.lp.Variables {
		p.Objective += v.Flow * v.Cost
	}
	for i, activity := range r.lp.Activities() {
		violation, dual, scale := r.rows[i].Violation(activity), math.Abs(r.lp.Duals[i]), r.lp.RowScale[i]
		switch {
		case !r.rows[i].Hard():
			p.Objective += r.rows[i].Penalty * violation
		case violation > slack*math.Abs(activity):
			p.Violation += violation * scale * r.lp.FlowScale
			p.Estimate += violation * dual
			if dual >= saturatedShare*r.penalty*scale {
				p.Saturated++
			}
		}
	}
	p.Estimate += p.Objective
	return p
}

// DualEstimate is the value of the master's duals. It would be a bound if no column priced below zero.
func (r *Relaxation) DualEstimate() float64 {
	value, _ := r.rowValue(r.legal(r.lp.Duals, 1))
	return r.fixedCost + value
}

// Satisfied tells whether the fixed paths alone violate no row.
func (r *Relaxation) Satisfied() bool {
	return !slices.ContainsFunc(r.rows, func(row graph.Row) bool { return row.Violation(0) > 0 })
}

// OpenFlow returns the flow on the columns that are not fixed.
func (r *Relaxation) OpenFlow() (total float64) {
	for _, v := range r.lp.Variables {
		total += v.Flow
	}
	return total
}
