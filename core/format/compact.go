package format

import (
	"context"
	"math"
	"strconv"

	"scfsolver/core/graph"
)

// WriteCompact writes the compact model of a valid instance, in its own numbering: variable e7 is
// the flow on edge 7, row v7 is the balance of vertex 7, and row s7 is set 7.
func WriteCompact(ctx context.Context, in *graph.Instance, path string) error {
	vertices, sets := len(in.Balance), &in.Sets
	rows := make([]graph.Row, 0, vertices+sets.Count())
	for _, balance := range in.Balance {
		rows = append(rows, graph.HardRow(balance, balance))
	}
	rowOfEntry := make([]int32, 0, len(sets.Edge))
	for set := range sets.Count() {
		for range sets.Start[set+1] - sets.Start[set] {
			rowOfEntry = append(rowOfEntry, int32(len(rows)))
		}
		rows = append(rows, graph.Row{Lower: sets.Lower[set], Upper: sets.Upper[set], Penalty: sets.Penalty[set]})
	}
	entriesByEdge := graph.GroupBy(len(in.Tail), len(rowOfEntry), func(entry int) int { return int(sets.Edge[entry]) })

	p := program{name: "compact", maximize: in.Maximize, rows: rows, variables: len(in.Tail), strict: true}
	p.rowName = func(row int) string {
		if row < vertices {
			return "v" + strconv.Itoa(row)
		}
		return "s" + strconv.Itoa(row-vertices)
	}
	p.variable = func(edge int) variable {
		lower, upper := bounds(in, edge)
		return variable{
			name: "e" + strconv.Itoa(edge), cost: in.Cost[edge], lower: lower, upper: upper,
			integer: in.Domain[edge] != graph.Real,
			entries: func(visit func(int, float64)) {
				if in.Tail[edge] != in.Head[edge] {
					visit(int(in.Tail[edge]), 1)
					visit(int(in.Head[edge]), -1)
				}
				for _, entry := range entriesByEdge.Of(edge) {
					visit(int(rowOfEntry[entry]), sets.Weight[entry])
				}
			},
		}
	}
	return p.save(ctx, path)
}

// bounds rounds an integer edge's bounds inwards, since HiGHS without presolve can miss the optimum
// if they are fractional. Bounds with no integer between them stay, as readers refuse crossed ones.
func bounds(in *graph.Instance, edge int) (lower, upper float64) {
	lower, upper = in.Lower[edge], in.Upper(edge)
	if in.Domain[edge] != graph.Real && math.Ceil(lower) <= upper {
		return math.Ceil(lower), math.Floor(upper)
	}
	return lower, upper
}
