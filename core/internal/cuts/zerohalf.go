package cuts

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (b bitset) flip(i int) { b[i/64] ^= 1 << (i % 64) }

func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }

func (b bitset) xor(other bitset) {
	for w, word := range other {
		b[w] ^= word
	}
}

func (b bitset) count() (count int) {
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

// weigh sums the members' weights, but stops once that reaches most.
func (b bitset) weigh(weights []float64, most float64) (sum float64) {
	for w, word := range b {
		for ; word != 0 && sum < most; word &= word - 1 {
			sum += weights[64*w+bits.TrailingZeros64(word)]
		}
	}
	return sum
}

// oddSet is a set of rows, and the fractional columns that enter it an odd number of times.
type oddSet struct {
	rows, odd bitset
	// efficacy is about how far its cut lies from the LP's solution.
	efficacy float64
}

const (
	// leastViolation is the share of the largest possible violation that a cut must have.
	leastViolation = 0.1
	cutsPerRound   = 40
	// overlap is the share of their rows that two cuts of a round may have in common.
	overlap = 0.7
	// mostCutRows limits the elimination, whose time and memory grow with the square of the rows.
	mostCutRows = 30_000
)

// ZeroHalf finds cuts for set covering, partitioning and packing. An odd number k of rows that each need a column are entered k
// times, which takes (k+1)/2 pairs of entries, a column's odd entry counting as a pair. That is
// violated if the rows' slack and the flow of the columns with an odd entry sum to less than 1.
// Gaussian elimination modulo 2 finds such sets, by cancelling the fullest columns first.
func ZeroHalf(v *Vertex) (cuts []Cut) {
	if len(v.Rows) > mostCutRows {
		return nil
	}
	var support []int
	slack := make([]float64, len(v.Rows))
	for r, row := range v.Rows {
		if slack[r] = -1; row.Lower != 1 {
			slack[r] = math.Inf(1)
		}
	}
	for j, value := range v.Values {
		if value > Tolerance {
			support = append(support, j)
			for _, row := range v.Columns[j].Rows {
				slack[row] += value
			}
		}
	}
	slices.SortStableFunc(support, func(a, b int) int { return cmp.Compare(v.Values[b], v.Values[a]) })
	flows := make([]float64, len(support))
	all := make([]*oddSet, len(v.Rows))
	for r := range all {
		if slack[r] < 1-leastViolation {
			all[r] = &oddSet{rows: newBitset(len(v.Rows)), odd: newBitset(len(support))}
			all[r].rows.flip(r)
		}
	}
	for k, j := range support {
		flows[k] = v.Values[j]
		for _, row := range v.Columns[j].Rows {
			if all[row] != nil {
				all[row].odd.flip(k)
			}
		}
	}
	sets := slices.DeleteFunc(all, func(s *oddSet) bool { return s == nil })
	v.Random.Shuffle(len(sets), func(a, b int) { sets[a], sets[b] = sets[b], sets[a] })
	found := v.eliminate(sets, flows, slack)
	slices.SortStableFunc(found, func(a, b oddSet) int { return cmp.Compare(b.efficacy, a.efficacy) })
	var taken []bitset
	for _, set := range found {
		if len(cuts) < cutsPerRound && !slices.ContainsFunc(taken, set.resembles) {
			taken, cuts = append(taken, set.rows), append(cuts, v.cutOf(set.rows))
		}
	}
	return cuts
}

func (s oddSet) resembles(rows bitset) bool {
	shared := 0
	for w, word := range rows {
		shared += bits.OnesCount64(word & s.rows[w])
	}
	return float64(shared) > overlap*float64(max(rows.count(), s.rows.count()))
}

func (v *Vertex) eliminate(sets []*oddSet, flows, slack []float64) (found []oddSet) {
	for k := range flows {
		pivot, least := -1, math.Inf(1)
		for i, set := range sets {
			if set.odd.has(k) {
				if price := 100*set.rows.weigh(slack, 1) + float64(set.rows.count()); price < least {
					pivot, least = i, price
				}
			}
		}
		if pivot < 0 {
			continue
		}
		by := sets[pivot]
		sets = slices.Delete(sets, pivot, pivot+1)
		for _, set := range sets {
			if !set.odd.has(k) {
				continue
			}
			set.odd.xor(by.odd)
			set.rows.xor(by.rows)
			v.Work += 100 + 4*int64(len(set.odd)+len(set.rows))
			if size := set.rows.count(); size%2 == 1 {
				violation := 1 - set.odd.weigh(flows, 1)
				if violation -= set.rows.weigh(slack, violation); violation > leastViolation {
					found = append(found, oddSet{rows: slices.Clone(set.rows), efficacy: violation / math.Sqrt(float64(size))})
				}
			}
		}
		v.Work += 4 * int64(len(sets))
	}
	return found
}

// cutOf returns the cut of an odd set. For equations it takes the sparser form, which counts whole pairs.
func (v *Vertex) cutOf(rows bitset) Cut {
	half, roundUp := float64(rows.count()/2), 0
	for r, row := range v.Rows {
		if rows.has(r) && row.Upper != 1 {
			roundUp = 1
		}
	}
	c := Cut{Lower: math.Inf(-1), Upper: half}
	if roundUp == 1 {
		c.Lower, c.Upper = half+1, math.Inf(1)
	}
	for j, column := range v.Columns {
		entries := roundUp
		v.Work += 2 * int64(len(column.Rows))
		for _, row := range column.Rows {
			if rows.has(int(row)) {
				entries++
			}
		}
		if entries >= 2 {
			c.Columns, c.Weights = append(c.Columns, int32(j)), append(c.Weights, float64(entries/2))
		}
	}
	return c
}
