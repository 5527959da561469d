package relax

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// residual is what remains of the problem under a restriction, once its fixed paths are taken out.
type residual struct {
	restriction column.Restriction
	// rows are the network's, then those of edge bounds and groups.
	rows []graph.Row
	// closed rows are full; wanted rows still constrain something.
	closed, wanted []bool
	// room is the most weight of a column in each row, and nil unless the restriction has NoOvercover.
	room []float64
	// bounds holds the edges whose bounds differ from the network's.
	bounds    map[int64]column.EdgeBounds
	boundList []column.EdgeBounds
	// groupBounds holds what is left of the bounds of the restriction's groups.
	groupBounds map[*column.Group]graph.Row
	// barred holds the restriction's barred columns by their hashes.
	barred    map[uint64][]*column.Column
	fixedCost float64
	// contradictory tells that some lower bound is above its upper bound.
	contradictory bool
}

// slack is the relative overlap of two bounds that counts as rounding error.
const slack = 1e-12

// settle reports a contradiction, or removes a rounding error from a pair of bounds.
func (r *residual) settle(lower *float64, upper, scale float64) {
	if *lower > upper {
		r.contradictory = r.contradictory || *lower-upper > slack*max(scale, math.Abs(upper))
		*lower = upper
	}
}

// Restrict replaces the restriction. Columns and duals stay, as a warm start.
func (r *Relaxation) Restrict(restriction column.Restriction) {
	if !isSame(r.restriction, restriction) { // or else a solve goes on that ran out of work
		r.beginRestriction()
	}
	r.restriction, r.contradictory, r.fixedCost, r.phase = restriction, false, 0, elastic
	if r.usesEdges() { // no column is missing, so rows need not yield
		r.phase = strict
	}
	for _, path := range restriction.Fixed {
		r.fixedCost += path.Flow * path.Cost
	}
	r.barred = map[uint64][]*column.Column{}
	for _, c := range restriction.Barred {
		r.barred[c.Hash()] = append(r.barred[c.Hash()], c)
	}
	r.restrictRows()
	r.restrictEdges()
	var shutOut []column.Path
	for _, v := range r.lp.Variables {
		path := column.Path{Column: v.Column, Flow: v.Flow}
		if r.limit(v); v.Upper == 0 && r.network.Detour != nil {
			shutOut = append(shutOut, path)
		}
	}
	if !r.master.Exact() { // a simplex basis would suffer from losing them
		r.discard(func(v *column.Variable) bool {
			return v.Lower == 0 && (v.Upper == 0 || len(restriction.Fixed) > 0 && !r.helps(v.Column))
		})
		for _, path := range shutOut {
			r.Add(path)
		}
	}
}

// detourWork is that of each edge of a path for which a detour is sought.
const detourWork = 1000

// detoured returns a column, or its detour if it enters closed rows, but more that are open.
func (r *Relaxation) detoured(c *column.Column) *column.Column {
	if r.network.Detour == nil {
		return c
	}
	closed, open := 0, 0
	for _, row := range c.Rows {
		if r.closed[row] {
			closed++
		} else if r.wanted[row] {
			open++
		}
	}
	if closed == 0 || closed > open {
		return c
	}
	r.Meter.Work += detourWork * int64(len(c.Edges))
	if edges := r.network.Detour(c.Edges, r.closed); edges != nil {
		return column.Along(r.network, edges)
	}
	return c
}

// beginRestriction forgets which masters have been tried.
func (r *Relaxation) beginRestriction() {
	r.restrictedAt, r.ascending, r.ascended = r.Meter.Work, false, false
}

func isSame(a, b column.Restriction) bool {
	return slices.Equal(a.Rows, b.Rows) && slices.Equal(a.Edges, b.Edges) && slices.Equal(a.Groups, b.Groups) &&
		slices.Equal(a.Fixed, b.Fixed) && slices.Equal(a.Barred, b.Barred) && a.NoOvercover == b.NoOvercover && slices.Equal(a.Banned, b.Banned)
}

func (r *Relaxation) restrictRows() {
	count := len(r.network.Rows)
	r.rows = append(r.rows[:0], r.network.Rows...)
	r.closed, r.wanted = make([]bool, count), make([]bool, count)
	for _, b := range r.restriction.Rows {
		row := &r.rows[b.Row]
		row.Lower, row.Upper = max(row.Lower, b.Lower), min(row.Upper, b.Upper)
	}
	// The unrestricted problem closes no row, so that its duals alone prove its bound.
	mayClose := !r.restriction.Empty()
	for i, used := range column.Activities(count, r.restriction.Fixed) {
		row, profile := &r.rows[i], r.profile.Rows[i]
		r.settle(&row.Lower, row.Upper, 1/profile.Scale)
		row.Lower, row.Upper = row.Lower-used, row.Upper-used
		if noise := slack * used; profile.NonNegative && row.Lower <= noise {
			row.Lower = math.Inf(-1)
			if mayClose && row.Hard() && math.Abs(row.Upper) <= noise {
				r.closed[i], *row = true, graph.FreeRow()
			}
		}
		r.wanted[i] = !row.Free()
	}
	r.room = nil
	for i := 0; r.restriction.NoOvercover && i < count; i++ {
		if r.room = append(r.room, math.Inf(1)); r.network.Rows[i].Lower > 0 && r.profile.Rows[i].Grain == 1 {
			r.room[i] = math.Ceil(max(r.rows[i].Lower, 0))
		}
	}
}

func (r *Relaxation) restrictEdges() {
	r.bounds = map[int64]column.EdgeBounds{}
	for _, b := range r.restriction.Edges {
		own := r.boundsOf(b.Edge)
		own.Lower, own.Upper = max(own.Lower, b.Lower), min(own.Upper, b.Upper)
		r.settle(&own.Lower, own.Upper, 1)
		r.bounds[b.Edge] = own
	}
	if r.network.Limits != nil || len(r.bounds) > 0 {
		for _, flow := range column.EdgeFlows(r.restriction.Fixed) {
			if own := r.boundsOf(flow.Edge); own.Lower > 0 || !math.IsInf(own.Upper, 1) {
				r.settle(&flow.Value, own.Upper, 1)
				own.Lower, own.Upper = max(own.Lower-flow.Value, 0), own.Upper-flow.Value
				r.bounds[flow.Edge] = own
			}
		}
	}
	r.restrictGroups()
	r.boundList = slices.SortedFunc(maps.Values(r.bounds), func(a, b column.EdgeBounds) int { return cmp.Compare(a.Edge, b.Edge) })
	r.refreshCapacityRows()
	r.addGroupRows()

	required := slices.Clone(r.profile.Required)
	for _, b := range r.boundList {
		required = append(required, b.Edge)
	}
	var needRows []int64
	for _, edge := range required {
		switch {
		case r.boundsOf(edge).Lower <= 0:
		case r.restriction.Banned.Has(edge):
			r.contradictory = true
		case r.single(edge):
			r.admit(column.Along(r.network, []int64{edge}))
		default:
			needRows = append(needRows, edge)
		}
	}
	r.addRows(needRows)
}

func (r *Relaxation) boundsOf(edge int64) column.EdgeBounds {
	if own, restricted := r.bounds[edge]; restricted {
		return own
	}
	lower, upper := r.network.Bounds(edge)
	return column.EdgeBounds{Edge: edge, Lower: lower, Upper: upper}
}

// shut tells whether the restriction, rather than the network, allows an edge no flow.
func (r *Relaxation) shut(edge int64) bool {
	own, restricted := r.bounds[edge]
	return restricted && own.Upper <= 0 || r.restriction.Banned.Has(edge)
}

func (r *Relaxation) allows(c *column.Column) bool {
	if len(r.barred) > 0 && slices.ContainsFunc(r.barred[c.Hash()], func(other *column.Column) bool { return slices.Equal(other.Edges, c.Edges) }) {
		return false
	}
	for k := 0; r.room != nil && k < len(c.Rows); k++ {
		if c.Weights[k] > r.room[c.Rows[k]] {
			return false
		}
	}
	return !slices.ContainsFunc(c.Rows, func(row int32) bool { return r.closed[row] }) &&
		(len(r.bounds)+len(r.restriction.Banned) == 0 || !slices.ContainsFunc(c.Edges, r.shut))
}

// helps tells whether flow on a column could lower the cost or a violation.
func (r *Relaxation) helps(c *column.Column) bool {
	return c.Cost < 0 || len(r.added) > 0 || slices.ContainsFunc(c.Rows, func(row int32) bool { return r.wanted[row] })
}

// Useful tells whether a column is allowed, and can be of any use, under the restriction.
func (r *Relaxation) Useful(c *column.Column) bool { return r.helps(c) && r.allows(c) }

// Restricted tells whether the restriction restricts anything.
func (r *Relaxation) Restricted() bool { return !r.restriction.Empty() }

// Rows returns the bounds that the fixed paths leave of the network's rows, for reading only.
func (r *Relaxation) Rows() []graph.Row { return r.rows[:len(r.network.Rows)] }

func (r *Relaxation) limit(v *column.Variable) {
	v.Lower, v.Upper = 0, math.Inf(1)
	if r.held != nil && r.single(v.Edges[0]) { // the first test spares a read from memory
		own := r.boundsOf(v.Edges[0])
		v.Lower, v.Upper = own.Lower, own.Upper
	}
	if !r.allows(v.Column) {
		v.Upper = 0
		r.settle(&v.Lower, 0, 1)
	}
	v.Flow = min(max(v.Flow, v.Lower), v.Upper)
}
