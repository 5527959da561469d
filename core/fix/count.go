package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

// PathCount raises the bound by one branching, on the row that counts the most paths. Where each
// path has a large fixed cost, a fractional count is most of what the root bound lacks, and
// first-order bounds suffice to see it.
type PathCount struct{ saved int64 }

// Name implements Strategy.
func (*PathCount) Name() string { return "path-count" }

const (
	// countGap is the accuracy of each side's bound.
	countGap = 1e-4
	// countWork limits each side, in the work of the root. A count's dual is slow to find its level.
	countWork = 5
)

// Started tells whether it has had its turn.
func (p *PathCount) Started() bool { return p.saved < 0 }

// Run implements Strategy. It saves up its work for one turn.
func (p *PathCount) Run(ctx context.Context, s *Search, work int64) (bool, error) {
	if p.saved += work; p.saved < 2*s.RootWork || s.RootOpen {
		return true, nil
	}
	row, count := s.pathCount()
	_, objective := s.Best()
	// One more path adds at most its own cost, which among many paths is not worth two solves.
	if row < 0 || s.Relaxation.Typical() < 0.3*(objective-s.RootProof.Bound) {
		return false, nil
	}
	least := math.Inf(1)
	p.saved = -1
	sides := split(variable{int64(row), true}, count)
	if !sides[0].up { // more paths is the weaker side as a rule, and then bounds what the other must show
		sides[0], sides[1] = sides[1], sides[0]
	}
	for _, side := range sides {
		var restriction column.Restriction
		side.restrict(&restriction)
		s.Relaxation.Resume(s.Root, restriction)
		s.Pricer.Refocus(s.RootFocus)
		outcome, err := s.Relaxation.Solve(ctx, relax.Goal{Gap: countGap, Cutoff: min(least, s.Cutoff()), Work: countWork * s.RootWork})
		if err != nil {
			return false, err
		}
		least = min(least, outcome.Bound)
	}
	s.Prove(least)
	return false, nil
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
