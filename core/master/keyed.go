package master

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Keyed is an exact master for many demands that each choose among paths of their own, as in
// multicommodity flow. A demand's fullest path is its key, and carries what the others leave. The
// simplex sees those only as detours from their keys: short, bounded columns. A demand with one
// detour needs no row. Keys follow the flow, so every solve is cold, and a small pool pays.
type Keyed struct {
	*Simplex
	// keys has the key of each row that is a demand, and else nil.
	keys []*column.Variable
	// view is the LP without its keys. Its variables stand for origins.
	view    column.LP
	origins []*column.Variable
}

// NewKeyed returns a master on HiGHS.
func NewKeyed() *Keyed { return &Keyed{Simplex: NewSimplex()} }

// Keys returns the fullest variable of each demand, by row. A demand is an equation whose variables
// are in no other one, have weight 1, and have no bounds that could bind.
func Keys(lp *column.LP) []*column.Variable {
	keys, spoilt := make([]*column.Variable, len(lp.Rows)), make([]bool, len(lp.Rows))
	var equations []graph.Entry
	for _, v := range lp.Variables {
		equations = equations[:0]
		v.EachEntry(func(row int32, weight float64) {
			if lp.Rows[row].Lower == lp.Rows[row].Upper {
				equations = append(equations, graph.Entry{Row: row, Weight: weight})
			}
		})
		for _, e := range equations {
			if demand := lp.Rows[e.Row].Lower; len(equations) > 1 || e.Weight != 1 || demand <= 0 || v.Lower != 0 || v.Upper < demand {
				keys[e.Row], spoilt[e.Row] = nil, true
			} else if key := keys[e.Row]; !spoilt[e.Row] && (key == nil || v.Flow > key.Flow) {
				keys[e.Row] = v
			}
		}
	}
	return keys
}

// Solve implements Master. Soft demands are held exactly, unless their duals show that this was wrong.
func (k *Keyed) Solve(ctx context.Context, lp *column.LP, effort float64) (Result, error) {
	k.keys = Keys(lp)
	for work := int64(0); ; {
		k.substitute(lp)
		result, err := k.Simplex.Solve(ctx, &k.view, effort)
		work += result.Work
		if result.Work = work; err != nil || result.Status == Failed {
			return result, err
		}
		if result.Status == Optimal {
			k.read(lp)
		}
		again := false
		for r, row := range lp.Rows {
			if k.keys[r] != nil && !row.Hard() && (result.Status == NoOptimum || math.Abs(lp.Duals[r]) > row.Penalty) {
				k.keys[r], again = nil, true
			}
		}
		if !again {
			return result, nil
		}
	}
}

// demandOf returns the keyed row of a variable, or -1.
func (k *Keyed) demandOf(v *column.Variable) int32 {
	demand := int32(-1)
	v.EachEntry(func(row int32, _ float64) {
		if k.keys[row] != nil {
			demand = row
		}
	})
	return demand
}

// substitute builds the view. A demand's row there bounds the sum of its detours.
func (k *Keyed) substitute(lp *column.LP) {
	epoch := k.view.Epoch + 1
	k.view, k.origins = *lp, nil
	k.view.Epoch, k.view.Variables, k.view.Rows, k.view.Duals = epoch, nil, slices.Clone(lp.Rows), make([]float64, len(lp.Rows))
	detours, sums := make([]int, len(lp.Rows)), make([]float64, len(lp.Rows))
	for _, v := range lp.Variables {
		stand := v
		if r := k.demandOf(v); r >= 0 {
			if v == k.keys[r] {
				continue
			}
			stand = &column.Variable{Column: detour(v, k.keys[r], r, sums), Upper: lp.Rows[r].Lower}
			detours[r]++
		}
		k.origins, k.view.Variables = append(k.origins, v), append(k.view.Variables, stand)
	}
	for r, key := range k.keys {
		if key == nil {
			continue
		}
		demand := lp.Rows[r].Lower
		key.EachEntry(func(row int32, weight float64) {
			k.view.Rows[row].Lower -= weight * demand
			k.view.Rows[row].Upper -= weight * demand
		})
		if k.view.Rows[r] = graph.FreeRow(); detours[r] > 1 {
			k.view.Rows[r] = graph.HardRow(math.Inf(-1), demand)
		}
	}
}

// detour returns v minus key, but with weight 1 in their demand. It leaves sums at zero.
func detour(v, key *column.Variable, demand int32, sums []float64) *column.Column {
	c := &column.Column{Cost: v.Cost - key.Cost}
	v.EachEntry(func(row int32, weight float64) { sums[row] += weight })
	key.EachEntry(func(row int32, weight float64) { sums[row] -= weight })
	sums[demand] = 1
	gather := func(row int32, _ float64) {
		if sums[row] != 0 && !slices.Contains(c.Rows, row) {
			c.Rows = append(c.Rows, row)
		}
	}
	v.EachEntry(gather)
	key.EachEntry(gather)
	slices.Sort(c.Rows)
	for _, row := range c.Rows {
		c.Weights, sums[row] = append(c.Weights, sums[row]), 0
	}
	return c
}

// read turns the view's solution into the LP's. A demand's dual is the price of its cheapest path.
func (k *Keyed) read(lp *column.LP) {
	copy(lp.Duals, k.view.Duals)
	prices := make([]float64, len(lp.Rows))
	for r, key := range k.keys {
		if key != nil {
			lp.Duals[r] = 0
			prices[r], key.Flow = lp.ReducedCost(key), lp.Rows[r].Lower
		}
	}
	for j, v := range k.origins {
		v.Flow = k.view.Variables[j].Flow
		if r := k.demandOf(v); r >= 0 {
			prices[r], k.keys[r].Flow = min(prices[r], lp.ReducedCost(v)), max(k.keys[r].Flow-v.Flow, 0)
		}
	}
	for r, key := range k.keys {
		if key != nil {
			lp.Duals[r] = prices[r]
		}
	}
}
