package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

var pathCountKind = Kind{
	Name: "path-count", Role: Proves, Needs: needsPlans,
	New:     func(*Search) Strategy { return pathCount{} },
	Share:   func(s *Search) float64 { return shareIf(s.wantsManyDives(), 1) },
	Startup: func(s *Search) float64 { return 2 * float64(s.RootWork) },
}

// pathCount raises the bound by one branching, on the row that counts the most paths. Where each
// path has a large fixed cost, a fractional count is most of what the root bound lacks, and
// first-order bounds suffice to see it.
type pathCount struct{}

const (
	// countGap is the accuracy of each side's bound.
	countGap = 1e-4
	// worthCounting is the least share of the gap that one path must cost.
	worthCounting = 0.3
	// countWork limits each side, in the work of the root. A count's dual is slow to find its level.
	countWork = 5
)

// Run implements Strategy. It takes one turn, whatever that costs.
func (pathCount) Run(ctx context.Context, s *Search, _ int64) (Report, error) {
	if s.RootOpen {
		return Waiting, nil
	}
	row, count := s.pathCount()
	_, objective := s.Best()
	// One more path adds at most its own cost, which among many paths is not worth two solves.
	if row < 0 || s.Relaxation.Typical() < worthCounting*(objective-s.RootProof.Bound) {
		return Declined, nil
	}
	least := math.Inf(1)
	goal := relax.Goal{Gap: countGap, Work: countWork * s.RootWork, AfterRound: func() error { return s.Spend(ctx, 0) }}
	sides := split(variable{index: int64(row), isRow: true}, count)
	if !sides[0].up { // more paths is the weaker side as a rule, and then bounds what the other must show
		sides[0], sides[1] = sides[1], sides[0]
	}
	for _, side := range sides {
		var restriction column.Restriction
		side.restrict(&restriction)
		s.resumeRoot(restriction)
		goal.Cutoff = min(least, s.Cutoff())
		outcome, err := s.Relaxation.Solve(ctx, goal)
		if err != nil {
			return Done, err
		}
		least = min(least, outcome.Bound)
	}
	s.Prove(least)
	return Done, nil
}

// pathCount returns the row that counts the most paths at the root, or -1, and that count.
func (s *Search) pathCount() (row int, count float64) {
	row = -1
	for r, activity := range column.Activities(len(s.Network.Rows), s.Root.Columns) {
		if s.Network.Rows[r].CountsPaths && activity > count {
			row, count = r, activity
		}
	}
	return row, count
}
