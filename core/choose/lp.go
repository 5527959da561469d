// Package choose is branch-and-cut for listed columns: set covering, partitioning and packing.
// HiGHS only proposes: bounds are computed from its duals, and infeasibility from its ray.
package choose

import (
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/highs"
)

// Problem asks for the cheapest choice of columns, each at most once, that keeps the rows' counts
// within their bounds. Costs should be near 1.
type Problem struct {
	Rows    []graph.Row
	Columns []Column
}

// Column counts once in each of its rows, which rise.
type Column struct {
	// ID is the caller's name for it.
	ID   int64
	Cost float64
	Rows []int32
}

// state is what a node allows a column.
type state uint8

const (
	free state = iota
	out
	in
)

var stateBounds = [...][2]float64{free: {0, 1}, out: {0, 0}, in: {1, 1}}

// lp is the relaxation in one HiGHS model, for use on that model's thread.
type lp struct {
	*Problem
	model  *highs.Model
	cuts   []cut
	states []state
	work   int64
	// entries is the size of the matrix.
	entries int
}

// solution is a solved relaxation. It has only a bound if that reached the cutoff.
type solution struct {
	bound                  float64
	values, reduced, duals []float64
}

func (l *lp) load() {
	l.model.SetOption("solver", "simplex")
	l.model.SetOption("presolve", "off")
	l.model.SetOption("simplex_scale_strategy", 0)
	l.model.SetOption("simplex_dual_edge_weight_strategy", 1) // Devex, as steepest edge would start anew at every probe
	var rows, columns highs.Vectors
	for _, row := range l.Rows {
		rows.Begin(0, row.Lower, row.Upper)
	}
	for _, c := range l.Columns {
		columns.Begin(c.Cost, 0, 1)
		for _, row := range c.Rows {
			columns.Put(row, 1)
		}
	}
	l.model.AddRows(&rows)
	l.model.AddColumns(&columns)
	l.states, l.entries = make([]state, len(l.Columns)), len(columns.Index)
	cuts := l.cuts
	l.cuts = nil
	l.addCuts(cuts)
}

func (l *lp) addCuts(cuts []cut) {
	var rows highs.Vectors
	for _, c := range cuts {
		rows.Begin(0, c.lower, c.upper)
		rows.Index, rows.Value = append(rows.Index, c.columns...), append(rows.Value, c.weights...)
	}
	l.model.AddRows(&rows)
	l.cuts, l.entries = append(l.cuts, cuts...), l.entries+len(rows.Index)
}

func (l *lp) restrict(states []state) {
	var index []int32
	var lower, upper []float64
	for j, wanted := range states {
		if l.states[j] != wanted {
			l.states[j], index = wanted, append(index, int32(j))
			lower, upper = append(lower, stateBounds[wanted][0]), append(upper, stateBounds[wanted][1])
		}
	}
	l.model.ChangeColumns(index, nil, lower, upper)
}

const (
	// stopMargin is how far above the cutoff HiGHS goes, so that its duals still prove that much.
	stopMargin = 1e-5
	// A solve costs as much as startIterations more, and an iteration rowWork a row and 1 an entry.
	startIterations, rowWork = 15, 100
)

// run stops early above a cutoff.
func (l *lp) run(cutoff float64, iterations int) highs.Status {
	l.model.SetOption("objective_bound", min(cutoff+stopMargin*(1+math.Abs(cutoff)), 1e30))
	l.model.SetOption("simplex_iteration_limit", iterations)
	status := l.model.Run()
	rows := len(l.Rows) + len(l.cuts) + 10
	l.work += int64(l.model.Count("simplex_iteration_count")+startIterations) * int64(l.entries+rowWork*rows+rows*rows/10)
	return status
}

// hopeless tells whether the last run has proved the LP infeasible, or no better than the cutoff.
func (l *lp) hopeless(status highs.Status, cutoff float64) bool {
	s := solution{reduced: make([]float64, len(l.Columns))}
	switch status {
	case highs.AboveBound:
		_, _, s.duals = l.model.Solution()
		l.prove(&s, 1)
		return s.bound >= cutoff
	case highs.Infeasible:
		if s.duals = l.model.DualRay(); s.duals != nil {
			largest := max(slices.Max(s.duals), -slices.Min(s.duals))
			l.prove(&s, 0)
			return s.bound > 1e-9*largest
		}
	}
	return false
}

// solve returns false if HiGHS fails, is interrupted, or cannot back its verdict.
func (l *lp) solve(cutoff float64) (s solution, solved bool) {
	for _, stopAt := range []float64{cutoff, math.Inf(1)} {
		switch status := l.run(stopAt, math.MaxInt32); {
		case l.hopeless(status, cutoff):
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

// prove finds the Lagrangian bound and the reduced costs of the duals, which need not be accurate.
// With a costWeight of 0, a positive bound shows that there is no solution.
func (l *lp) prove(s *solution, costWeight float64) {
	settle := func(dual *float64, lower, upper float64) {
		side := lower
		if *dual < 0 {
			side = upper
		}
		if math.IsInf(side, 0) {
			*dual = 0
		} else {
			s.bound += *dual * side
		}
	}
	for r, row := range l.Rows {
		settle(&s.duals[r], row.Lower, row.Upper)
	}
	for j, c := range l.Columns {
		if s.reduced[j] = costWeight * c.Cost; l.states[j] != out {
			for _, row := range c.Rows {
				s.reduced[j] -= s.duals[row]
			}
		}
	}
	for k, c := range l.cuts {
		dual := &s.duals[len(l.Rows)+k]
		settle(dual, c.lower, c.upper)
		for i := 0; *dual != 0 && i < len(c.columns); i++ {
			s.reduced[c.columns[i]] -= *dual * c.weights[i]
		}
	}
	for j, state := range l.states {
		if state == in || state == free && s.reduced[j] < 0 {
			s.bound += s.reduced[j]
		}
	}
}

// fixByReducedCosts settles the columns that would take a bound to the cutoff if they moved.
func (s *solution) fixByReducedCosts(states []state, cutoff float64) {
	for j, reduced := range s.reduced {
		switch {
		case states[j] != free || s.bound+math.Abs(reduced) < cutoff:
		case reduced > 0:
			states[j] = out
		default:
			states[j] = in
		}
	}
}

// dropIdleCuts removes the cuts that have had no dual for more than some solves.
func (l *lp) dropIdleCuts(s solution, patience int) {
	var dropped []int32
	kept := l.cuts[:0]
	for k, c := range l.cuts {
		if c.idle++; s.duals[len(l.Rows)+k] != 0 || c.slack(s.values) < tolerance && patience > 0 {
			c.idle = 0
		}
		if c.idle > patience {
			dropped, l.entries = append(dropped, int32(len(l.Rows)+k)), l.entries-len(c.columns)
		} else {
			kept = append(kept, c)
		}
	}
	l.cuts = kept
	l.model.DeleteRows(dropped)
}

// dropColumns removes those that are out for good, and returns the states of the rest.
func (l *lp) dropColumns(states []state) []state {
	var dropped []int32
	var columns []Column
	number, kept := make([]int32, len(states)), 0
	for j, c := range l.Columns {
		if number[j] = int32(kept); states[j] == out {
			number[j], dropped, l.entries = -1, append(dropped, int32(j)), l.entries-len(c.Rows)
			continue
		}
		columns, l.states[kept] = append(columns, c), l.states[j]
		kept++
	}
	l.Problem, l.states = &Problem{l.Rows, columns}, l.states[:kept]
	for k := range l.cuts {
		before := len(l.cuts[k].columns)
		l.cuts[k].renumber(number)
		l.entries -= before - len(l.cuts[k].columns)
	}
	l.model.DeleteColumns(dropped)
	return slices.DeleteFunc(states, func(s state) bool { return s == out })
}
