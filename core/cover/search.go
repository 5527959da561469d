// Package cover is local search for set covers, with row weighting. It keeps a choice of columns
// that is just too cheap to match the best cover, and exchanges columns to cover what it lacks.
// A row weighs more for every step that it stays uncovered, which leads out of local optima.
package cover

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Problem asks for columns that together enter every row that any does.
type Problem struct {
	// Costs are not negative, and Rows lists each column's.
	Costs []float64
	Rows  [][]int32
	// Worth estimates, for each row, what covering it costs: its dual, say.
	Worth []float64
	// Offset is added to every cover's cost.
	Offset float64
}

// Search is not safe for concurrent use.
type Search struct {
	Problem
	random *rand.Rand
	// columns lists those of each row.
	columns [][]int32

	chosen, uncovered indexSet
	cost              float64
	rows              []rowState
	// score is the weight that a column would cover if it is not chosen, and else what it alone covers.
	score []int64
	// perCost turns a score into a rate, and changedAt is the step of a column's last move.
	perCost   []float64
	changedAt []int64
	step      int64
	work      int64
}

type rowState struct {
	weight int64
	// count is the number of chosen columns in the row, and sum the sum of their numbers.
	count, sum int32
}

const (
	// firstWeight is the weight of a row of mean worth at the start. A step adds 1.
	firstWeight = 30
	// A column that has left may not return for a few steps, up to this many.
	longestTabu = 5
	// leastCost, as a share of the rows' mean worth, stands in for a cost of zero in a rate.
	leastCost = 1e-9
	// leastGain is the share of its cost by which a cover must beat the best, so that rounding error is no gain.
	leastGain = 1e-9
	// entryWork and stepWork are about nanoseconds.
	entryWork, stepWork = 2, 100
)

// NewSearch starts from the first `start` columns.
func NewSearch(problem Problem, start int, seed uint64) *Search {
	count, rows := len(problem.Costs), len(problem.Worth)
	s := &Search{
		Problem: problem, random: rand.New(rand.NewPCG(seed, 0)), columns: make([][]int32, rows), cost: problem.Offset,
		chosen: newIndexSet(count), uncovered: newIndexSet(rows), rows: make([]rowState, rows),
		score: make([]int64, count), changedAt: make([]int64, count), step: longestTabu,
	}
	mean := math.SmallestNonzeroFloat32
	for _, worth := range problem.Worth {
		mean += max(worth, 0) / float64(rows)
	}
	for r, worth := range problem.Worth {
		s.rows[r].weight = 1 + int64(firstWeight*max(worth, 0)/mean)
	}
	for j, own := range problem.Rows {
		s.perCost = append(s.perCost, 1/max(problem.Costs[j], leastCost*mean))
		for _, r := range own {
			if s.columns[r] == nil {
				s.uncovered.add(r)
			}
			s.columns[r], s.score[j] = append(s.columns[r], int32(j)), s.score[j]+s.rows[r].weight
		}
	}
	for j := range int32(start) {
		s.add(j)
	}
	return s
}

// Run returns the best cover below cutoff that some work finds, or nil.
func (s *Search) Run(cutoff float64, work int64) (best []int32) {
	s.cost = s.Offset // anew, so that rounding errors do not add up
	for _, j := range s.chosen.members {
		s.cost += s.Costs[j]
	}
	for s.work = 0; s.work < work; s.step++ {
		s.work += stepWork
		if len(s.uncovered.members) == 0 {
			if s.cost < cutoff {
				best, cutoff = slices.Clone(s.chosen.members), s.cost-leastGain*math.Abs(s.cost)
			}
			if !s.removeCheapest() {
				return best
			}
			continue
		}
		s.add(s.bestFor(s.uncovered.members[s.random.IntN(len(s.uncovered.members))]))
		for s.cost >= cutoff && s.removeCheapest() {
		}
		for _, r := range s.uncovered.members {
			s.rows[r].weight++
			s.shift(r, 1)
		}
	}
	return best
}

// shift changes the scores of all columns of a row.
func (s *Search) shift(row int32, change int64) {
	score := s.score
	for _, j := range s.columns[row] {
		score[j] += change
	}
	s.work += entryWork * int64(len(s.columns[row]))
}

func (s *Search) add(j int32) {
	score := s.score[j]
	for _, r := range s.Rows[j] {
		row := &s.rows[r]
		switch row.count {
		case 0:
			s.uncovered.remove(r)
			s.shift(r, -row.weight)
		case 1:
			s.score[row.sum] -= row.weight
		}
		row.count, row.sum = row.count+1, row.sum+j
	}
	s.chosen.add(j)
	s.score[j], s.changedAt[j], s.cost = score, s.step, s.cost+s.Costs[j]
	s.work += 4 * entryWork * int64(len(s.Rows[j]))
}

func (s *Search) remove(j int32) {
	score := s.score[j]
	for _, r := range s.Rows[j] {
		row := &s.rows[r]
		switch row.count, row.sum = row.count-1, row.sum-j; row.count {
		case 0:
			s.uncovered.add(r)
			s.shift(r, row.weight)
		case 1:
			s.score[row.sum] += row.weight
		}
	}
	s.chosen.remove(j)
	s.score[j], s.changedAt[j], s.cost = score, s.step, s.cost-s.Costs[j]
}

// bestFor returns the column of an uncovered row that covers most for its cost. Among equals, here
// and in removeCheapest, the one that has rested longest wins.
func (s *Search) bestFor(row int32) int32 {
	columns, tabu := s.columns[row], s.step-1-s.random.Int64N(longestTabu)
	best, most := columns[s.random.IntN(len(columns))], -1.0
	for _, j := range columns {
		if rate := float64(s.score[j]) * s.perCost[j]; rate >= most && s.changedAt[j] < tabu && (rate > most || s.changedAt[j] < s.changedAt[best]) {
			best, most = j, rate
		}
	}
	s.work += entryWork * int64(len(columns))
	return best
}

// removeCheapest takes out the column that covers least for its cost, but the newest only as the
// last. It tells whether there was one.
func (s *Search) removeCheapest() bool {
	if len(s.chosen.members) == 0 {
		return false
	}
	best, least := s.chosen.members[0], math.Inf(1)
	for _, j := range s.chosen.members {
		if rate := float64(s.score[j]) * s.perCost[j]; rate <= least && s.changedAt[j] < s.step && (rate < least || s.changedAt[j] < s.changedAt[best]) {
			best, least = j, rate
		}
	}
	s.work += entryWork * int64(len(s.chosen.members))
	s.remove(best)
	return true
}
