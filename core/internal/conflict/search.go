package conflict

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
)

const (
	unlimited int64 = math.MaxInt64
	// proofEffort is how many times the work of the latest proof a test of a run of constraints may take.
	proofEffort = 3
	// growthShare divides the work that is left, for a test of only the smallest sets.
	growthShare = 8
)

// search is the deletion filter.
type search struct {
	network  *graph.Network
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
	s := &search{network: network, workLeft: leastWork + options.SolveWork/solveShare}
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
	var fractional verdict
	if edges == nil {
		sets, fractional = s.grow(ctx, false, sets, ofGraph)
	} else {
		fractional = s.test(ctx, false, unlimited, sets, ofGraph)
	}
	if fractional == infeasible {
		sets = s.shrink(ctx, false, sets, ofGraph)
	} else if !s.whole {
		return Conflict{}, false
	}
	if s.whole {
		if sets, fractional, proved = s.narrowWhole(ctx, sets, ofGraph, fractional); !proved {
			return Conflict{}, false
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
	for _, set := range rising(sets) {
		found.Sets = append(found.Sets, int32(set))
	}
	for _, c := range ofGraph {
		if edge := c - int64(len(s.network.Rows)); edge < 0 {
			found.Balances = append(found.Balances, int32(c))
		} else {
			found.Edges = append(found.Edges, edge)
		}
	}
	found.Minimal = !s.doubtful
	return found, true
}

// narrowWhole goes on from sets with a verdict on fractional flows, and returns fewer with theirs.
func (s *search) narrowWhole(ctx context.Context, sets, given []constraint, fractional verdict) (fewer []constraint, _ verdict, proved bool) {
	fewer, irreducible, first := sets, !s.doubtful, s.proof
	if s.doubtful = false; fractional != infeasible {
		var outcome verdict
		if fewer, outcome = s.grow(ctx, true, sets, given); outcome != infeasible {
			return nil, fractional, false
		}
	}
	switch fewer = s.shrink(ctx, true, fewer, given); {
	case len(fewer) == len(sets):
	case s.oracle.mistaken(ctx, rising(fewer, given)):
		fewer, s.doubtful, s.proof = sets, true, first
	case fractional == infeasible && irreducible:
		fractional = feasible
	case fractional == infeasible:
		fractional = undecided
	}
	return fewer, fractional, true
}

// grow tests ever more of the sets with the fewest edges, until they are infeasible or all are in. Those
// leave the least choice, and a few are decided quickly, where all would take as long as the solve.
func (s *search) grow(ctx context.Context, whole bool, sets, given []constraint) ([]constraint, verdict) {
	sizes, sets := rowSizes(s.network), slices.Clone(sets)
	slices.SortStableFunc(sets, func(a, b constraint) int { return cmp.Compare(sizes[b], sizes[a]) })
	for count := 1; count < len(sets); count *= 2 {
		smallest := sets[len(sets)-count:]
		if outcome := s.test(ctx, whole, s.workLeft/growthShare, given, smallest); outcome == infeasible {
			return smallest, infeasible
		} else if outcome == undecided {
			break
		}
	}
	return sets, s.test(ctx, whole, unlimited, given, sets)
}

// rowSizes counts the edges in each row.
func rowSizes(network *graph.Network) []int64 {
	uses, sizes := make([]int64, network.Tariffs.Count()), make([]int64, len(network.Rows))
	for _, subgraph := range network.Subgraphs {
		for edge := range uint32(subgraph.Edges()) {
			uses[subgraph.Tariff(edge)]++
		}
	}
	for tariff, count := range uses {
		rows, _ := network.Tariffs.Entries(int32(tariff))
		for _, row := range rows {
			sizes[row] += count
		}
	}
	return sizes
}

// shrink returns some of the suspects that are still infeasible with the given constraints, as the
// latest proof shows all to be. Each sweep tries to drop runs of them, half as long as in the last.
func (s *search) shrink(ctx context.Context, whole bool, suspects, given []constraint) []constraint {
	suspects = s.needed(suspects)
	for run := len(suspects); run > 0; run /= 2 {
		// A solution can be far harder to find than the proof was, and only the last sweep needs one.
		work := unlimited
		if run > 1 {
			work = proofEffort * s.proof.work
		}
		var kept []constraint
		for len(suspects) > 0 {
			length := min(run, len(suspects))
			outcome := s.test(ctx, whole, work, given, kept, suspects[length:])
			if outcome == infeasible {
				kept, suspects = s.needed(kept), s.needed(suspects[length:])
				continue
			}
			if outcome == undecided && s.spent(ctx) {
				s.doubtful = true
				return append(kept, suspects...)
			}
			s.doubtful = s.doubtful || outcome == undecided && run == 1
			kept, suspects = append(kept, suspects[:length]...), suspects[length:]
		}
		suspects, run = kept, min(run, max(len(kept), 2))
	}
	return suspects
}

func (s *search) spent(ctx context.Context) bool { return s.workLeft < testShare || ctx.Err() != nil }

func (s *search) test(ctx context.Context, whole bool, work int64, parts ...[]constraint) verdict {
	if s.spent(ctx) {
		return undecided
	}
	a := s.oracle.test(ctx, rising(parts...), whole, min(work, s.workLeft/testShare))
	if s.workLeft -= a.work; a.verdict == infeasible {
		s.proof = a
	}
	return a.verdict
}

// needed returns those constraints that the latest proof rests on.
func (s *search) needed(constraints []constraint) []constraint {
	return slices.DeleteFunc(slices.Clone(constraints), func(c constraint) bool { return !has(s.proof.support, c) })
}

func rising(parts ...[]constraint) []constraint {
	all := slices.Concat(parts...)
	slices.Sort(all)
	return all
}

func has[T int32 | int64](sorted []T, value T) bool {
	_, found := slices.BinarySearch(sorted, value)
	return found
}
