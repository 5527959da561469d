package listed

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/internal/cuts"
)

// pair is two equations of a problem of sets. One column enters both, or none does (Ryan and Foster).
type pair struct {
	rows [2]int32
	// flow is that of the columns that enter both.
	flow, score float64
}

// mostPairedRows is the longest column whose pairs are counted.
const mostPairedRows = 100

// pairs returns those that cut off a solution. First come those that divide its flow evenly, and
// take many of its columns away on both sides.
func (l *lp) pairs(values []float64) (pairs []pair) {
	type share struct{ flow, columns float64 }
	together, entering := map[[2]int32]share{}, make([]float64, len(l.Rows))
	for _, j := range l.fractional(values) {
		rows := slices.DeleteFunc(slices.Clone(l.Columns[j].Rows), func(row int32) bool { return l.Rows[row].Lower != 1 || l.Rows[row].Upper != 1 })
		if len(rows) > mostPairedRows {
			return nil
		}
		for k, first := range rows {
			entering[first]++
			for _, second := range rows[k+1:] {
				both := [2]int32{first, second}
				together[both] = share{together[both].flow + values[j], together[both].columns + 1}
			}
		}
	}
	for rows, both := range together {
		if apart := entering[rows[0]] + entering[rows[1]] - 2*both.columns; both.flow < 1-10*cuts.Tolerance && apart > 0 {
			pairs = append(pairs, pair{rows, both.flow, both.flow * (1 - both.flow) * math.Sqrt(both.columns*apart)})
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(b.score, a.score), slices.Compare(a.rows[:], b.rows[:]))
	})
	// Pairs of the same flow mostly divide the solution alike, unless that is a round number.
	seen := map[int64]bool{}
	return slices.DeleteFunc(pairs, func(p pair) bool {
		key := int64(math.Round(p.flow * 1e7))
		repeats := seen[key] && key%2_500_000 != 0
		seen[key] = true
		return repeats
	})
}

// sides returns the columns to close so that a pair is entered together, and so that it is not. No
// side closes a column that is already in: one of those in either row would leave no fraction there.
func (l *lp) sides(p pair) (sides [2][]change) {
	for j := range l.Columns {
		if l.upper[j] == 0 {
			continue
		}
		first, second := slices.Contains(l.Columns[j].Rows, p.rows[0]), slices.Contains(l.Columns[j].Rows, p.rows[1])
		if first && second {
			sides[1] = append(sides[1], change{int32(j), 0, 0})
		} else if first || second {
			sides[0] = append(sides[0], change{int32(j), 0, 0})
		}
	}
	return sides
}

// Up to this many pairs are probed at the root, and fewer further down.
const mostProbes, fewestProbes = 12, 4

// branchOnPair probes some pairs, and returns the best with the product of its rises, or nil if there is none.
func (p *probing) branchOnPair() (best [][]change, bestScore float64) {
	if !p.ofSets {
		return nil, 0
	}
	pairs, bestScore := p.pairs(p.values), -1.0
	for _, candidate := range pairs[:min(len(pairs), max(mostProbes-p.depth, fewestProbes))] {
		sides := p.sides(candidate)
		rises, only := p.probe(sides)
		if only != nil {
			return only, 0
		}
		if rises[0]*rises[1] > bestScore {
			if best, bestScore = sides[:], rises[0]*rises[1]; rises[1] < rises[0] {
				slices.Reverse(best)
			}
		}
	}
	return best, bestScore
}
