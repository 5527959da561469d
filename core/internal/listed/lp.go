package listed

import (
	"math"
	"slices"

	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/cuts"
	"scfsolver/core/internal/highs"
)

// lp is the relaxation in one HiGHS model, for use on that model's thread.
type lp struct {
	*compact.Problem
	model *highs.Model
	cuts  []cuts.Cut
	// ofSets tells that all weights are 1.
	ofSets bool
	// lower and upper are the bounds that the next run gives the columns, and loaded those of the last.
	lower, upper []float64
	loaded       [][2]float64
	work         int64
	// entries is the size of the matrix.
	entries int
	// largestBound is the largest finite one of the problem. It is what an unbounded column is taken to carry,
	// to charge for a reduced cost that is only noise.
	largestBound float64
	// sums is room for the reduced costs.
	sums []exactSum
}

// change narrows a column.
type change struct {
	column       int32
	lower, upper float64
}

// solution is a solved relaxation. It has only a bound if that reached the cutoff.
type solution struct {
	bound                  float64
	values, reduced, duals []float64
}

// lpTolerance is far enough below cuts.Tolerance that an LP's errors do not look like fractions.
const lpTolerance = 1e-9

// load replaces the model's problem.
func (l *lp) load(problem *compact.Problem, known []cuts.Cut) {
	l.model.SetOption("solver", "simplex")
	l.model.SetOption("presolve", "off")
	l.model.SetOption("simplex_dual_edge_weight_strategy", 1) // Devex, as steepest edge would start anew at every probe
	if l.ofSets {
		l.model.SetOption("simplex_scale_strategy", 0)
	} else {
		l.model.SetOption("primal_feasibility_tolerance", lpTolerance)
		l.model.SetOption("dual_feasibility_tolerance", lpTolerance)
	}
	problem.Load(l.model)
	for _, c := range problem.Columns {
		l.loaded = append(l.loaded, [2]float64{c.Lower, c.Upper})
	}
	l.Problem, l.largestBound = problem, problem.LargestBound()
	l.addCuts(known)
	l.widen()
}

func (l *lp) addCuts(found []cuts.Cut) {
	var rows highs.Vectors
	for _, c := range found {
		rows.Begin(0, c.Lower, c.Upper)
		rows.Index, rows.Value = append(rows.Index, c.Columns...), append(rows.Value, c.Weights...)
	}
	l.model.AddRows(&rows)
	l.cuts = append(l.cuts, found...)
	l.countEntries()
}

func (l *lp) countEntries() {
	l.entries = l.Entries()
	for _, cut := range l.cuts {
		l.entries += len(cut.Columns)
	}
}

// part returns the problem and the cuts on some columns, at their present bounds. Each column has its
// new number, or -1.
func (l *lp) part(kept []int32) (problem *compact.Problem, shorter []cuts.Cut, number []int32) {
	problem, number = &compact.Problem{Rows: l.Rows}, slices.Repeat([]int32{-1}, len(l.Columns))
	for k, j := range kept {
		c := l.Columns[j]
		c.Lower, c.Upper = l.lower[j], l.upper[j]
		problem.Columns, number[j] = append(problem.Columns, c), int32(k)
	}
	for _, old := range l.cuts {
		cut := cuts.Cut{Lower: old.Lower, Upper: old.Upper}
		for i, j := range old.Columns {
			if number[j] >= 0 {
				cut.Columns, cut.Weights = append(cut.Columns, number[j]), append(cut.Weights, old.Weights[i])
			}
		}
		shorter = append(shorter, cut)
	}
	return problem, shorter, number
}

// widen gives the columns their own bounds.
func (l *lp) widen() {
	l.lower, l.upper = l.lower[:0], l.upper[:0]
	for j := range l.Columns {
		l.lower, l.upper = append(l.lower, l.Columns[j].Lower), append(l.upper, l.Columns[j].Upper)
	}
}

// narrow intersects the bounds with some changes, and returns those that restore would undo it by.
func (l *lp) narrow(changes []change) (before []change) {
	for _, c := range changes {
		j := c.column
		before = append(before, change{j, l.lower[j], l.upper[j]})
		l.lower[j], l.upper[j] = max(l.lower[j], c.lower), min(l.upper[j], c.upper)
	}
	return before
}

func (l *lp) restore(before []change) {
	for _, c := range slices.Backward(before) {
		l.lower[c.column], l.upper[c.column] = c.lower, c.upper
	}
}

const (
	// stopMargin is how far above the cutoff HiGHS goes, so that its duals still prove that much.
	stopMargin = 1e-5
	// A solve costs as much as startIterations more, and an iteration rowWork a row and 1 an entry.
	startIterations, rowWork = 15, 100
)

// run stops early above a cutoff.
func (l *lp) run(cutoff float64, iterations int) highs.Status {
	var index []int32
	var lower, upper []float64
	for j, loaded := range l.loaded {
		if wanted := [2]float64{l.lower[j], l.upper[j]}; wanted != loaded {
			l.loaded[j], index, lower, upper = wanted, append(index, int32(j)), append(lower, wanted[0]), append(upper, wanted[1])
		}
	}
	l.model.ChangeColumns(index, nil, lower, upper)
	l.model.SetOption("objective_bound", min(cutoff+stopMargin*(1+math.Abs(cutoff)), 1e30))
	l.model.SetOption("simplex_iteration_limit", iterations)
	status := l.model.Run()
	rows := len(l.Rows) + len(l.cuts) + 10
	l.work += int64(l.model.Count("simplex_iteration_count")+startIterations) * int64(l.entries+rowWork*rows+rows*rows/10)
	return status
}

// hopeless tells whether the last run of a model with the same rows has proved the LP infeasible, or no better than the cutoff.
func (l *lp) hopeless(model *highs.Model, status highs.Status, cutoff float64) bool {
	s := solution{reduced: make([]float64, len(l.Columns))}
	switch status {
	case highs.AboveBound:
		_, _, s.duals = model.Solution()
		l.prove(&s, 1)
		return s.bound >= cutoff
	case highs.Infeasible:
		if s.duals = model.DualRay(); len(s.duals) > 0 {
			largest := max(slices.Max(s.duals), -slices.Min(s.duals))
			l.prove(&s, 0)
			return s.bound > lpTolerance*largest
		}
	}
	return false
}

// solve returns false if HiGHS fails, is interrupted, or cannot back its verdict.
func (l *lp) solve(cutoff float64) (s solution, solved bool) {
	for _, stopAt := range []float64{cutoff, math.Inf(1)} {
		switch status := l.run(stopAt, math.MaxInt32); {
		case l.hopeless(l.model, status, cutoff):
			return solution{bound: cutoff}, true
		case status == highs.Optimal:
			s.values, s.reduced, s.duals = l.model.Solution()
			l.prove(&s, 1)
			return s, true
		case status == highs.Interrupted || status == highs.TimeLimit:
			return s, false
		}
		l.model.Forget()
	}
	return s, false
}

const (
	// On an unbounded column, a negative reduced cost is noise up to dualNoise of the largest dual. It must
	// also be within lpTolerance and dualRoundoff of that dual, as a share of a huge one is a real cost.
	dualNoise, dualRoundoff = 1e-11, 1e-14
	// roundoff is the error of a sum, as a share of the size of its terms.
	roundoff = 1e-15
)

// exactSum keeps what rounding drops, so that a small reduced cost survives huge terms that cancel.
type exactSum struct{ rounded, dropped float64 }

func (s *exactSum) addProduct(a, b float64) {
	term := float64(a * b)
	sum := s.rounded + term
	taken := sum - s.rounded
	s.dropped += (s.rounded - (sum - taken)) + (term - taken) + math.FMA(a, b, -term)
	s.rounded = sum
}

// prove finds the Lagrangian bound and the reduced costs of the duals, which need not be accurate.
// With a costWeight of 0, a positive bound shows that there is no solution.
func (l *lp) prove(s *solution, costWeight float64) {
	largest := 0.0
	add := func(price, lower, upper float64) {
		if price > 0 {
			s.bound += price*lower - roundoff*math.Abs(price*lower)
		} else if price < 0 {
			s.bound += price*upper - roundoff*math.Abs(price*upper)
		}
	}
	settle := func(dual *float64, lower, upper float64) {
		if *dual > 0 && math.IsInf(lower, -1) || *dual < 0 && math.IsInf(upper, 1) {
			*dual = 0
		}
		add(*dual, lower, upper)
		largest = max(largest, math.Abs(*dual))
	}
	for r, row := range l.Rows {
		settle(&s.duals[r], row.Lower, row.Upper)
	}
	l.sums = l.sums[:0]
	for j := range l.Columns {
		c := &l.Columns[j]
		sum := exactSum{rounded: costWeight * c.Cost}
		if l.lower[j] != 0 || l.upper[j] != 0 {
			for k, row := range c.Rows {
				sum.addProduct(-s.duals[row], c.Weights[k])
			}
		}
		l.sums = append(l.sums, sum)
	}
	for k, c := range l.cuts {
		dual := &s.duals[len(l.Rows)+k]
		settle(dual, c.Lower, c.Upper)
		for i := 0; *dual != 0 && i < len(c.Columns); i++ {
			l.sums[c.Columns[i]].addProduct(-*dual, c.Weights[i])
		}
	}
	noise := min(dualNoise*largest, lpTolerance+dualRoundoff*largest)
	for j, sum := range l.sums {
		reduced := sum.rounded + sum.dropped
		if reduced < 0 && reduced > -noise && math.IsInf(l.upper[j], 1) {
			s.bound, reduced = s.bound+reduced*l.largestBound, 0
		}
		s.reduced[j] = reduced
		add(reduced, l.lower[j], l.upper[j])
	}
}

// longestReach keeps a reduced cost that is only noise from giving an unbounded column a huge
// bound, which would magnify the noise of every later solve.
const longestReach = 1e6

// byReducedCosts narrows the integer columns that cannot move far before a bound reaches the cutoff.
func (l *lp) byReducedCosts(s solution, cutoff float64) (changes []change) {
	for j, reduced := range s.reduced {
		reach := math.Floor((cutoff-s.bound)/math.Abs(reduced) + lpTolerance)
		switch {
		case !l.Columns[j].Integer || !(reach < min(l.upper[j]-l.lower[j], longestReach)):
		case reduced > 0:
			changes = append(changes, change{int32(j), l.lower[j], l.lower[j] + reach})
		default:
			changes = append(changes, change{int32(j), l.upper[j] - reach, l.upper[j]})
		}
	}
	return changes
}
