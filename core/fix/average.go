package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// A dive easily runs up a debt in a row that bounds an average: the relaxation pays it with a fraction
// of a light path, where a plan needs a whole one.

// overdraws tells whether some flow on a column would take an average beyond its bound.
func (p *plan) overdraws(c *column.Column, flow float64) bool {
	for k, r := range c.Rows {
		if row := p.network.Rows[r]; row.Averages && row.Violation(p.activities[r]+flow*c.Weights[k]) > row.Violation(p.activities[r]) {
			return true
		}
	}
	return false
}

// reserveShare is what a dive's relaxation keeps in hand of each average, in the mean size of its weights.
const reserveShare = 2

// reservePaths is the open flow in an average below which its reserve is given out.
const reservePaths = 4

// reserves returns bounds for the relaxation that leave the plan's last paths something to draw on.
func (p *plan) reserves(lp *column.LP) (bounds []column.RowBounds) {
	if !slices.ContainsFunc(p.network.Rows, func(row graph.Row) bool { return row.Averages }) {
		return nil
	}
	sizes, flows := make([]float64, len(p.activities)), make([]float64, len(p.activities))
	for _, v := range lp.Variables {
		for k, r := range v.Rows {
			sizes[r], flows[r] = sizes[r]+v.Flow*math.Abs(v.Weights[k]), flows[r]+v.Flow
		}
	}
	for r, row := range p.network.Rows {
		if row.Averages && flows[r] > 0 {
			reserve := reserveShare * sizes[r] / max(flows[r], reservePaths)
			bounds = append(bounds, column.RowBounds{Row: int32(r), Lower: row.Lower + reserve, Upper: row.Upper - reserve})
		}
	}
	return bounds
}
