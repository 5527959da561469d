package tree

import (
	"context"
	"slices"
)

// Node is a part of a search, with a bound on the solutions in it.
type Node[T any] struct {
	State T
	Bound float64
}

// Visit is an explorer's turn at a node. The explorer raises the Bound first. Unless it then calls
// Branch or Repeat, the node is closed at that bound.
type Visit[T any] struct {
	Node[T]
	// Cutoff is the bound from which a node is not worth exploring. The node's is below it.
	Cutoff float64
	// Work is for the explorer to fill in.
	Work int64

	lane   *lane[T]
	goesOn bool
}

// Branch replaces the node by parts that together hold all that is left of it. The first is explored first.
func (v *Visit[T]) Branch(parts ...T) {
	for _, part := range slices.Backward(parts) {
		v.lane.stack, v.goesOn = append(v.lane.stack, Node[T]{part, v.Bound}), true
	}
	v.lane.plunged++
}

// Repeat ends the step. The next begins with this node again, in its present State, on the same explorer.
func (v *Visit[T]) Repeat() {
	v.lane.stack, v.lane.repeats, v.goesOn = append(v.lane.stack, v.Node), true, true
}

// Postpone splits a part off the node, which waits among the open ones.
func (v *Visit[T]) Postpone(part Node[T]) { v.lane.postponed = append(v.lane.postponed, part) }

// Exclude notes that solutions were left out of the search, none of them below a bound.
func (v *Visit[T]) Exclude(bound float64) { v.lane.closed = min(v.lane.closed, bound) }

// Ceiling is the most that the whole search can still prove, given what has been closed or left out.
func (v *Visit[T]) Ceiling() float64 { return v.lane.closed }

// lane is an explorer with the nodes that it takes depth first.
type lane[T any] struct {
	explore Explorer[T]
	stack   []Node[T]
	// plunged counts the branchings since it last took the best open node.
	plunged int

	// The rest are the results of a step.
	postponed []Node[T]
	repeats   bool
	closed    float64
	work      int64
}

func (l *lane[T]) step(ctx context.Context, cutoff, closed float64, work int64) error {
	l.repeats, l.closed, l.work = false, closed, 0
	for first := true; len(l.stack) > 0 && !l.repeats && (first || l.work < work); first = false {
		last := len(l.stack) - 1
		visit := &Visit[T]{Node: l.stack[last], Cutoff: cutoff, lane: l}
		if l.stack = slices.Delete(l.stack, last, last+1); visit.Bound < cutoff {
			if err := l.explore(ctx, visit); err != nil {
				return err
			}
		}
		if l.work += visit.Work; !visit.goesOn {
			visit.Exclude(visit.Bound)
		}
	}
	return nil
}
