package solve

import (
	"scfsolver/core/fix"
	"scfsolver/core/internal/threshold"
)

var (
	// coreEdges is the most edges with which "auto" turns to HiGHS's MIP solver.
	coreEdges = threshold.Of(60_000, 200)
	// simplexWork, times the square of the rows, is about the work of a first simplex solve.
	simplexWork = 500.0
	// weightedPaths is the size of a set cover, in columns chosen, up to which weighting alone does best.
	weightedPaths = threshold.Of[float64](200, 4)
	// cutRows is the number of rows up to which branch-and-cut gets most of the work.
	cutRows = threshold.Of[float64](1200, 20)
	// cutFirst is the work that branch-and-price lets pass where there is branch-and-cut.
	cutFirst = threshold.Of(1e9, 1e7)
)

// strategies lists the turns. Branch-and-price is always among them, so that every solve ends
// with a proof if it is given the time.
func (c *coordinator) strategies() (turns []turn) {
	if c.stats.Method == Compact {
		turns = append(turns, turn{&fix.Compact{}, 1})
	}
	if knapsack := fix.NewKnapsack(c.search.Network); knapsack != nil {
		turns = append(turns, turn{knapsack, 1})
	}
	if c.stats.Method == Columns {
		if turns = append(turns, turn{fix.Dive{}, 1}); c.search.RootOpen {
			turns = append(turns, turn{&rootBound{coordinator: c}, 3})
		}
		turns = append(turns, c.improvers()...)
	}
	return c.withProvers(turns)
}

// improvers lists the strategies that go on from a dive.
func (c *coordinator) improvers() (turns []turn) {
	s := c.search
	if s.Profile.SetCover() {
		if turns = append(turns, turn{&fix.Weighting{}, 3}); s.RootProof.Bound <= weightedPaths*s.Root.Typical() {
			return turns
		}
	}
	switch {
	case !s.Profile.AllInteger:
	case !s.Relaxation.Master().Exact():
		turns = append(turns, turn{&fix.Anneal{}, 3}, turn{&fix.Neighbourhoods{}, 0.3}, turn{&fix.PathCount{}, 1})
	case !s.Profile.Cycles && !s.Profile.Decision:
		turns = append(turns, turn{&fix.Redive{}, 1})
	}
	return turns
}

// withProvers adds the exact searches.
func (c *coordinator) withProvers(turns []turn) []turn {
	s := c.search
	tree, share, rows := &fix.Tree{}, 1.0, float64(s.Profile.Constraints)
	if !s.Relaxation.Master().Exact() && s.Profile.AllInteger {
		// The cost of exact nodes grows much faster than the number of rows, and their use does not.
		if !s.Profile.Decision {
			share = min(0.5*float64(firstOrderRows)/rows, 1)
		}
		tree.Debt = simplexWork * rows * rows
	}
	if c.stats.Method == Columns && c.options.NewMaster == nil && c.options.Pricer == nil && s.CanCut() {
		if tree.Debt += cutFirst; rows > cutRows {
			return append(turns, turn{&fix.BranchAndCut{}, 1}, turn{tree, 0.3})
		}
		return append(turns, turn{&fix.BranchAndCut{}, 30}, turn{tree, 0.3})
	}
	if turns = append(turns, turn{tree, share}); !c.configuration.MayUseCompact {
		return turns
	}
	others := 0.0 // it works in the background, for as long as they do
	for _, t := range turns {
		others += t.share
	}
	return append(turns, turn{&fix.Compact{MostEdges: coreEdges}, others})
}
