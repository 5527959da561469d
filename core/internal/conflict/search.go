package conflict

import (
	"context"
	"slices"

	"scfsolver/core/graph"
)

// search is the deletion filter.
type search struct {
	rows     int64
	balances []constraint
	// whole tells that the flow of some edge must be.
	whole    bool
	workLeft int64

	oracle oracle
	// proof is the latest infeasible answer, and doubtful tells that a constraint was kept without need being shown.
	proof    answer
	doubtful bool
}

func newSearch(network *graph.Network, sets []int32, options Options) *search {
	s := &search{rows: int64(len(network.Rows)), workLeft: leastWork + options.SolveWork/solveShare}
	s.whole = options.Whole && (network.Limits == nil || slices.Contains(network.Limits.Real, false))
	for r, row := range network.Rows {
		if row.Hard() && !row.Free() && !has(sets, int32(r)) {
			s.balances = append(s.balances, constraint(r))
		}
	}
	return s
}

// run narrows the suspects first, with the whole graph in force, so that a user who drops one of
// them is rid of the conflict. The oracle can drop the bounds of edges unless those are nil.
func (s *search) run(ctx context.Context, o oracle, suspects []int32, edges []constraint) (found Conflict, proved bool) {
	defer o.close()
	s.oracle, s.doubtful = o, false
	var sets []constraint
	for _, set := range suspects {
		sets = append(sets, constraint(set))
	}
	ofGraph := slices.Concat(s.balances, edges)
	fractional := s.test(ctx, false, sets, ofGraph)
	if fractional == infeasible {
		sets = s.shrink(ctx, false, sets, ofGraph)
	} else if !s.whole || s.test(ctx, true, sets, ofGraph) != infeasible {
		return Conflict{}, false
	}
	if s.whole {
		before, doubtful := len(sets), s.doubtful
		s.doubtful = false
		if sets = s.shrink(ctx, true, sets, ofGraph); len(sets) < before && fractional == infeasible {
			if fractional = feasible; doubtful {
				fractional = undecided
			}
		}
	}
	switch {
	case fractional == feasible:
		found.Kind, ofGraph = WholeOnly, nil
	case fractional == undecided:
		ofGraph = nil
	case edges == nil:
		ofGraph, found.Duals = s.needed(ofGraph), s.proof.duals
	default:
		ofGraph = s.shrink(ctx, false, ofGraph, sets)
		found.Kind, found.Duals = Listed, s.proof.duals
	}
	for _, set := range sets {
		found.Sets = append(found.Sets, int32(set))
	}
	for _, c := range ofGraph {
		if c < s.rows {
			found.Balances = append(found.Balances, int32(c))
		} else {
			found.Edges = append(found.Edges, c-s.rows)
		}
	}
	found.Minimal = !s.doubtful
	return found, true
}

// shrink returns some of the suspects that are still infeasible with the given constraints, as the
// latest proof shows all to be. It drops runs of them, which double after a success and else halve.
func (s *search) shrink(ctx context.Context, whole bool, suspects, given []constraint) (kept []constraint) {
	suspects = s.needed(suspects)
	for run := len(suspects) / 2; len(suspects) > 0; {
		run = min(max(run, 1), len(suspects))
		rest := suspects[run:]
		switch outcome := s.test(ctx, whole, given, kept, rest); {
		case outcome == infeasible:
			suspects, run = s.needed(rest), 2*run
		case outcome == undecided && s.spent(ctx):
			s.doubtful = true
			return append(kept, suspects...)
		case run > 1:
			run /= 2
		default:
			s.doubtful = s.doubtful || outcome == undecided
			kept, suspects = append(kept, suspects[0]), rest
		}
	}
	return kept
}

func (s *search) spent(ctx context.Context) bool { return s.workLeft < testShare || ctx.Err() != nil }

func (s *search) test(ctx context.Context, whole bool, parts ...[]constraint) verdict {
	if s.spent(ctx) {
		return undecided
	}
	kept := slices.Concat(parts...)
	slices.Sort(kept)
	a := s.oracle.test(ctx, kept, whole, s.workLeft/testShare)
	if s.workLeft -= a.work; a.verdict == infeasible {
		s.proof = a
	}
	return a.verdict
}

// needed returns those constraints that the latest proof rests on.
func (s *search) needed(constraints []constraint) []constraint {
	return slices.DeleteFunc(slices.Clone(constraints), func(c constraint) bool { return !has(s.proof.support, c) })
}

func has[T int32 | int64](rising []T, value T) bool {
	_, found := slices.BinarySearch(rising, value)
	return found
}
