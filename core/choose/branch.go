package choose

import (
	"cmp"
	"math"
	"slices"
)

// split divides a node's solutions in two. With a pair of equations, one column enters both or none
// does (Ryan and Foster). Otherwise a column is in or out.
type split struct {
	pair   [2]int32
	column int
	// flow is that of the columns that enter both rows, or of the column.
	flow, score float64
}

const byPair = -1

// splits returns those that cut off a solution. First come those that divide its flow evenly, and
// take many of its columns away on both sides.
func (l *lp) splits(values []float64) (splits []split) {
	type share struct{ flow, columns float64 }
	together, entering := map[[2]int32]share{}, make([]float64, len(l.Rows))
	var singles []split
	paired := true
	for j, value := range values {
		if value < tolerance || value > 1-tolerance {
			continue
		}
		singles = append(singles, split{column: j, flow: value, score: value * value * (1 - value) * (math.Abs(l.Columns[j].Cost) + tolerance)})
		rows := slices.DeleteFunc(slices.Clone(l.Columns[j].Rows), func(row int32) bool { return !l.isEquation(row) })
		paired = paired && len(rows) <= mostPairedRows
		for k, first := range rows {
			entering[first]++
			for i := k + 1; i < len(rows) && paired; i++ {
				pair := [2]int32{first, rows[i]}
				together[pair] = share{together[pair].flow + value, together[pair].columns + 1}
			}
		}
	}
	for pair, both := range together {
		if apart := entering[pair[0]] + entering[pair[1]] - 2*both.columns; both.flow < 1-10*tolerance && apart > 0 {
			splits = append(splits, split{pair, byPair, both.flow, both.flow * (1 - both.flow) * math.Sqrt(both.columns*apart)})
		}
	}
	if splits == nil || !paired {
		splits = singles
	}
	slices.SortFunc(splits, func(a, b split) int {
		return cmp.Or(cmp.Compare(b.score, a.score), slices.Compare(a.pair[:], b.pair[:]), a.column-b.column)
	})
	// Splits of the same flow mostly divide the solution alike, unless that is a round number.
	seen := map[int64]bool{}
	return slices.DeleteFunc(splits, func(s split) bool {
		key := int64(math.Round(s.flow * 1e7))
		repeats := seen[key] && key%2_500_000 != 0
		seen[key] = true
		return repeats
	})
}

// mostPairedRows is the longest column whose pairs are counted.
const mostPairedRows = 100

func (l *lp) isEquation(row int32) bool { return l.Rows[row].Lower == 1 && l.Rows[row].Upper == 1 }

// sides returns the states on both sides of a split, first where its flow rises. A side that
// contradicts a column that is in is nil.
func (l *lp) sides(states []state, s split) (sides [2][]state) {
	sides = [2][]state{slices.Clone(states), slices.Clone(states)}
	if s.column != byPair {
		sides[0][s.column], sides[1][s.column] = in, out
		return sides
	}
	for j, c := range l.Columns {
		if states[j] == out {
			continue
		}
		first, second := slices.Contains(c.Rows, s.pair[0]), slices.Contains(c.Rows, s.pair[1])
		side := 0
		if first && second {
			side = 1
		}
		switch {
		case !first && !second || sides[side] == nil:
		case states[j] == in:
			sides[side] = nil
		default:
			sides[side][j] = out
		}
	}
	return sides
}

const (
	// Up to this many splits are probed at the root, and fewer further down.
	mostProbes, fewestProbes = 12, 4
	probeIterations          = 60
)

// branch probes some splits with a few iterations each, and returns the sides of the best, the
// more promising first. A side that a probe has shown to be hopeless is nil.
func (l *lp) branch(states []state, s solution, splits []split, depth int, cutoff float64) (best [2][]state) {
	splits = splits[:min(len(splits), max(mostProbes-depth, fewestProbes))]
	if len(splits) == 1 {
		return l.sides(states, splits[0])
	}
	basis, bestScore := l.model.Basis(), -1.0
	defer l.model.SetBasis(basis)
	for _, candidate := range splits {
		sides, rises := l.sides(states, candidate), [2]float64{}
		for side := range sides {
			if sides[side] == nil {
				return sides
			}
			l.restrict(sides[side])
			l.model.SetBasis(basis)
			if l.hopeless(l.run(cutoff, probeIterations), cutoff) {
				sides[side] = nil
				return sides
			}
			rises[side] = max(l.model.Objective()-s.bound, 1e-6)
		}
		if score := rises[0] * rises[1]; score > bestScore {
			if best, bestScore = sides, score; rises[1] < rises[0] && candidate.column == byPair {
				best[0], best[1] = best[1], best[0]
			}
		}
	}
	return best
}
