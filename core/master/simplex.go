package master

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/highs"
)

// Simplex is HiGHS's simplex method. It mirrors the LP by its differences from the last call,
// so that every solve starts from the previous basis. It scales rows, costs and flows itself, as HiGHS
// gives wrong optima on badly scaled data.
type Simplex struct {
	session *highs.Session
	epoch   int
	rows    []mirror
	columns []mirrorColumn
	held    map[*column.Variable]bool
	// elastic tells, per row, whether it has a column that raises it, and one that lowers it.
	elastic [][2]bool
	entries int64
}

// mirror is what HiGHS holds for a row or column.
type mirror struct{ cost, lower, upper float64 }

// mirrorColumn is a variable, or else a violation of a row.
type mirrorColumn struct {
	mirror
	variable *column.Variable
	row      int
}

// edits brings HiGHS up to date, in this order.
type edits struct {
	deleted             []int32
	columns, rows       highs.Changes
	newRows, newColumns highs.Vectors
}

// NewSimplex returns a master that loads HiGHS on first use.
func NewSimplex() *Simplex { return &Simplex{} }

// Exact implements Master.
func (*Simplex) Exact() bool { return true }

// Name implements Master.
func (*Simplex) Name() string { return "highs" }

// Close implements Master.
func (s *Simplex) Close() {
	if s.session != nil {
		s.session.Close()
	}
	*s = Simplex{}
}

func (s *Simplex) open(ctx context.Context, epoch int) (err error) {
	s.Close()
	if s.session, err = highs.Open(); err != nil {
		return err
	}
	s.epoch, s.held = epoch, map[*column.Variable]bool{}
	return s.session.Do(ctx, func(model *highs.Model) {
		model.SetOption("solver", "simplex")
		model.SetOption("simplex_strategy", 0) // primal after new columns, dual after new bounds
		model.SetOption("primal_feasibility_tolerance", 1e-9)
		model.SetOption("dual_feasibility_tolerance", 1e-9)
		model.SetOption("small_matrix_value", 1e-12)
		model.SetOption("large_matrix_value", 1e20)
	})
}

// Solve implements Master.
func (s *Simplex) Solve(ctx context.Context, lp *column.LP, _ float64) (Result, error) {
	if s.session == nil || s.epoch != lp.Epoch {
		if err := s.open(ctx, lp.Epoch); err != nil {
			return Result{}, err
		}
	}
	e := s.differences(lp)
	var status highs.Status
	var values, duals []float64
	iterations := 0
	err := s.session.Do(ctx, func(model *highs.Model) {
		model.DeleteColumns(e.deleted)
		model.ChangeColumns(&e.columns)
		model.ChangeRows(&e.rows)
		model.AddRows(&e.newRows)
		model.AddColumns(&e.newColumns)
		status = runWithRetries(ctx, model)
		if iterations = model.Count("simplex_iteration_count"); status == highs.Optimal {
			values, _, duals = model.Solution()
		}
	})
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return Result{}, err
	}
	size := s.entries + int64(len(s.rows)+len(s.columns))
	result := Result{Status: Failed, Work: 100_000 + size*int64(100+3*max(iterations, 0))}
	switch {
	case len(s.columns) == 0:
		result.Status = solveEmpty(lp)
	case status == highs.Optimal:
		result.Status = Optimal
		s.read(lp, values, duals)
	case decided(status):
		result.Status = NoOptimum
	}
	return result, nil
}

func decided(status highs.Status) bool { return status >= highs.Optimal && status <= highs.Unbounded }

// runWithRetries falls back on a cold start, and then on HiGHS's own tolerances without presolve.
func runWithRetries(ctx context.Context, model *highs.Model) highs.Status {
	status := model.Run()
	for attempt := 0; attempt < 2 && !decided(status) && ctx.Err() == nil; attempt++ {
		if attempt == 1 {
			model.SetOption("presolve", "off")
			model.SetOption("primal_feasibility_tolerance", 1e-7)
			model.SetOption("dual_feasibility_tolerance", 1e-7)
		}
		model.Forget()
		status = model.Run()
	}
	return status
}

// solveEmpty stands in for HiGHS, which does not judge a model without columns.
func solveEmpty(lp *column.LP) Status {
	clear(lp.Duals)
	for _, row := range lp.Rows {
		if row.Violation(0) > 0 {
			return NoOptimum
		}
	}
	return Optimal
}

func (s *Simplex) read(lp *column.LP, values, duals []float64) {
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
		return mirror{row.Penalty * lp.CostScale / lp.RowScale[c.row], 0, math.Inf(1)}
	}
	return mirror{}
}

func (s *Simplex) differences(lp *column.LP) *edits {
	e := &edits{}
	s.updateColumns(lp, e)
	s.updateRows(lp, e)
	add := func(c mirrorColumn) {
		c.mirror = wantedColumn(lp, c)
		s.columns = append(s.columns, c)
		e.newColumns.Begin(c.cost, c.lower, c.upper)
	}
	for r, row := range lp.Rows {
		for side, bound := range [2]float64{row.Lower, row.Upper} {
			if !row.Hard() && !math.IsInf(bound, 0) && !s.elastic[r][side] {
				s.elastic[r][side] = true
				add(mirrorColumn{row: r})
				e.newColumns.Put(int32(r), float64(1-2*side))
			}
		}
	}
	for _, v := range lp.Variables {
		if !s.held[v] {
			s.held[v] = true
			s.entries += int64(len(v.Rows))
			add(mirrorColumn{variable: v})
			v.EachEntry(func(row int32, weight float64) { e.newColumns.Put(row, weight*lp.RowScale[row]) })
		}
	}
	return e
}

func (s *Simplex) updateColumns(lp *column.LP, e *edits) {
	// Variables keep their order in the LP, so one pass over both lists finds those that left.
	kept, remaining := s.columns[:0], lp.Variables
	for j, c := range s.columns {
		if c.variable != nil {
			if len(remaining) == 0 || remaining[0] != c.variable {
				delete(s.held, c.variable)
				s.entries -= int64(len(c.variable.Rows))
				e.deleted = append(e.deleted, int32(j))
				continue
			}
			remaining = remaining[1:]
		}
		if wanted := wantedColumn(lp, c); wanted != c.mirror {
			c.mirror = wanted
			e.columns.Add(len(kept), c.cost, c.lower, c.upper)
		}
		kept = append(kept, c)
	}
	s.columns = kept
}

func (s *Simplex) updateRows(lp *column.LP, e *edits) {
	known := len(s.rows)
	members := make([][]int32, len(lp.Rows)-known) // of the new rows, which can only be capacities
	for j, c := range s.columns {
		if c.variable != nil {
			for _, row := range c.variable.Capacities {
				if int(row) >= known {
					members[int(row)-known] = append(members[int(row)-known], int32(j))
				}
			}
		}
	}
	for r, row := range lp.Rows {
		wanted := mirror{0, row.Lower * lp.RowScale[r] * lp.FlowScale, row.Upper * lp.RowScale[r] * lp.FlowScale}
		if r >= known {
			s.rows, s.elastic = append(s.rows, wanted), append(s.elastic, [2]bool{})
			e.newRows.Begin(0, wanted.lower, wanted.upper)
			for _, j := range members[r-known] {
				e.newRows.Put(j, lp.RowScale[r])
			}
		} else if wanted != s.rows[r] {
			s.rows[r] = wanted
			e.rows.Add(r, 0, wanted.lower, wanted.upper)
		}
	}
}
