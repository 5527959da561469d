package relax

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
)

// capacities tracks the rows that bound single edges. An upper bound gets its row only once it
// is violated, since most never are.
type capacities struct {
	edgeRow map[int64]int32
	rowEdge []int64
	// cycleLimits are edges whose rows must be added before the master sees some new cycles.
	cycleLimits []int64
}

func (r *Relaxation) capacityRow(edge int64) graph.Row {
	own := r.boundsOf(edge)
	if r.shut(edge) {
		return graph.FreeRow()
	}
	if own.Lower <= 0 {
		own.Lower = math.Inf(-1)
	}
	return graph.HardRow(own.Lower, own.Upper)
}

// spareRows is how many rows of past branchings may lie idle before all are dropped.
var spareRows = threshold.Of(200, 2)

func (r *Relaxation) refreshCapacityRows() {
	idle := 0
	for _, edge := range r.rowEdge {
		row := r.capacityRow(edge)
		if r.rows = append(r.rows, row); row.Free() {
			idle++
		}
	}
	if idle > spareRows+len(r.rows)/2 {
		r.dropCapacityRows()
	}
}

func (r *Relaxation) dropCapacityRows() {
	count := len(r.network.Rows)
	r.rows, r.lp.Duals, r.lp.RowScale, r.rowEdge = r.rows[:count], r.lp.Duals[:count], r.lp.RowScale[:count], nil
	clear(r.edgeRow)
	for _, v := range r.lp.Variables {
		v.Capacities = nil
	}
	r.lp.Epoch++
}

// addRows gives rows to those of the edges that have none, and returns their number.
func (r *Relaxation) addRows(edges []int64) int {
	first := len(r.rows)
	for _, edge := range edges {
		if _, known := r.edgeRow[edge]; !known {
			r.edgeRow[edge], r.rowEdge = int32(len(r.rows)), append(r.rowEdge, edge)
			r.rows, r.lp.Duals, r.lp.RowScale = append(r.rows, r.capacityRow(edge)), append(r.lp.Duals, 0), append(r.lp.RowScale, 1)
		}
	}
	if len(r.rows) > first {
		for _, v := range r.lp.Variables {
			r.joinRows(v, int32(first))
		}
	}
	return len(r.rows) - first
}

func (r *Relaxation) joinRows(v *column.Variable, from int32) {
	for _, edge := range v.Edges {
		if row, known := r.edgeRow[edge]; known && row >= from {
			v.Capacities = append(v.Capacities, row)
		}
	}
}

// linkCapacities enters a new variable in the rows of its edges. A cycle also gets the row of its
// narrowest edge, so that the master can be unbounded only if the problem is.
func (r *Relaxation) linkCapacities(v *column.Variable) {
	if len(r.rowEdge) > 0 {
		r.joinRows(v, 0)
	}
	if v.IsCycle {
		r.cycleLimits = append(r.cycleLimits, r.narrowest(v.Column)...)
	}
}

func (r *Relaxation) addCycleLimits() {
	r.addRows(r.cycleLimits)
	r.cycleLimits = nil
}

// narrowest returns the edge of least capacity on a column, unless all are unbounded.
func (r *Relaxation) narrowest(c *column.Column) (edges []int64) {
	least := math.Inf(1)
	for _, edge := range c.Edges {
		if upper := r.boundsOf(edge).Upper; upper < least {
			least, edges = upper, []int64{edge}
		}
	}
	return edges
}

// leastCapacity is the scaled size below which a capacity allows as much excess as one of that size.
const leastCapacity = 1e-3

// addViolatedRows adds the rows of the edges whose flow is too high by more than a share.
func (r *Relaxation) addViolatedRows(share float64) int {
	if r.profile.Decision || !r.profile.Capped && len(r.bounds) == 0 {
		return 0
	}
	flows := map[int64]float64{}
	for _, v := range r.lp.Variables {
		if v.Flow > 0 {
			for _, edge := range v.Edges {
				if !math.IsInf(r.boundsOf(edge).Upper, 1) {
					flows[edge] += v.Flow
				}
			}
		}
	}
	var violated []int64
	for edge, flow := range flows {
		if upper := r.boundsOf(edge).Upper; flow > upper+share*max(min(upper, 1/r.lp.FlowScale), leastCapacity/r.lp.FlowScale) && !r.single(edge) {
			violated = append(violated, edge)
		}
	}
	slices.Sort(violated)
	return r.addRows(violated)
}
