package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/queue"
	"scfsolver/core/relax"
)

// Tree is branch-and-price. It plunges into a child of each node while that looks good, and
// otherwise takes the node of least bound, which is the bound of the whole search.
type Tree struct {
	// Debt is work that the tree lets pass before it starts, as a simplex solve cannot be paused.
	Debt float64

	relaxation *relax.Relaxation
	base       column.Restriction
	// bannedAt is the cutoff for which base.Banned was found.
	bannedAt float64

	// open gives out the oldest of equal nodes first, so that none waits for ever.
	open queue.Queue[*node]
	// next is the node to plunge into, which is not in open.
	next *node
	// closedBound is the least bound of any part of the search that is no longer open.
	closedBound float64
	history     pseudoCosts
	made        int64
}

// node adds one bound to those of its ancestors.
type node struct {
	parent *node
	branch
	bound float64
	// plunged counts the nodes since the search last took the best one.
	plunged int
}

// longestPlunge keeps a search on an unbounded integer edge from going down for ever.
const longestPlunge = 200

// Name implements Strategy.
func (*Tree) Name() string { return "branch-and-price" }

// Started tells whether the tree has done any work.
func (t *Tree) Started() bool { return t.relaxation != nil }

// Close releases the tree's master.
func (t *Tree) Close() {
	if t.relaxation != nil {
		t.relaxation.Close()
	}
}

// Meter returns what the tree's own relaxation has spent.
func (t *Tree) Meter() relax.Meter {
	if t.relaxation == nil {
		return relax.Meter{}
	}
	return t.relaxation.Meter
}

func (t *Tree) start(s *Search) {
	t.closedBound, t.bannedAt, t.history = math.Inf(1), math.Inf(1), newPseudoCosts()
	t.next = &node{bound: s.RootProof.Bound}
	for r, row := range s.Network.Rows {
		// A row whose weights share a divisor can only reach its multiples.
		if grain := s.Profile.Rows[r].Grain; grain > 0 && row.Hard() {
			lower, upper := grain*math.Ceil(row.Lower/grain-nudge(row.Lower)), grain*math.Floor(row.Upper/grain+nudge(row.Upper))
			if lower > row.Lower || upper < row.Upper {
				t.base.Rows = append(t.base.Rows, column.RowBounds{Row: int32(r), Lower: lower, Upper: upper})
			}
		}
	}
	t.relaxation = relax.New(s.Network, s.Profile, s.Pricer, s.Relaxation.Modules.NewExact())
	t.relaxation.Modules = s.Relaxation.Modules
	t.relaxation.Resume(s.Root, t.base)
}

// nudge keeps a bound such as 3.0000000000000004 from being rounded to 4.
func nudge(bound float64) float64 {
	if bound == math.Trunc(bound) {
		return 0
	}
	return 1e-9
}

// Run implements Strategy.
func (t *Tree) Run(ctx context.Context, s *Search, work int64) (more bool, err error) {
	if t.relaxation == nil {
		if t.Debt -= float64(work); t.Debt > 0 {
			return true, nil
		}
		t.start(s)
	}
	for limit := t.relaxation.Meter.Work + work; t.relaxation.Meter.Work < limit; {
		if t.next == nil && t.open.Len() == 0 {
			return false, nil
		}
		if err = ctx.Err(); err == nil {
			err = t.banCostlyEdges(ctx, s)
		}
		if err != nil {
			return false, err
		}
		current := t.next
		if t.next = nil; current == nil {
			current = t.open.Pop()
			current.plunged = 0
		}
		if err = t.explore(ctx, s, current, limit-t.relaxation.Meter.Work); err != nil {
			return false, err
		}
		s.Prove(t.leastBound())
	}
	return true, nil
}

func (t *Tree) leastBound() float64 {
	least := min(t.closedBound, t.open.Least())
	if t.next != nil {
		least = min(least, t.next.bound)
	}
	return least
}

// banCostlyEdges is reduced-cost fixing. It runs again when the gap has shrunk by a fifth.
func (t *Tree) banCostlyEdges(ctx context.Context, s *Search) error {
	cutoff := s.Cutoff()
	if !(cutoff-s.RootProof.Bound < 0.8*(t.bannedAt-s.RootProof.Bound)) || cutoff >= t.bannedAt {
		return nil
	}
	banned, err := s.costlyEdges(ctx, cutoff)
	if err == nil {
		t.base.Banned, t.bannedAt, t.closedBound = banned, cutoff, min(t.closedBound, cutoff)
	}
	return err
}

func (t *Tree) restriction(n *node) column.Restriction {
	r := column.Restriction{Rows: append([]column.RowBounds{}, t.base.Rows...), Banned: t.base.Banned}
	for ; n.parent != nil; n = n.parent {
		n.restrict(&r)
	}
	return r
}

// nodeGap is tight enough for a node's bound to close it against its own solution.
const nodeGap = 1e-14

func (t *Tree) explore(ctx context.Context, s *Search, n *node, work int64) error {
	if n.bound >= s.Cutoff() {
		t.closedBound = min(t.closedBound, n.bound)
		return nil
	}
	restriction := t.restriction(n)
	t.relaxation.Restrict(restriction)
	before := t.relaxation.Meter.Work
	outcome, err := t.relaxation.Solve(ctx, relax.Goal{Gap: nodeGap, Cutoff: s.Cutoff(), Work: work, Persist: true})
	if err != nil {
		return err
	}
	if outcome.Status == relax.Stalled && t.relaxation.Meter.Work-before >= work {
		n.bound, t.next = max(n.bound, outcome.Bound), n // to be continued in the next turn
		return nil
	}
	s.Nodes++
	t.relaxation.Meter.Work += 10_000 // a contradictory node takes time too
	if n.parent != nil {
		t.history.record(n.branch, min(outcome.Bound, s.Cutoff())-n.parent.bound)
	}
	n.bound = max(n.bound, outcome.Bound)
	var children []branch
	if outcome.Status == relax.Converged || outcome.Status == relax.Stalled {
		paths := t.relaxation.Paths()
		flows := column.EdgeFlows(paths)
		if !s.OfferPathsIfWhole(paths) {
			children = t.history.fractionalBranches(s, restriction, paths, flows)
		}
		if children == nil {
			children = domainBranches(s.Network, restriction, flows)
		}
		if children == nil && n.bound < s.Cutoff() && s.Network.Limits != nil && !s.Network.HasRules() {
			var only []column.EdgeValue
			if children, only = lastBranches(s.Network, restriction); children == nil && s.Profile.AllInteger {
				s.OfferIfWhole(only)
				return nil
			}
		}
	}
	if n.bound >= s.Cutoff() || children == nil {
		t.closedBound = min(t.closedBound, n.bound)
		return nil
	}
	for i, b := range children {
		t.made++
		child := &node{parent: n, branch: b, bound: n.bound, plunged: n.plunged + 1}
		if i == 0 && t.worthPlunging(s, child) {
			t.next = child
		} else {
			t.open.Push(child, child.bound, t.made)
		}
	}
	return nil
}

// worthPlunging allows any depth without a solution, and after that the better half of the gap.
func (t *Tree) worthPlunging(s *Search, n *node) bool {
	if n.plunged > longestPlunge {
		return false
	}
	cutoff := s.Cutoff()
	return math.IsInf(cutoff, 1) || n.bound <= (t.open.Least()+cutoff)/2
}
