package relax

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
)

// capacities tracks the rows beyond the network's, which bound single edges or groups of them. An edge's
// upper bound gets its row only once it is violated, since most never are.
type capacities struct {
	edgeRow  map[int64]int32
	groupRow map[*column.Group]int32
	added    []addedRow
	// cycleLimits are edges whose rows must be added before the master sees some new cycles.
	cycleLimits []int64
}

// addedRow is what a row bounds: a group or, without one, an edge.
type addedRow struct {
	edge  int64
	group *column.Group
}

func (r *Relaxation) rowOf(a addedRow) graph.Row {
	if a.group != nil {
		return r.boundsOfGroup(a.group)
	}
	return r.capacityRow(a.edge)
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
	for _, a := range r.added {
		row := r.rowOf(a)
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
	r.rows, r.lp.Duals, r.lp.RowScale, r.added = r.rows[:count], r.lp.Duals[:count], r.lp.RowScale[:count], nil
	clear(r.edgeRow)
	clear(r.groupRow)
	for _, v := range r.lp.Variables {
		v.Added = nil
	}
	r.lp.Epoch++
}

// addRows gives rows to those of the edges that have none, and returns their number.
func (r *Relaxation) addRows(edges []int64) int {
	first := len(r.rows)
	for _, edge := range edges {
		if _, known := r.edgeRow[edge]; !known {
			r.edgeRow[edge] = r.appendRow(addedRow{edge: edge}, 1)
		}
	}
	r.joinAll(first)
	return len(r.rows) - first
}

func (r *Relaxation) appendRow(a addedRow, scale float64) int32 {
	r.added, r.rows = append(r.added, a), append(r.rows, r.rowOf(a))
	r.lp.Duals, r.lp.RowScale = append(r.lp.Duals, 0), append(r.lp.RowScale, scale)
	return int32(len(r.rows) - 1)
}

// joinAll enters the pool's variables in the rows from `first` on.
func (r *Relaxation) joinAll(first int) {
	if len(r.rows) > first {
		for _, v := range r.lp.Variables {
			v.Added = r.addedEntries(v.Added, v.Column, first)
		}
	}
}

// addedEntries appends a column's weights in the added rows from `first` on.
func (r *Relaxation) addedEntries(entries []graph.Entry, c *column.Column, first int) []graph.Entry {
	for k := 0; len(r.edgeRow) > 0 && k < len(c.Edges); k++ {
		if row, known := r.edgeRow[c.Edges[k]]; known && int(row) >= first {
			entries = append(entries, graph.Entry{Row: row, Weight: 1})
		}
	}
	for row := first; len(r.groupRow) > 0 && row < len(r.rows); row++ {
		if group := r.added[row-len(r.network.Rows)].group; group != nil {
			if weight := group.Weight(c); weight != 0 {
				entries = append(entries, graph.Entry{Row: int32(row), Weight: weight})
			}
		}
	}
	return entries
}

// linkCapacities enters a new variable in the added rows. A cycle also gets the row of its
// narrowest edge, so that the master can be unbounded only if the problem is.
func (r *Relaxation) linkCapacities(v *column.Variable) {
	v.Added = r.addedEntries(nil, v.Column, len(r.network.Rows))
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
