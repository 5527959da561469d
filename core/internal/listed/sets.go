package listed

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/internal/cuts"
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
	for _, j := range l.fractional(values) {
		value := values[j]
		singles = append(singles, split{column: j, flow: value, score: value * value * (1 - value) * (math.Abs(l.Columns[j].Cost) + cuts.Tolerance)})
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
		if apart := entering[pair[0]] + entering[pair[1]] - 2*both.columns; both.flow < 1-10*cuts.Tolerance && apart > 0 {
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

// sides returns both sides of a split, first where its flow rises, and whether each is possible
// beside the columns that are already in.
func (l *lp) sides(s split) (sides [2][]change, possible [2]bool) {
	if possible = [2]bool{true, true}; s.column != byPair {
		return columnSides(s.column, 0), possible
	}
	for j := range l.Columns {
		if l.upper[j] == 0 {
			continue
		}
		first, second := slices.Contains(l.Columns[j].Rows, s.pair[0]), slices.Contains(l.Columns[j].Rows, s.pair[1])
		side := 0
		if first && second {
			side = 1
		}
		if first || second {
			sides[side], possible[side] = append(sides[side], change{int32(j), 0, 0}), possible[side] && l.lower[j] == 0
		}
	}
	return sides, possible
}

// Up to this many splits are probed at the root, and fewer further down.
const mostProbes, fewestProbes = 12, 4

// branchOnSets is the brancher for set covering, partitioning and packing. It probes some splits, and takes the best.
func branchOnSets(p *probing) (best [][]change) {
	splits, bestScore := p.splits(p.values), -1.0
	for _, candidate := range splits[:min(len(splits), max(mostProbes-p.depth, fewestProbes))] {
		sides, possible := p.sides(candidate)
		if side := slices.Index(possible[:], false); side >= 0 && possible[1-side] {
			return [][]change{sides[1-side]}
		} else if side >= 0 {
			return nil
		} else if len(splits) == 1 {
			return sides[:]
		}
		rises := p.probe(sides)
		if score := rises[0] * rises[1]; score > bestScore {
			if best, bestScore = sides[:], score; rises[1] < rises[0] && candidate.column == byPair {
				slices.Reverse(best)
			}
		}
	}
	return best
}
