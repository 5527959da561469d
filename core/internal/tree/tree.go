// Package tree is branch-and-bound without the mathematics: the open nodes, the order in which they
// are taken, and the bound that they add up to. What a node is, and how it is solved and divided, is
// left to an Explorer.
package tree

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/queue"
)

// Explorer solves a node, and says through the visit what becomes of it.
type Explorer[T any] func(ctx context.Context, visit *Visit[T]) error

// Policy is the order of a search.
type Policy struct {
	// StepWork is how long the explorers go depth first before they meet. With zero, each takes one node.
	StepWork int64
	// Plunge is the share of the gap up to which an explorer stays with its own nodes after a meeting.
	// It otherwise takes the node of least bound.
	Plunge float64
	// MostOpen, if positive, is the number of open nodes from which the search is purely depth first.
	MostOpen int
	// LatestFirst decides among nodes of equal bound. Otherwise the oldest goes first, so that none waits for ever.
	LatestFirst bool
}

// Tree is one search. Its explorers work side by side and meet in a fixed order, so that the number of
// threads changes no result.
type Tree[T any] struct {
	policy Policy
	lanes  []lane[T]
	open   queue.Queue[Node[T]]
	queued int64
	// closed is the least bound of any part of the search that is no longer open.
	closed float64
	// longestPlunge keeps an explorer from going down an unbounded variable for ever. It doubles
	// whenever it is reached, as the solutions may lie deeper.
	longestPlunge int
}

const firstLongestPlunge = 200

// New returns a search whose first explorer begins with the root.
func New[T any](root Node[T], policy Policy, explorers ...Explorer[T]) *Tree[T] {
	t := &Tree[T]{policy: policy, closed: math.Inf(1), longestPlunge: firstLongestPlunge}
	for _, explore := range explorers {
		t.lanes = append(t.lanes, lane[T]{explore: explore})
	}
	t.lanes[0].stack = []Node[T]{root}
	return t
}

// Advance takes one step among the nodes whose bounds are below cutoff, and returns its work.
// After an error, the tree is of no further use.
func (t *Tree[T]) Advance(ctx context.Context, cutoff float64, threads int) (work int64, err error) {
	t.deal(cutoff)
	err = parallel.For(ctx, threads, len(t.lanes), func(_, i int) error {
		return t.lanes[i].step(ctx, cutoff, t.closed, t.policy.StepWork)
	})
	if err != nil {
		return 0, err
	}
	for i := range t.lanes {
		l := &t.lanes[i]
		t.enqueue(l.postponed...)
		t.closed, work, l.postponed = min(t.closed, l.closed), work+l.work, nil
	}
	return work, nil
}

// Bound holds for every solution that the explorers have not dealt with themselves.
func (t *Tree[T]) Bound() float64 {
	least := min(t.closed, t.open.Least())
	for i := range t.lanes {
		for _, n := range t.lanes[i].stack {
			least = min(least, n.Bound)
		}
	}
	return least
}

// Ended tells that no node is open.
func (t *Tree[T]) Ended() bool {
	return t.open.Len() == 0 && !slices.ContainsFunc(t.lanes, func(l lane[T]) bool { return len(l.stack) > 0 })
}

func (t *Tree[T]) enqueue(nodes ...Node[T]) {
	for _, n := range nodes {
		if t.policy.LatestFirst {
			t.queued--
		} else {
			t.queued++
		}
		t.open.Push(n, n.Bound, t.queued)
	}
}

// deal leaves each lane the node that it would take next, or else gives it the best open one.
func (t *Tree[T]) deal(cutoff float64) {
	for i := range t.lanes {
		l := &t.lanes[i]
		last := len(l.stack) - 1
		if last < 0 || t.policy.MostOpen > 0 && t.open.Len() >= t.policy.MostOpen {
			continue
		}
		t.enqueue(l.stack[:last]...)
		if l.stack = slices.Delete(l.stack, 0, last); !l.repeats && !t.worthPlunging(l, cutoff) {
			t.enqueue(l.stack...)
			l.stack = nil
		}
	}
	for i := range t.lanes {
		if l := &t.lanes[i]; len(l.stack) == 0 && t.open.Len() > 0 {
			l.stack, l.plunged = []Node[T]{t.open.Pop()}, 0
		}
	}
}

func (t *Tree[T]) worthPlunging(l *lane[T], cutoff float64) bool {
	if l.plunged > t.longestPlunge {
		t.longestPlunge *= 2
		return false
	}
	least := t.open.Least()
	return math.IsInf(cutoff, 1) || math.IsInf(least, 0) || l.stack[0].Bound <= least+t.policy.Plunge*(cutoff-least)
}
