package cuts

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
)

const (
	// cutsPerRow spreads a round's subset-row cuts over the rows.
	cutsPerRow = 2
	// mostTripleWork ends the search for them where long columns make nearly all rows neighbours.
	mostTripleWork = 100_000_000
)

// triple is three rows, and the flow of the columns that enter two or all of them.
type triple struct {
	rows [3]int32
	flow float64
}

// SubsetRow finds cuts for set partitioning and packing. Of three rows that each take at most one column, at
// most one column can enter two (Jepsen, Petersen, Spoorendonk and Pisinger).
func SubsetRow(v *Vertex) (cuts []Cut) {
	if len(v.Rows) > mostCutRows || !slices.ContainsFunc(v.Rows, func(row graph.Row) bool { return row.Upper == 1 }) {
		return nil
	}
	found, used := v.violatedTriples(), make([]int, len(v.Rows))
	slices.SortStableFunc(found, func(a, b triple) int { return cmp.Compare(b.flow, a.flow) })
	for _, t := range found {
		if len(cuts) < cutsPerRound && !slices.ContainsFunc(t.rows[:], func(row int32) bool { return used[row] == cutsPerRow }) {
			rows := newBitset(len(v.Rows))
			for _, row := range t.rows {
				rows.flip(int(row))
				used[row]++
			}
			cuts = append(cuts, v.cutOf(rows))
		}
	}
	return cuts
}

// violatedTriples tries those in which every two rows share a fractional column: otherwise one row has all the flow.
func (v *Vertex) violatedTriples() (found []triple) {
	var flows []float64
	entering := make([][]int, len(v.Rows))
	var support [][]int32
	for j, value := range v.Values {
		if value > Tolerance && value < 1-Tolerance {
			rows := slices.DeleteFunc(slices.Clone(v.Columns[j].Rows), func(row int32) bool { return v.Rows[row].Upper != 1 })
			for _, row := range rows {
				entering[row] = append(entering[row], len(flows))
			}
			flows, support = append(flows, value), append(support, rows)
		}
	}
	// For the first row: shared is the flow that each later row has in common with it. For the second:
	// gain is what each row after that has in common with the second alone, less that with both.
	shared, gain, inFirst := make([]float64, len(v.Rows)), make([]float64, len(v.Rows)), make([]bool, len(flows))
	limit := v.Work + mostTripleWork
	for _, first := range v.Random.Perm(len(v.Rows)) {
		var later []int32
		for _, k := range entering[first] {
			inFirst[k] = true
			for _, row := range support[k] {
				if int(row) > first {
					if shared[row] == 0 {
						later = append(later, row)
					}
					shared[row] += flows[k]
				}
			}
		}
		for _, second := range later {
			for _, third := range later {
				gain[third] = 0
			}
			for _, k := range entering[second] {
				flow := flows[k]
				if inFirst[k] {
					flow = -flow
				}
				for _, row := range support[k] {
					gain[row] += flow
				}
				v.Work += int64(len(support[k]))
			}
			best := triple{flow: math.Inf(-1)}
			for _, third := range later {
				if flow := shared[second] + shared[third] + gain[third]; third > second && flow > best.flow {
					best = triple{[3]int32{int32(first), second, third}, flow}
				}
			}
			if v.Work += 2 * int64(len(later)); best.flow > 1+leastViolation/2 {
				found = append(found, best)
			}
		}
		for _, row := range later {
			shared[row] = 0
		}
		for _, k := range entering[first] {
			inFirst[k] = false
		}
		if v.Work > limit {
			break
		}
	}
	return found
}
