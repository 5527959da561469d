package format

import (
	"context"
	"strconv"

	"scfsolver/core/column"
)

// WriteMaster writes a restricted master problem as a linear program to minimise, without its
// scaling: variable p7 is lp.Variables[7], and row r7 is lp.Rows[7]. Costs include lp.CostWeight.
func WriteMaster(ctx context.Context, lp *column.LP, path string) error {
	p := program{name: "master", rows: lp.Rows, variables: len(lp.Variables)}
	p.rowName = func(row int) string { return "r" + strconv.Itoa(row) }
	p.variable = func(index int) variable {
		v := lp.Variables[index]
		return variable{
			name: "p" + strconv.Itoa(index), cost: lp.CostWeight * v.Cost, lower: v.Lower, upper: v.Upper,
			entries: func(visit func(int, float64)) {
				v.EachEntry(func(row int32, weight float64) { visit(int(row), weight) })
			},
		}
	}
	return p.save(ctx, path)
}
