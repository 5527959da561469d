// Package conflict narrows an infeasible network down to a few constraints that cannot hold together.
//
// It is a deletion filter: a constraint is dropped if the rest is still proved infeasible. So what
// remains is infeasible whenever the work runs out, and irreducible if every test was decided.
package conflict

import (
	"context"
	"math"

	"scfsolver/core/graph"
)

// Options say what counts as a solution, and what a search may spend.
type Options struct {
	// Whole tells that integer edges must carry whole flows.
	Whole   bool
	Threads int
	// SolveWork is what finding the infeasibility took. A search spends a share of it, beyond leastWork.
	SolveWork int64
}

const (
	// leastWork is about half a second.
	leastWork = 500_000_000
	// solveShare divides the solve's work.
	solveShare = 2
	// testShare divides the work that is left, so that one hard test does not take it all.
	testShare = 2
	// mostCompactEdges is the size up to which one LP on all edges is quicker than generating columns.
	mostCompactEdges = 20_000
)

// Kind says what a conflict rests on, besides what it lists.
type Kind int

// The kinds.
const (
	// WithinGraph rests on all balances and edge bounds, and perhaps on flows being whole.
	WithinGraph Kind = iota
	// Listed rests only on the conservation of flow.
	Listed
	// WholeOnly is like WithinGraph, and is known to have a fractional solution.
	WholeOnly
)

// Conflict is a list of constraints that no flow satisfies.
type Conflict struct {
	Kind Kind
	// Sets and Balances are rows, and Edges those whose bounds take part. All rise.
	Sets, Balances []int32
	Edges          []int64
	// Duals, unless nil, are positive for the rows whose lower bound takes part, and negative for an upper one.
	Duals []float64
	// Minimal tells that a flow exists as soon as any one of them is dropped.
	Minimal bool
}

// Caveat is what a text that lists the conflict should end with.
func (c Conflict) Caveat() string {
	if c.Minimal {
		return ""
	}
	return " (fewer may be in conflict already)"
}

// constraint is the number of a row, or the number of rows plus that of an edge with bounds.
type constraint = int64

type verdict int

const (
	undecided verdict = iota
	feasible
	infeasible
)

// answer is the outcome of a test. If it is infeasible, support rises and lists the constraints that
// the proof needs, and duals is as in Conflict.
type answer struct {
	verdict
	support []constraint
	duals   []float64
	work    int64
}

// oracle tests whether a flow satisfies some constraints, given in rising order. A failure is undecided.
type oracle interface {
	test(ctx context.Context, kept []constraint, whole bool, work int64) answer
	// mistaken looks again, in another way, for a whole flow where test has found none.
	mistaken(ctx context.Context, kept []constraint) bool
	close()
}

// Find returns a conflict among the hard rows in sets. The other hard rows are balances. Suspects are
// among the sets, and known to be infeasible within the graph: they are the result if ctx has ended.
func Find(ctx context.Context, network *graph.Network, sets, suspects []int32, options Options) Conflict {
	found := Conflict{Sets: suspects}
	if network.Remote != nil || ctx.Err() != nil {
		return found
	}
	s := newSearch(network, sets, options)
	if !network.HasRules() && network.Edges() <= mostCompactEdges {
		// It has no use for the suspects, as its first LP looks for few rows among all.
		if found, proved := s.run(ctx, newEdges(network, sets, s.whole), sets, boundedEdges(network)); proved {
			return found
		}
	}
	if narrowed, proved := s.run(ctx, newColumns(network, options.Threads), suspects, nil); proved {
		return narrowed
	}
	return found
}

func boundedEdges(network *graph.Network) []constraint {
	bounded := []constraint{}
	for edge := range network.Edges() {
		if lower, upper := network.Bounds(edge); lower > 0 || !math.IsInf(upper, 1) {
			bounded = append(bounded, int64(len(network.Rows))+edge)
		}
	}
	return bounded
}
