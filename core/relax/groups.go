package relax

import (
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// restrictGroups finds what the fixed paths leave of each group's bounds. A group that is full needs no
// row: its edges are shut instead.
func (r *Relaxation) restrictGroups() {
	r.groupBounds = nil
	if len(r.restriction.Groups) == 0 {
		return
	}
	r.groupBounds = map[*column.Group]graph.Row{}
	for _, b := range r.restriction.Groups {
		row := r.boundsOfGroup(b.Group)
		r.groupBounds[b.Group] = graph.HardRow(max(row.Lower, b.Lower), min(row.Upper, b.Upper))
	}
	for group, row := range r.groupBounds {
		r.settle(&row.Lower, row.Upper, 1/groupScale(group))
		used := group.Activity(r.restriction.Fixed)
		row.Lower, row.Upper = row.Lower-used, row.Upper-used
		if noise := slack * used; group.Positive() && row.Lower <= noise {
			if row.Lower = math.Inf(-1); math.Abs(row.Upper) <= noise {
				row = graph.FreeRow()
				r.shutAll(group)
			}
		}
		r.groupBounds[group] = row
	}
}

func (r *Relaxation) shutAll(group *column.Group) {
	for _, w := range group.Weights {
		own := r.boundsOf(w.Edge)
		own.Upper = 0
		r.settle(&own.Lower, 0, 1)
		r.bounds[w.Edge] = own
	}
}

func (r *Relaxation) boundsOfGroup(group *column.Group) graph.Row {
	if row, restricted := r.groupBounds[group]; restricted {
		return row
	}
	return graph.FreeRow()
}

// groupScale is a power of two that brings the largest weight near 1.
func groupScale(group *column.Group) float64 {
	largest := 0.0
	for _, w := range group.Weights {
		largest = max(largest, math.Abs(w.Value))
	}
	if largest == 0 {
		return 1
	}
	return math.Exp2(-math.Round(math.Log2(largest)))
}

// addGroupRows gives rows to the restriction's groups that need one and have none.
func (r *Relaxation) addGroupRows() {
	first := len(r.rows)
	for _, b := range r.restriction.Groups {
		if _, known := r.groupRow[b.Group]; !known && !r.boundsOfGroup(b.Group).Free() {
			r.groupRow[b.Group] = r.appendRow(addedRow{group: b.Group}, groupScale(b.Group))
		}
	}
	r.joinAll(first)
}
