package fix

import (
	"context"

	"scfsolver/core/column"
	"scfsolver/core/internal/bcp"
	"scfsolver/core/internal/ruin"
	"scfsolver/core/relax"
)

var branchCutAndPriceKind = Kind{
	Name: "branch-cut-and-price", Role: Proves, Apart: true, Circles: true,
	New:   func(*Search) Strategy { return &branchCutAndPrice{} },
	Needs: needsWalks,
	Share: func(s *Search) float64 { return shareIf(s.Network.HasCircles(), 1) },
}

var ruinAndRecreateKind = Kind{
	Name: "ruin-and-recreate", Role: Improves, Apart: true, Circles: true,
	New: func(*Search) Strategy { return &ruinAndRecreate{} },
	Needs: func(s *Search) string {
		return unless(s.Network.HasCircles() && ruin.Applies(s.Places()), "transitions that form circles, no waiting lines, and a set for each item")
	},
	Share: func(*Search) float64 { return 1.5 },
}

func needsWalks(s *Search) string {
	if s.Network.HasCircles() {
		return ""
	}
	return unless(needsPlans(s) == "" && !s.Profile.Decision && s.Network.Remote == nil && s.Network.Edges() <= mostWalkEdges,
		"a graph of up to 5 million edges on this machine, without cycles and without real edges, that is no decision graph")
}

const mostWalkEdges = 5_000_000

// branchCutAndPrice runs package bcp.
type branchCutAndPrice struct {
	engine *bcp.Engine
	// counted is what the search's counts already have of the engine's.
	counted Counts
}

// spendEvery is the most work between two chances to hear of other threads' solutions.
const spendEvery = 5_000_000

// Close frees the engine.
func (b *branchCutAndPrice) Close() {
	if b.engine != nil {
		b.engine.Close()
	}
}

func (b *branchCutAndPrice) open(s *Search, setup bcp.Setup) {
	setup.Model, setup.Referee, setup.CostScale, setup.Threads, setup.Seed = s.Places(), s.Referee, s.Profile.CostScale, s.Threads, s.Seed
	for _, row := range s.Profile.Rows {
		setup.RowScale = append(setup.RowScale, row.Scale)
	}
	setup.Aided = ruinAndRecreateKind.Needs(s) == ""
	b.engine = bcp.New(setup)
}

// Run implements Strategy.
func (b *branchCutAndPrice) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if b.engine == nil {
		b.open(s, bcp.Setup{Start: s.Root.Columns, Duals: s.Root.Duals})
	}
	for limit := s.Work() + work; s.Work() < limit; {
		if ended, err := b.advance(ctx, s); ended || err != nil {
			return Done, err
		}
	}
	return Busy, nil
}

func (b *branchCutAndPrice) advance(ctx context.Context, s *Search) (ended bool, err error) {
	spent, ended, err := b.engine.Advance(ctx, spendEvery)
	e, old := b.engine, b.counted
	b.counted = Counts{Rounds: e.Rounds, Columns: e.Columns, Cuts: e.Cuts, Nodes: e.Nodes}
	s.Counts = s.Plus(Counts{e.Rounds - old.Rounds, e.Columns - old.Columns, e.Cuts - old.Cuts, e.Nodes - old.Nodes})
	if s.Network.HasCircles() {
		s.Draft = e.Hint
	}
	if err != nil {
		return true, err
	}
	return ended, s.Spend(ctx, spent+1)
}

// SolveCircles solves the root of a network with circles, which only branch-cut-and-price can. It returns
// that strategy, to go on with or to close, also with an error. Its kind is for the solver's own goroutine.
func SolveCircles(ctx context.Context, s *Search, start []column.Path, duals []float64, relaxed bool, proved func(relax.Proof)) (*Kind, Strategy, error) {
	b, kind := &branchCutAndPrice{}, branchCutAndPriceKind
	kind.Apart = false
	b.open(s, bcp.Setup{Start: start, Duals: duals, Relax: relaxed, RootProved: func(bound float64, duals *column.Certificate) {
		proved(relax.Proof{Bound: bound, Duals: duals})
	}})
	defer func() { s.Root = &relax.Snapshot{Columns: b.engine.RootColumns} }()
	for !b.engine.Rooted {
		if ended, err := b.advance(ctx, s); ended || err != nil {
			return &kind, b, err
		}
	}
	return &kind, b, nil
}

// ruinAndRecreate runs package ruin.
type ruinAndRecreate struct{ search *ruin.Search }

// Run implements Strategy.
func (r *ruinAndRecreate) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if r.search == nil {
		r.search = ruin.New(s.Places(), s.Seed)
	}
	best, objective := s.Best()
	better, spent := r.search.Run(ctx, work, best, objective, s.Draft)
	if better != nil {
		s.Offer(better)
	}
	return Busy, s.Spend(ctx, spent)
}
