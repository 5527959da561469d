package relax

import (
	"context"
	"math"

	"scfsolver/core/column"
)

// Warm replaces the columns and duals of a relaxation that has been started by those of an earlier run.
func (r *Relaxation) Warm(columns []column.Path, duals []float64) {
	s := r.Snapshot()
	s.Columns, s.Duals, s.penalty = columns, duals, r.penaltyAbove(duals, r.penalty)
	r.Resume(s, column.Restriction{})
	if r.plan != nil {
		r.beginAscent(warmStep)
	}
}

// StartNear takes the place of Start, with the columns and duals of a similar problem.
func (r *Relaxation) StartNear(ctx context.Context, columns []column.Path, duals *column.Certificate) (Proof, error) {
	proof, err := r.findCheapest(ctx)
	if err != nil {
		return proof, err
	}
	for _, path := range columns {
		r.penalty = max(r.penalty, 2*math.Abs(path.Cost))
	}
	r.Warm(columns, duals.Rows)
	r.measureTypical()
	var bounded []int64
	for _, dual := range duals.Edges {
		if !r.capacityRow(dual.Edge).Free() {
			bounded = append(bounded, dual.Edge)
		}
	}
	r.addRows(bounded)
	r.lp.Duals = r.legal(r.byRow(duals), 1)
	if r.master.Exact() && r.plan == nil { // an ascent has a centre of its own
		r.box = r.newBox()
	}
	return proof, nil
}

// Misfit tells how far duals are from paying for the columns with flow: the mean of their relative reduced costs.
func Misfit(columns []column.Path, duals *column.Certificate) float64 {
	onEdges, sum, count := map[int64]float64{}, 0.0, 0.0
	for _, dual := range duals.Edges {
		onEdges[dual.Edge] = dual.Value
	}
	for _, path := range columns {
		if path.Flow == 0 {
			continue
		}
		worth, size := 0.0, math.Abs(path.Cost)+math.SmallestNonzeroFloat32
		for k, row := range path.Rows {
			worth, size = worth+path.Weights[k]*duals.Rows[row], max(size, math.Abs(path.Weights[k]*duals.Rows[row]))
		}
		for _, edge := range path.Edges {
			worth += onEdges[edge]
		}
		sum, count = sum+math.Abs(path.Cost-worth)/max(size, math.Abs(worth)), count+1
	}
	return sum / max(count, 1)
}

// penaltyAbove raises an elastic penalty so that it does not cut some duals off.
func (r *Relaxation) penaltyAbove(duals []float64, penalty float64) float64 {
	for i, dual := range duals {
		if r.rows[i].Hard() {
			penalty = max(penalty, min(2*math.Abs(dual)/r.lp.RowScale[i], largestPenalty*r.typical))
		}
	}
	return penalty
}
