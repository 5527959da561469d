package master

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
)

// gathered is variables as a first-order master needs them.
type gathered struct {
	variables []*column.Variable
	// facts repeats what is needed of each variable, as following its pointers is slow.
	facts    []facts
	byColumn sparse
}

type facts struct{ cost, flow, lower, upper, norm float64 }

func (g *gathered) reset() {
	g.variables, g.facts = g.variables[:0], g.facts[:0]
	g.byColumn.reset()
}

// compile gathers the scaled matrix of the rows and variables that can matter. Idle variables, about
// half of a pool, can sit out a short call: they return when their reduced cost has fallen.
func (f *FirstOrder) compile(ctx context.Context, lp *column.LP, skipIdle bool) error {
	f.rows, f.place = f.rows[:0], f.place[:0]
	for r, row := range lp.Rows {
		if row.Free() {
			f.place, lp.Duals[r] = append(f.place, -1), 0
		} else {
			f.place, f.rows = append(f.place, int32(len(f.rows))), append(f.rows, int32(r))
		}
	}
	count := (len(lp.Variables) + column.Batch - 1) / column.Batch
	f.batches = append(f.batches, make([]gathered, max(count-len(f.batches), 0))...)
	err := parallel.Ranges(ctx, f.threads, len(lp.Variables), column.Batch, func(part, from, to int) {
		f.batches[part].gather(lp, lp.Variables[from:to], f.place, skipIdle)
	})
	if err != nil {
		return err
	}
	f.reset()
	for i := range count {
		batch := &f.batches[i]
		f.variables, f.facts = append(f.variables, batch.variables...), append(f.facts, batch.facts...)
		f.byColumn.extend(&batch.byColumn)
	}
	f.byRow.transpose(&f.byColumn, len(f.rows))
	f.primal.arrange(&f.byColumn)
	f.dual.arrange(&f.byRow)
	return nil
}

// gather takes the place of each row, or -1 for one that is left out.
func (g *gathered) gather(lp *column.LP, variables []*column.Variable, place []int32, skipIdle bool) {
	g.reset()
	column.Touch(variables)
	for _, v := range variables {
		if v.Upper == 0 || skipIdle && v.Idle > 0 && v.Flow == 0 && v.Lower == 0 {
			v.Flow = 0
			continue
		}
		norm := g.addEntries(lp, place, v.Rows, v.Weights)
		for _, entry := range v.Added {
			norm += g.addEntries(lp, place, []int32{entry.Row}, []float64{entry.Weight})
		}
		g.variables = append(g.variables, v)
		g.facts = append(g.facts, facts{lp.CostWeight * (v.Cost - v.Discount) * lp.CostScale, min(max(v.Flow, v.Lower), v.Upper), v.Lower, v.Upper, norm})
		g.byColumn.start = append(g.byColumn.start, int32(len(g.byColumn.index)))
	}
}

// addEntries appends to the last column, and returns the sum of the sizes of what it appended.
func (g *gathered) addEntries(lp *column.LP, place, rows []int32, weights []float64) (norm float64) {
	m := &g.byColumn
	index, scaled, weighted := m.index, m.weight, m.weighted
	for k, row := range rows {
		if at := place[row]; at >= 0 {
			weight := weights[k] * lp.RowScale[row]
			index, scaled = append(index, at), append(scaled, float32(weight))
			norm += math.Abs(weight)
			weighted = weighted || weight != 1
		}
	}
	m.index, m.weight, m.weighted = index, scaled, weighted
	return norm
}
