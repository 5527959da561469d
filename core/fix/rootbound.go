package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

var rootBoundKind = Kind{
	Name: "root-bound", Unlisted: true, Role: Bounds,
	New:     func(*Search) Strategy { return &rootBound{} },
	Share:   func(s *Search) float64 { return max(shareIf(s.RootOpen, 3), shareIf(s.rootIsRough(), 1)) },
	Startup: func(s *Search) float64 { return shareIf(!s.RootOpen, roughWait*float64(s.RootWork)) },
}

// rootBound goes on with a root that gave way to the dive, and proves its value. It uses less of its
// turns while that brings little, as where exact passes are out of reach. It also finishes a long root that stopped at a share of the gap.
type rootBound struct {
	// saved is the work of the turns that it has not used, and wait how many turns it lets pass.
	saved, wait int64
	idle        int64
}

const (
	// A turn is fruitful if it closes this share of the distance from the bound to the master's value.
	fruitfulShare = 0.2
	// After a fruitless turn it waits longer, up to mostWait turns. Of those it keeps savedShare.
	mostWait, savedShare = 4, 0.25
	// An exact pass may take this share of a turn.
	passShare = 0.5
)

const (
	// FinestRootGap is what float32 reaches in good time.
	FinestRootGap = 1e-4
	// A root that stopped short of that waits for roughWait times its work, and then gets roughWork times as much to finish.
	roughWait, roughWork = 1.5, 0.3
)

// rootIsRough tells that finishing the root may come to close more of the gap than the same work on a long search would.
func (s *Search) rootIsRough() bool {
	return s.RootWork >= longRoot && s.RootGoal.Gap > FinestRootGap && s.wantsManyDives() && !s.Network.HasRules()
}

// finish leaves the root's state as it is, since the search rests on it.
func (*rootBound) finish(ctx context.Context, s *Search) (Report, error) {
	s.resumeRoot(column.Restriction{})
	goal := s.RootGoal
	goal.Gap, goal.Work = FinestRootGap/2, int64(roughWork*float64(s.RootWork))
	outcome, err := s.Relaxation.Solve(ctx, goal)
	if err == nil {
		s.RootSolved(outcome)
	}
	return Done, err
}

// Run implements Strategy.
func (b *rootBound) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if !s.RootOpen {
		return b.finish(ctx, s)
	}
	if b.idle < b.wait {
		b.idle, b.saved = b.idle+1, b.saved+int64(savedShare*float64(work))
		return Busy, nil
	}
	work, b.saved, b.idle = work+b.saved, 0, 0
	s.resumeRoot(column.Restriction{})
	before, goal := s.RootProof.Bound, s.RootGoal
	goal.Work, goal.ProofWork = work, int64(passShare*float64(work))
	outcome, err := s.Relaxation.Solve(ctx, goal)
	if err != nil {
		return Done, err
	}
	if s.RootSolved(outcome); outcome.Status == relax.Infeasible {
		return Done, nil
	}
	s.Root, s.RootFocus = s.Relaxation.Snapshot(), s.Pricer.Focus()
	value := s.Relaxation.Progress().Estimate
	if b.wait = min(2*b.wait+1, mostWait); s.RootProof.Bound-before >= fruitfulShare*(value-before) {
		b.wait = 0
	}
	// What a stalled master leaves open is not worth another turn, unless the proofs fall short of it.
	s.RootOpen = outcome.Status != relax.Converged && value-s.RootProof.Bound > settledGaps*goal.Gap*math.Abs(value)
	return busyIf(s.RootOpen), nil
}

// settledGaps is how many times its gap a root may leave open when it stalls.
const settledGaps = 3
