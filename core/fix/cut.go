package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/choose"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// BranchAndCut solves set covering, partitioning and packing exactly, on cores of their columns.
type BranchAndCut struct {
	cores
	tree *choose.Tree
	// cutoff is that at which the tree began, and spent its work since.
	cutoff float64
	spent  int64
	ran    bool
}

const (
	// mostListed is the largest core. Branch-and-price does better on more columns.
	mostListed = 40_000
	// youngTree is the work up to which a tree begins anew, on fewer columns, when the gap shrinks.
	youngTree = 3e9
)

// CanCut tells whether BranchAndCut applies.
func (s *Search) CanCut() bool {
	p, limits := s.Profile, s.Network.Limits
	return p.Decision && p.AllInteger && p.WellScaled && limits != nil && p.Covering+p.Partitioning+p.Packing == p.Constraints &&
		!slices.ContainsFunc(limits.Lower, func(lower float64) bool { return lower != 0 && lower != 1 }) &&
		!slices.ContainsFunc(limits.Capacity, func(upper float64) bool { return upper != 0 && upper != 1 })
}

// Name implements Strategy.
func (*BranchAndCut) Name() string { return "branch-and-cut" }

// Started tells whether it has had a core.
func (b *BranchAndCut) Started() bool { return b.ran }

// Close frees the tree.
func (b *BranchAndCut) Close() {
	if b.tree != nil {
		b.tree.Close()
		b.tree = nil
	}
}

// Run implements Strategy.
func (b *BranchAndCut) Run(ctx context.Context, s *Search, work int64) (bool, error) {
	for work > 0 {
		if root := s.RootProof.Bound; b.final && b.spent < youngTree && s.Cutoff()-root < restartShare*(b.cutoff-root) {
			b.Close()
		}
		if b.tree == nil {
			if err := b.start(ctx, s); err != nil || b.tree == nil {
				return err == nil, err
			}
		}
		step, err := b.tree.Advance(ctx, s.Cutoff()*s.Profile.CostScale, s.freeThreads())
		if err != nil {
			return false, err
		}
		for _, edges := range step.Solutions {
			flows := make([]column.EdgeValue, len(edges))
			for k, edge := range edges {
				flows[k] = column.EdgeValue{Edge: edge, Value: 1}
			}
			s.OfferIfWhole(flows)
		}
		s.Prove(min(step.Bound/s.Profile.CostScale, b.ceiling))
		if work, b.spent, s.Nodes = work-step.Work-1, b.spent+step.Work, s.Nodes+step.Nodes; step.Ended {
			if b.Close(); b.final {
				return false, nil
			}
			b.grow()
		}
	}
	return true, nil
}

func (b *BranchAndCut) start(ctx context.Context, s *Search) error {
	banned, found, err := b.draw(ctx, s, mostListed)
	if !found {
		return err
	}
	problem := &choose.Problem{Rows: slices.Clone(s.Network.Rows)}
	for edge := range s.Network.Edges() {
		lower, upper := s.Network.Bounds(edge)
		if banned.Has(edge) || upper == 0 {
			continue
		}
		c := column.Along(s.Network, []int64{edge})
		rows := c.Rows
		if lower > 0 { // a row of its own keeps it in
			rows, problem.Rows = append(slices.Clip(rows), int32(len(problem.Rows))), append(problem.Rows, graph.HardRow(1, math.Inf(1)))
		}
		problem.Columns = append(problem.Columns, choose.Column{ID: edge, Cost: c.Cost * s.Profile.CostScale, Rows: rows})
	}
	b.tree, b.cutoff, b.spent, b.ran = choose.NewTree(problem, s.Seed), s.Cutoff(), 0, true
	return nil
}
