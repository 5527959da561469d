package presolve

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
)

type member struct {
	edge   int64
	weight float64
}

// members returns the entries of a set that can matter.
func (r *Reduced) members(set int) []member {
	edges, weights := r.instance.Sets.Entries(set)
	list := make([]member, 0, len(edges))
	for k, edge := range edges {
		if r.Structure.Live[edge] && weights[k] != 0 {
			list = append(list, member{edge, weights[k]})
		}
	}
	return list
}

func (r *Reduced) rowOf(set int) graph.Row {
	sets := &r.instance.Sets
	return graph.Row{Lower: sets.Lower[set], Upper: sets.Upper[set], Penalty: sets.Penalty[set]}
}

// absorbSingletons turns each hard set of one edge into bounds on that edge.
func (r *Reduced) absorbSingletons() {
	for set := range r.instance.Sets.Count() {
		row, list := r.rowOf(set), r.members(set)
		if len(list) != 1 || !row.Hard() {
			continue
		}
		r.Counts.SingletonSets++
		edge, weight := list[0].edge, list[0].weight
		lower, upper := quotient(row.Lower, weight), quotient(row.Upper, weight)
		if weight < 0 {
			lower, upper = upper, lower
		}
		own := r.bounds(edge)
		// On a tie the set takes the credit, as users can read a set's dual and not an edge's.
		if lower > own.lower || lower == own.lower && lower > 0 {
			own.lower, own.origin.lower = lower, set
		}
		if upper <= own.upper {
			own.upper, own.origin.upper = upper, set
		}
		r.tightened[edge] = own
	}
}

// quotient divides, and gives 3 for 0.3/0.1.
func quotient(a, b float64) float64 {
	q := a / b
	if whole := math.Round(q); !exceeds(q, whole) && !exceeds(whole, q) {
		return whole
	}
	return q
}

// supplies returns, per edge, the bound that its subgraph's supply implies.
func (r *Reduced) supplies() []float64 {
	most := slices.Repeat([]float64{math.Inf(1)}, len(r.instance.Tail))
	for _, part := range r.Structure.Subgraphs {
		if part.Shape != graph.Cyclic {
			for _, edge := range part.Edges {
				most[edge] = part.Supply
			}
		}
	}
	return most
}

// makeSetRows keeps the sets that constrain anything, and equal ones once.
func (r *Reduced) makeSetRows() {
	supplies, byHash := r.supplies(), map[uint64][]int{}
	for set := range r.instance.Sets.Count() {
		row, list := r.rowOf(set), r.members(set)
		if len(list) == 1 && row.Hard() {
			continue
		}
		low, high, heaviest := 0.0, 0.0, 0.0
		for _, m := range list {
			own := r.bounds(m.edge)
			a, b := m.weight*own.lower, m.weight*min(own.upper, supplies[m.edge])
			low, high = low+min(a, b), high+max(a, b)
			heaviest = max(heaviest, math.Abs(m.weight))
		}
		switch holds := row.Penalty == 0 || row.Lower <= low && high <= row.Upper; {
		case holds && len(list) == 0:
			r.Counts.EmptySets++
		case holds:
			if r.Counts.RedundantSets++; r.keepsRows && len(list) > 1 {
				r.addSetRow(set, graph.FreeRow(), list, byHash)
			}
		case row.Hard() && len(list) == 0:
			r.conflict("%s must lie from %g to %g, but has no edge that can carry flow", r.instance.Sets.Describe(set), row.Lower, row.Upper)
		case row.Hard() && (farAbove(row.Lower, high, heaviest) || farAbove(low, row.Upper, heaviest)):
			r.conflict("%s must lie from %g to %g, but its edges can only give from %g to %g%s",
				r.instance.Sets.Describe(set), row.Lower, row.Upper, low, high, r.limitedBy(list))
		default:
			r.addSetRow(set, row, list, byHash)
		}
	}
	r.Counts.SetRows = len(r.rows)
}

// widestGap is the most that an LP can hold between a row's bound and its activity, as a multiple of
// them and its weights. A narrower gap is left to the LP, whose tolerances then decide.
const widestGap = 1e4

func farAbove(a, b, weight float64) bool {
	return a-b > widestGap*(min(math.Abs(a), math.Abs(b))+weight)
}

// limitedBy names the sets of one edge that have narrowed the bounds of some members.
func (r *Reduced) limitedBy(list []member) string {
	var names []string
	for _, m := range list {
		if origin := r.bounds(m.edge).origin; origin != (boundOrigin{none, none}) {
			names = append(names, r.describe(origin))
		}
	}
	if names == nil {
		return ""
	}
	return ": see " + graph.List(len(names), func(i int) string { return names[i] })
}

func sortMembers(list []member) []member {
	slices.SortFunc(list, func(a, b member) int { return cmp.Compare(a.edge, b.edge) })
	return list
}

func (r *Reduced) addSetRow(set int, row graph.Row, list []member, byHash map[uint64][]int) {
	if row.Hard() {
		hash := uint64(0)
		for _, m := range list { // a sum, so that the order does not matter
			mixed := (uint64(m.edge+1)*0x9E3779B97F4A7C15 ^ math.Float64bits(m.weight)) * 0xD6E8FEB86659FD93
			hash += mixed ^ mixed>>32
		}
		for _, twin := range byHash[hash] {
			if slices.Equal(sortMembers(list), sortMembers(r.members(r.rowOrigins[twin].lower))) {
				r.mergeInto(twin, set, row)
				return
			}
		}
		byHash[hash] = append(byHash[hash], len(r.rows))
	}
	r.setRow[set] = len(r.rows)
	r.rows, r.rowOrigins = append(r.rows, row), append(r.rowOrigins, rowOrigin{boundOrigin{set, set}, none})
}

func (r *Reduced) mergeInto(twin, set int, row graph.Row) {
	r.Counts.DuplicateSets++
	r.setRow[set] = twin
	kept, origin := &r.rows[twin], &r.rowOrigins[twin]
	if row.Lower > kept.Lower {
		kept.Lower, origin.lower = row.Lower, set
	}
	if row.Upper < kept.Upper {
		kept.Upper, origin.upper = row.Upper, set
	}
	if kept.Lower > kept.Upper {
		r.conflict("%s hold the same edges, and ask for at least %g and at most %g", r.describe(origin.boundOrigin), kept.Lower, kept.Upper)
	}
}
