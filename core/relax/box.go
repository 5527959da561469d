package relax

import (
	"context"
	"math"
	"slices"
)

// box keeps a simplex's duals near those of a similar problem (the boxstep method). A degenerate master
// would forget them, and spend many rounds on extreme ones. The box is the elastic phase with tilted penalties.
type box struct {
	// centre and width are by row of the network. Least is the width of all, in the terms of lessons.penalty.
	centre, width []float64
	least         float64
}

const (
	// firstWidth is in usual sizes of a dual. It grows by boxGrowth in each round whose flow violates a row.
	firstWidth, boxGrowth = 1e-3, 3
	// boxRoom is the factor on the width that just lets the duals pay for a column.
	boxRoom = 1.5
)

func (r *Relaxation) newBox() *box {
	count := len(r.network.Rows)
	b := &box{centre: r.legal(r.lp.Duals, 1)[:count], least: firstWidth * r.costPerEntry()}
	for _, scale := range r.lp.RowScale[:count] {
		b.width = append(b.width, b.least*scale)
	}
	return b
}

// shapeBox follows shapeLP. It first widens the rows of columns that would make the master unbounded.
func (r *Relaxation) shapeBox() {
	b := r.box
	if r.lp.Centre = nil; b == nil || r.phase != elastic || r.proximal != nil {
		r.box = nil
		return
	}
	for _, v := range r.lp.Variables {
		room := 0.0
		for k, row := range v.Rows {
			room += math.Abs(v.Weights[k]) * b.width[row]
		}
		if lack := boxRoom * (v.Worth(b.centre) - v.Cost); lack > room && room > 0 && math.IsInf(v.Upper, 1) {
			for _, row := range v.Rows {
				b.width[row] *= lack / room
			}
		}
	}
	r.lp.Centre = slices.Clone(b.centre)
	for i, width := range b.width {
		if r.rows[i].Hard() {
			r.lp.Rows[i].Penalty = min(width, largestPenalty*r.typical*r.lp.RowScale[i])
		} else {
			r.lp.Centre[i] = 0
		}
	}
}

// improveInBox is a round's pricing. Only the bound ends a solve here: a box that finds no more is given up.
func (e *exactRun) improveInBox(ctx context.Context, holds bool, reached func() bool) (Status, error) {
	b, duals := e.box, e.legal(e.lp.Duals, 1)
	response, added, err := e.generate(ctx, duals, 1)
	if err == nil {
		err = e.recordPass(ctx, duals, response, added == 0)
	}
	switch {
	case err != nil:
		return Stalled, err
	case e.outcome.Bound >= e.goal.Cutoff:
		return CutOff, nil
	case reached():
		return Converged, nil
	case !holds:
		b.least *= boxGrowth
		for i := range b.width {
			b.width[i] *= boxGrowth
		}
	}
	if e.centre != nil {
		e.centre = duals
	}
	if e.watchSimplex(-response.Least); holds && added == 0 || b.least > e.penalty {
		e.box = nil
	}
	return undecided, nil
}
