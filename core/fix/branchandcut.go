package fix

import (
	"cmp"
	"context"

	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/listed"
	"scfsolver/core/internal/threshold"
)

var branchAndCutKind = Kind{
	Name: "branch-and-cut", Role: Proves, Apart: true,
	New:   func(*Search) Strategy { return &branchAndCut{} },
	Needs: needsToCut,
	Share: func(s *Search) float64 {
		switch {
		case !s.cutsSets(): // HiGHS knows more cuts than we do, if its bound can be taken
			return shareIf(s.mayCut() && (!s.MayUseMIP || !s.Profile.WellScaled), 3)
		case s.Profile.Constraints > cutRows:
			return 1
		}
		return 30
	},
	Startup: func(s *Search) float64 { // weighting soon has a cover that excludes most columns
		if !s.Profile.SetCover() || s.Profile.Constraints > cutRows {
			return 0
		}
		return min(coverWait*float64(s.Network.Edges()), youngTree)
	},
}

func needsToCut(s *Search) string {
	return cmp.Or(needsEdges(s), unless(s.Network.Limits != nil && s.Profile.WellScaledRows && !s.Profile.AllReal, "an instance with integer edges and well-scaled weights and bounds"))
}

// mayCut tells that branch-and-cut applies, and would bypass none of the user's modules.
func (s *Search) mayCut() bool {
	modules := s.Relaxation.Modules
	return s.ByColumns && modules.NewMaster == nil && modules.Pricer == nil && needsToCut(s) == ""
}

// cutsSets tells that it has set covering, partitioning or packing to solve, at which it is best.
func (s *Search) cutsSets() bool { return s.mayCut() && s.Profile.OfSets() }

// branchAndCut solves cores of the edges exactly, with an LP that has a column for each.
type branchAndCut struct {
	cores
	search *listed.Search
	offset float64
	// cutoff is that at which the search began, and spent its work since.
	cutoff float64
	spent  int64
}

// cutRows is the number of rows up to which branch-and-cut gets most of the work.
var cutRows = threshold.Of(1200, 20)

const (
	// mostListed is the largest core. Branch-and-price does better on more columns.
	mostListed = 40_000
	// coverWait is the work, per column of a set cover, that it lets pass.
	coverWait = 1e6
	// youngTree is the work up to which a tree begins anew, on fewer columns, when the gap shrinks.
	youngTree = 3e9
)

// Close frees the search.
func (b *branchAndCut) Close() {
	if b.search != nil {
		b.search.Close()
		b.search = nil
	}
}

// Run implements Strategy.
func (b *branchAndCut) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	for report, limit := Waiting, s.Work()+work; s.Work() < limit; report = Busy {
		if b.final && b.spent < youngTree && s.Profile.Decision && s.gapShrankSince(b.cutoff) {
			b.Close()
		}
		if b.search == nil {
			banned, found, err := b.draw(ctx, s, mostListed)
			if !found {
				return report, err
			}
			model := compact.Whole(s.Network, s.Profile, banned, s.Profile.CostScale)
			b.search, b.offset, b.cutoff, b.spent = listed.New(model.Problem, s.Profile.OfSets(), s.Seed), model.Offset, s.Cutoff(), 0
		}
		step, err := b.search.Advance(ctx, s.Cutoff()*s.Profile.CostScale-b.offset, s.Threads)
		if err != nil {
			return Done, err
		}
		s.Cuts += step.Cuts
		for _, flows := range step.Solutions {
			s.OfferIfWhole(flows)
		}
		s.Prove(min((step.Bound+b.offset)/s.Profile.CostScale, b.ceiling))
		if b.spent, s.Nodes = b.spent+step.Work, s.Nodes+step.Nodes; step.Ended {
			b.Close()
			b.grow()
		}
		if err = s.Spend(ctx, step.Work+1); err != nil || step.Ended && b.final {
			return Done, err
		}
	}
	return Busy, nil
}
