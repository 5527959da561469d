package cuts

import (
	"cmp"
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

// tripleSearch holds the fractional columns, in the rows that take at most one.
type tripleSearch struct {
	*Vertex
	flows    []float64
	rowsOf   [][]int32
	entering [][]int
	// inFirst marks the columns of a triple's first row, and shared is their flow in each later row.
	inFirst []bool
	shared  []float64
	// gain is the flow that each row has in common with the second row alone, less that with both.
	gain []float64
}

// violatedTriples tries those in which every two rows share a fractional column: otherwise one row has all the flow.
func (v *Vertex) violatedTriples() (found []triple) {
	count := len(v.Rows)
	s := tripleSearch{Vertex: v, entering: make([][]int, count), shared: make([]float64, count), gain: make([]float64, count)}
	for j, value := range v.Values {
		if value > Tolerance && value < 1-Tolerance {
			rows := slices.DeleteFunc(slices.Clone(v.Columns[j].Rows), func(row int32) bool { return v.Rows[row].Upper != 1 })
			for _, row := range rows {
				s.entering[row] = append(s.entering[row], len(s.flows))
			}
			s.flows, s.rowsOf, s.inFirst = append(s.flows, value), append(s.rowsOf, rows), append(s.inFirst, false)
		}
	}
	limit := v.Work + mostTripleWork
	for _, first := range v.Random.Perm(count) {
		if found = append(found, s.from(int32(first))...); v.Work > limit {
			break
		}
	}
	return found
}

// from returns the best violated triple that begins with a row, for each second row.
func (s *tripleSearch) from(first int32) (found []triple) {
	var later []int32
	for _, k := range s.entering[first] {
		s.inFirst[k] = true
		for _, row := range s.rowsOf[k] {
			if row > first {
				if s.shared[row] == 0 {
					later = append(later, row)
				}
				s.shared[row] += s.flows[k]
			}
		}
	}
	for _, second := range later {
		if best := s.complete(first, second, later); best.flow > 1+leastViolation/2 {
			found = append(found, best)
		}
	}
	for _, row := range later {
		s.shared[row] = 0
	}
	for _, k := range s.entering[first] {
		s.inFirst[k] = false
	}
	return found
}

// complete takes the third row that gives the most flow.
func (s *tripleSearch) complete(first, second int32, later []int32) (best triple) {
	for _, third := range later {
		s.gain[third] = 0
	}
	for _, k := range s.entering[second] {
		flow := s.flows[k]
		if s.inFirst[k] {
			flow = -flow
		}
		for _, row := range s.rowsOf[k] {
			s.gain[row] += flow
		}
		s.Work += int64(len(s.rowsOf[k]))
	}
	for _, third := range later {
		if flow := s.shared[second] + s.shared[third] + s.gain[third]; third > second && flow > best.flow {
			best = triple{[3]int32{first, second, third}, flow}
		}
	}
	s.Work += 2 * int64(len(later))
	return best
}
