package choose

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// tolerance is the distance from a whole number or a bound that counts as none.
const tolerance = 1e-6

// cut is a row that every whole solution obeys.
type cut struct {
	lower, upper float64
	columns      []int32
	weights      []float64
	idle         int
}

func (c *cut) slack(values []float64) float64 {
	sum := 0.0
	for k, j := range c.columns {
		sum += c.weights[k] * values[j]
	}
	return min(sum-c.lower, c.upper-sum)
}

// renumber leaves out the columns whose number is negative.
func (c *cut) renumber(number []int32) {
	columns, weights := c.columns, c.weights
	c.columns, c.weights = nil, nil
	for k, j := range columns {
		if number[j] >= 0 {
			c.columns, c.weights = append(c.columns, number[j]), append(c.weights, weights[k])
		}
	}
}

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

// separate finds zero-half cuts. An odd number k of rows that each need a column are entered k
// times, which takes (k+1)/2 pairs of entries, a column's odd entry counting as a pair. That is
// violated if the rows' slack and the flow of the columns with an odd entry sum to less than 1.
// Gaussian elimination modulo 2 finds such sets, by cancelling the fullest columns first.
func (l *lp) separate(values []float64, random *rand.Rand) (cuts []cut) {
	if len(l.Rows) > mostCutRows {
		return nil
	}
	var support []int
	slack := make([]float64, len(l.Rows))
	for r, row := range l.Rows {
		if slack[r] = -1; row.Lower != 1 {
			slack[r] = math.Inf(1)
		}
	}
	for j, value := range values {
		if value > tolerance {
			support = append(support, j)
			for _, row := range l.Columns[j].Rows {
				slack[row] += value
			}
		}
	}
	slices.SortStableFunc(support, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	flows := make([]float64, len(support))
	all := make([]*oddSet, len(l.Rows))
	for r := range all {
		if slack[r] < 1-leastViolation {
			all[r] = &oddSet{rows: newBitset(len(l.Rows)), odd: newBitset(len(support))}
			all[r].rows.flip(r)
		}
	}
	for k, j := range support {
		flows[k] = values[j]
		for _, row := range l.Columns[j].Rows {
			if all[row] != nil {
				all[row].odd.flip(k)
			}
		}
	}
	sets := slices.DeleteFunc(all, func(s *oddSet) bool { return s == nil })
	random.Shuffle(len(sets), func(a, b int) { sets[a], sets[b] = sets[b], sets[a] })
	found := l.eliminate(sets, flows, slack)
	slices.SortStableFunc(found, func(a, b oddSet) int { return cmp.Compare(b.efficacy, a.efficacy) })
	var taken []bitset
	for _, set := range found {
		if len(cuts) < cutsPerRound && !slices.ContainsFunc(taken, set.resembles) {
			taken, cuts = append(taken, set.rows), append(cuts, l.cutOf(set.rows))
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

func (l *lp) eliminate(sets []*oddSet, flows, slack []float64) (found []oddSet) {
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
			l.work += 100 + 4*int64(len(set.odd)+len(set.rows))
			if size := set.rows.count(); size%2 == 1 {
				violation := 1 - set.odd.weigh(flows, 1)
				if violation -= set.rows.weigh(slack, violation); violation > leastViolation {
					found = append(found, oddSet{rows: slices.Clone(set.rows), efficacy: violation / math.Sqrt(float64(size))})
				}
			}
		}
		l.work += 4 * int64(len(sets))
	}
	return found
}

// cutOf returns the cut of an odd set. For equations it takes the sparser form, which counts whole pairs.
func (l *lp) cutOf(rows bitset) cut {
	half, roundUp := float64(rows.count()/2), 0
	for r, row := range l.Rows {
		if rows.has(r) && row.Upper != 1 {
			roundUp = 1
		}
	}
	c := cut{lower: math.Inf(-1), upper: half}
	if roundUp == 1 {
		c.lower, c.upper = half+1, math.Inf(1)
	}
	for j, column := range l.Columns {
		entries := roundUp
		for _, row := range column.Rows {
			if rows.has(int(row)) {
				entries++
			}
		}
		if entries >= 2 {
			c.columns, c.weights = append(c.columns, int32(j)), append(c.weights, float64(entries/2))
		}
	}
	l.work += 2 * int64(l.entries)
	return c
}
