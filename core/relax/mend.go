package relax

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/column"
)

// Mended returns a feasible flow near the master's, or nil if it finds none. It shrinks
// the columns of overfull rows, raises columns into the rows that lack flow, and takes back what
// that made superfluous. That serves inequalities; equations need an exact master.
func (r *Relaxation) Mended() []column.Path {
	switch {
	case r.master.Exact() && r.Progress().Violation <= feasible:
		r.roomy, r.roomyShare = r.Paths(), 1
		return r.roomy
	case r.master.Exact():
		return r.blended()
	}
	m := mender{Relaxation: r, activities: r.lp.Activities()}
	order := slices.Clone(r.lp.Variables)
	slices.SortStableFunc(order, func(a, b *column.Variable) int { return cmp.Compare(b.Flow, a.Flow) })
	flows := make([]float64, len(order))
	before := slices.Clone(m.activities)
	for j, v := range order {
		factor := 1.0
		v.EachEntry(func(row int32, weight float64) {
			if own := r.rows[row]; weight > 0 && own.Hard() && before[row] > own.Upper && own.Upper >= 0 {
				factor = min(factor, own.Upper/before[row])
			}
		})
		flows[j] = v.Flow + m.shift(v, max(factor*v.Flow, v.Lower)-v.Flow)
	}
	// Columns that fill many gaps at once come first.
	for _, share := range []float64{0.6, 0.4, 0.2, 0} {
		for j, v := range order {
			flows[j] += m.shift(v, min(m.lack(v, share), m.room(v, 1), v.Upper-flows[j]))
		}
	}
	paths := slices.Clone(r.restriction.Fixed)
	for j, v := range slices.Backward(order) {
		if v.Cost > 0 {
			flows[j] += m.shift(v, -min(m.room(v, -1), flows[j]-v.Lower))
		}
		if flows[j] > 0 {
			paths = append(paths, column.Path{Column: v.Column, Flow: flows[j]})
		}
	}
	for i, row := range r.rows {
		if row.Hard() && row.Violation(m.activities[i])*r.lp.RowScale[i]*r.lp.FlowScale > feasible {
			return nil
		}
	}
	return paths
}

// worthBlending is how much better than the last a blend must be, as it takes long to check.
const worthBlending = 0.3

// blended mixes the ascent's flow with just enough of its last feasible one, which kept inside the rows.
func (r *Relaxation) blended() (paths []column.Path) {
	if r.proximal == nil || r.roomy == nil || r.Restricted() {
		return nil
	}
	inside, share := column.Activities(len(r.rows), r.roomy), 0.0
	if len(r.edgeRow) > 0 {
		for _, flow := range column.EdgeFlows(r.roomy) {
			if row, known := r.edgeRow[flow.Edge]; known {
				inside[row] = flow.Value
			}
		}
	}
	for i, activity := range r.lp.Activities() {
		if excess := r.rows[i].Violation(activity); r.rows[i].Hard() && excess*r.lp.RowScale[i]*r.lp.FlowScale > feasible {
			share = max(share, excess/math.Abs(activity-inside[i]))
		}
	}
	if share > worthBlending*r.roomyShare {
		return nil
	}
	r.roomyShare = share
	for _, path := range r.Paths() {
		paths = append(paths, column.Path{Column: path.Column, Flow: (1 - share) * path.Flow})
	}
	for _, path := range r.roomy {
		paths = append(paths, column.Path{Column: path.Column, Flow: share * path.Flow})
	}
	return paths
}

type mender struct {
	*Relaxation
	activities []float64
}

func (m *mender) shift(v *column.Variable, change float64) float64 {
	if change != 0 {
		v.EachEntry(func(row int32, weight float64) { m.activities[row] += weight * change })
	}
	return change
}

// lack returns the largest step that more than a share of a column's rows still need in full.
func (m *mender) lack(v *column.Variable, share float64) float64 {
	var buffer [32]float64
	lacks := buffer[:0]
	v.EachEntry(func(row int32, weight float64) {
		if own := m.rows[row]; own.Hard() && weight > 0 && m.activities[row] < own.Lower {
			lacks = append(lacks, (own.Lower-m.activities[row])/weight)
		}
	})
	slices.Sort(lacks)
	if place := len(lacks) - 1 - int(share*float64(len(v.Rows))); place >= 0 {
		return lacks[place]
	}
	return 0
}

// room returns how far a column's flow can move in a direction before a row gets worse.
func (m *mender) room(v *column.Variable, direction float64) float64 {
	room := math.Inf(1)
	v.EachEntry(func(row int32, weight float64) {
		if weight *= direction; weight > 0 {
			room = min(room, (m.rows[row].Upper-m.activities[row])/weight)
		} else {
			room = min(room, (m.rows[row].Lower-m.activities[row])/weight)
		}
	})
	return max(room, 0)
}
