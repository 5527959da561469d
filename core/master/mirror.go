package master

import (
	"math"

	"scfsolver/core/column"
)

// mirrored is what a Backend holds of an LP. Rows, costs and flows are scaled, as solvers give
// wrong optima on badly scaled data.
type mirrored struct {
	rows    []mirror
	columns []mirrorColumn
	// elastic tells, per row, whether it has a column that raises it, and one that lowers it.
	elastic [][2]bool
	entries int64
}

// mirror is what a Backend holds for a row or column.
type mirror struct{ cost, lower, upper float64 }

// mirrorColumn is a variable, or else a violation of a row.
type mirrorColumn struct {
	mirror
	variable *column.Variable
	// side is 0 if it raises the row, and 1 if it lowers it.
	row, side int
}

func (s *mirrored) read(lp *column.LP, values, duals []float64) {
	for j, c := range s.columns {
		if v := c.variable; v != nil {
			v.Flow = min(max(values[j]/lp.FlowScale, v.Lower), v.Upper)
		}
	}
	for r, dual := range duals {
		lp.Duals[r] = dual * lp.RowScale[r] / lp.CostScale
	}
}

func wantedColumn(lp *column.LP, c mirrorColumn) mirror {
	if v := c.variable; v != nil {
		return mirror{lp.CostWeight * v.Cost * lp.CostScale, v.Lower * lp.FlowScale, v.Upper * lp.FlowScale}
	}
	if row := lp.Rows[c.row]; !row.Hard() {
		if c.row < len(lp.Centre) {
			row.Penalty += float64(1-2*c.side) * lp.Centre[c.row]
		}
		return mirror{row.Penalty * lp.CostScale / lp.RowScale[c.row], row.Scaled(lp.RowScale[c.row] * lp.FlowScale).LeastViolation[c.side], math.Inf(1)}
	}
	return mirror{}
}

func (s *mirrored) differences(lp *column.LP) *Edits {
	e := &Edits{}
	fresh := s.updateColumns(lp, e)
	s.updateRows(lp, e)
	add := func(c mirrorColumn) {
		c.mirror = wantedColumn(lp, c)
		s.columns = append(s.columns, c)
		e.NewColumns.begin(c.mirror)
	}
	for r, row := range lp.Rows {
		for side, bound := range [2]float64{row.Lower, row.Upper} {
			if !row.Hard() && !math.IsInf(bound, 0) && !s.elastic[r][side] {
				s.elastic[r][side] = true
				add(mirrorColumn{row: r, side: side})
				e.NewColumns.put(int32(r), float64(1-2*side))
			}
		}
	}
	for _, v := range fresh {
		s.entries += int64(len(v.Rows))
		add(mirrorColumn{variable: v})
		v.EachEntry(func(row int32, weight float64) { e.NewColumns.put(row, weight*lp.RowScale[row]) })
	}
	return e
}

// updateColumns returns the variables that are new.
func (s *mirrored) updateColumns(lp *column.LP, e *Edits) []*column.Variable {
	// Variables keep their order in the LP, so one pass over both lists finds those that left.
	kept, remaining := s.columns[:0], lp.Variables
	for j, c := range s.columns {
		if c.variable != nil {
			if len(remaining) == 0 || remaining[0] != c.variable {
				s.entries -= int64(len(c.variable.Rows))
				e.DeletedColumns = append(e.DeletedColumns, int32(j))
				continue
			}
			remaining = remaining[1:]
		}
		if wanted := wantedColumn(lp, c); wanted != c.mirror {
			c.mirror = wanted
			e.Columns.change(len(kept), wanted)
		}
		kept = append(kept, c)
	}
	s.columns = kept
	return remaining
}

func (s *mirrored) updateRows(lp *column.LP, e *Edits) {
	known := len(s.rows)
	type member struct {
		column int32
		weight float64
	}
	members := make([][]member, len(lp.Rows)-known) // of the new rows, which are not the network's
	for j, c := range s.columns {
		if c.variable != nil {
			for _, entry := range c.variable.Added {
				if k := int(entry.Row) - known; k >= 0 {
					members[k] = append(members[k], member{int32(j), entry.Weight})
				}
			}
		}
	}
	for r, row := range lp.Rows {
		scaled := row.Scaled(lp.RowScale[r] * lp.FlowScale)
		wanted := mirror{0, scaled.Lower, scaled.Upper}
		if r >= known {
			s.rows, s.elastic = append(s.rows, wanted), append(s.elastic, [2]bool{})
			e.NewRows.begin(wanted)
			for _, m := range members[r-known] {
				e.NewRows.put(m.column, m.weight*lp.RowScale[r])
			}
		} else if wanted != s.rows[r] {
			s.rows[r] = wanted
			e.Rows.change(r, wanted)
		}
	}
}
