package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/internal/tree"
	"scfsolver/core/relax"
)

// It always takes part, so that every solve ends with a proof if it is given the time.
var branchAndPriceKind = Kind{
	Name: branchAndPriceName, Role: Proves, Apart: true,
	New: func(*Search) Strategy { return &branchAndPrice{} },
	Share: func(s *Search) float64 {
		switch {
		case s.cutsSets():
			return 0.3
		case s.firstOrderPlans() && !s.Profile.Decision, s.IsTeam(): // the cost of exact nodes grows much faster than their use
			return min(affordableRows/float64(s.Profile.Constraints), 1)
		case s.MayUseMIP:
			return 0.5
		}
		return 1
	},
	Startup: func(s *Search) (work float64) {
		if rows := float64(s.Profile.Constraints); s.firstOrderPlans() || s.IsTeam() {
			work = simplexWork * rows * rows
		}
		if s.cutsSets() {
			work += cutFirst
		}
		return work
	},
}

const branchAndPriceName = "branch-and-price"

const (
	// simplexWork, times the square of the rows, is about the work of a first simplex solve.
	simplexWork = 500.0
	// affordableRows is the size up to which the tree has a full share.
	affordableRows = 100
	// leastNodeWork is what a node takes beside its relaxation.
	leastNodeWork = 100_000
	// nodeGap is tight enough for a node's bound to close it against its own solution.
	nodeGap = 1e-14
	// rebanShare is the part of the gap at which reduced-cost fixing runs again.
	rebanShare = 0.8
)

// cutFirst is the work that branch-and-price lets pass where there is branch-and-cut.
var cutFirst = threshold.Of(1e9, 1e7)

// branchAndPrice solves each node by column generation. It plunges through the better half of the gap.
type branchAndPrice struct {
	search     *Search
	tree       *tree.Tree[*node]
	relaxation *relax.Relaxation
	base       column.Restriction
	// bannedAt is the cutoff for which base.Banned was found.
	bannedAt float64
	history  pseudoCosts
	isTeam   bool
	// left is the work that remains of the turn.
	left int64
}

// node adds one bound to those of its ancestors.
type node struct {
	parent *node
	branch
	parentBound float64
}

// Close releases the tree's master.
func (b *branchAndPrice) Close() {
	if b.relaxation != nil {
		b.relaxation.Close()
	}
}

func (b *branchAndPrice) start(s *Search) {
	b.search, b.bannedAt, b.isTeam = s, math.Inf(1), s.IsTeam()
	b.tree = tree.New(tree.Node[*node]{State: &node{}, Bound: s.RootProof.Bound}, tree.Policy{Plunge: 0.5}, b.explore)
	for r, row := range s.Network.Rows {
		if lower, upper := s.Profile.Rows[r].Reachable(row); lower > row.Lower || upper < row.Upper {
			b.base.Rows = append(b.base.Rows, column.RowBounds{Row: int32(r), Lower: lower, Upper: upper})
		}
	}
	b.relaxation = relax.New(s.Network, s.Profile, s.Pricer, s.Relaxation.Modules.NewExact())
	b.relaxation.Modules = s.Relaxation.Modules
	if b.relaxation.Resume(s.Root, b.base); b.isTeam {
		b.relaxation.SkipAscent()
	}
}

// Run implements Strategy.
func (b *branchAndPrice) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if b.tree == nil {
		b.start(s)
	}
	for b.left = work; b.left > 0 && !b.tree.Ended(); {
		spent, err := b.tree.Advance(ctx, s.Cutoff(), 1)
		if err != nil {
			return Done, err
		}
		s.Prove(b.tree.Bound())
		b.left -= spent
		if err = s.Spend(ctx, spent); err != nil {
			return Done, err
		}
	}
	return busyIf(!b.tree.Ended()), nil
}

// banCostlyEdges is reduced-cost fixing.
func (b *branchAndPrice) banCostlyEdges(ctx context.Context, v *tree.Visit[*node]) (err error) {
	if root := b.search.RootProof.Bound; v.Cutoff < b.bannedAt && v.Cutoff-root < rebanShare*(b.bannedAt-root) {
		b.bannedAt = v.Cutoff
		b.base.Banned, err = b.search.costlyEdges(ctx, v.Cutoff)
		v.Exclude(v.Cutoff)
	}
	return err
}

func (b *branchAndPrice) explore(ctx context.Context, v *tree.Visit[*node]) error {
	if err := b.banCostlyEdges(ctx, v); err != nil {
		return err
	}
	s, n, r := b.search, v.State, b.relaxation
	restriction := column.Restriction{Rows: slices.Clone(b.base.Rows), Banned: b.base.Banned}
	if b.isTeam {
		restriction.Banned = column.NewEdgeSet(s.Network.Edges())
		copy(restriction.Banned, b.base.Banned)
	}
	for above := n; above.parent != nil; above = above.parent {
		above.restrict(&restriction)
	}
	r.Restrict(restriction)
	before := r.Meter
	outcome, err := r.Solve(ctx, relax.Goal{Gap: nodeGap, Cutoff: v.Cutoff, Work: b.left, Persist: true})
	if err != nil {
		return err
	}
	s.Counts = s.Plus(Counts{Rounds: int64(r.Meter.Rounds - before.Rounds), Columns: int64(r.Meter.Columns - before.Columns)})
	v.Bound, v.Work = max(v.Bound, outcome.Bound), r.Meter.Work-before.Work+leastNodeWork
	if outcome.Status == relax.Stalled && r.Meter.Work-before.Work >= b.left {
		v.Repeat()
		return nil
	}
	if s.Nodes++; n.parent != nil {
		b.history.record(n.branch, min(outcome.Bound, v.Cutoff)-n.parentBound)
	}
	if outcome.Status == relax.Converged || outcome.Status == relax.Stalled {
		b.divide(v, s.solvedNode(restriction, r.Paths()))
	}
	return nil
}

// divide takes the branches of the first brancher that has any.
func (b *branchAndPrice) divide(v *tree.Visit[*node], solved *solvedNode) {
	s := b.search
	branchers := []brancher{b.history.onFraction, onDomain, onAnyEdge}
	if s.OfferPathsIfWhole(solved.paths) {
		branchers = branchers[1:]
	} else if b.isTeam {
		branchers = slices.Insert(branchers, 0, b.history.onVisit)
	}
	if v.Bound >= s.Cutoff() {
		return
	}
	for _, branches := range branchers {
		if sides := branches(solved); sides != nil {
			v.Branch(&node{v.State, sides[0], v.Bound}, &node{v.State, sides[1], v.Bound})
			return
		}
	}
	if s.Profile.AllInteger && s.flowDecides() { // so the node has one flow
		s.OfferIfWhole(solved.leastFlow())
		v.Bound = math.Inf(1)
	}
}
