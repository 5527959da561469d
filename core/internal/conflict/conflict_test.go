package conflict

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/internal/sample"
	"scfsolver/core/presolve"
)

// subject is an instance in the terms of a search.
type subject struct {
	*presolve.Reduced
	in   *graph.Instance
	rows []int32
}

func newSubject(t *testing.T, in *graph.Instance) (s subject, ok bool) {
	t.Helper()
	reduced, err := presolve.Reduce(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	if reduced.Infeasible != "" {
		return s, false
	}
	literal := reduced.Literal()
	return subject{literal, in, literal.SetRows(nil)}, true
}

// searchBy runs one of the two oracles.
func (s subject) searchBy(ctx context.Context, name string, work int64, threads int) (Conflict, bool) {
	filter := newSearch(s.Network, s.rows, Options{Whole: true})
	if filter.workLeft = work; name == "compact" {
		return filter.run(ctx, newEdges(s.Network, s.rows, true), s.rows, boundedEdges(s.Network))
	}
	return filter.run(ctx, newColumns(s.Network, threads), s.rows, nil)
}

var oracles = []string{"compact", "columns"}

func (s subject) sets(t *testing.T, found Conflict) []int {
	t.Helper()
	sets := make([]int, len(found.Sets))
	for i, row := range found.Sets {
		if _, err := fmt.Sscanf(s.DescribeRow(row), "set %d", &sets[i]); err != nil {
			t.Fatal(err)
		}
	}
	return sets
}

// judge holds a conflict to what it claims, by brute force.
func (s subject) judge(t *testing.T, name string, found Conflict) {
	t.Helper()
	sets := s.sets(t, found)
	if sample.Feasible(s.in, sets) {
		t.Errorf("%s: the sets %v have a solution", name, sets)
	}
	for i, set := range sets {
		if found.Minimal && !sample.Feasible(s.in, slices.Delete(slices.Clone(sets), i, i+1)) {
			t.Errorf("%s: the sets %v are in conflict without set %d", name, sets, set)
		}
	}
}

func TestConflictsAreInfeasibleAndMinimal(t *testing.T) {
	kinds := map[Kind]int{}
	for name, in := range sample.Instances(240) {
		s, ok := newSubject(t, in)
		if !ok {
			continue
		}
		_, solution := sample.Optimum(in)
		for _, oracle := range oracles {
			found, proved := s.searchBy(t.Context(), oracle, leastWork, 1)
			if proved != (solution == nil) || proved && !found.Minimal {
				t.Errorf("%s by %s: proved %v, as %+v, with the solution %v", name, oracle, proved, found, solution)
			} else if proved {
				s.judge(t, name+" by "+oracle, found)
				kinds[found.Kind]++
			}
		}
	}
	if len(kinds) < 3 {
		t.Errorf("the instances gave only these kinds: %v", kinds)
	}
}

// rings asks for perfect matchings on rings of some lengths, with a set for each vertex.
func rings(lengths ...int) *graph.Instance {
	in := sample.Empty(2)
	for _, length := range lengths {
		first := int64(len(in.Tail))
		for k := range int64(length) {
			sample.AddEdge(in, 0, 1, 1, 1)
			sample.AddSet(in, 1, 1, first+k, first+(k+1)%int64(length))
		}
	}
	in.Balance[0], in.Balance[1] = float64(len(in.Tail)), -float64(len(in.Tail))
	sample.AddEdge(in, 0, 1, 0, math.Inf(1))
	return in
}

func TestAnOddRingIsFoundAmongEvenOnesOnAnyThreads(t *testing.T) {
	s, _ := newSubject(t, rings(20, 8, 30, 5, 12, 40))
	for _, oracle := range oracles {
		found, _ := s.searchBy(t.Context(), oracle, leastWork, 1)
		if sets := s.sets(t, found); !slices.Equal(sets, []int{58, 59, 60, 61, 62}) || found.Kind != WholeOnly || !found.Minimal {
			t.Errorf("%s found %+v", oracle, found)
		}
		if again, _ := s.searchBy(t.Context(), oracle, leastWork, 3); !reflect.DeepEqual(found, again) {
			t.Errorf("%s found %+v, and on more threads %+v", oracle, found, again)
		}
	}
}

func TestATriangleIsFoundBesideAHardPartition(t *testing.T) {
	const rows, columns = 150, 900
	in, random := rings(3), rand.New(rand.NewPCG(1, 0))
	in.Balance[0], in.Balance[1] = columns, -columns
	members := make([][]int64, rows)
	for range columns {
		edge := sample.AddEdge(in, 0, 1, 1, 1)
		for _, row := range random.Perm(rows)[:5] {
			members[row] = append(members[row], edge)
		}
	}
	for _, edges := range members {
		sample.AddSet(in, 1, 1, edges...)
	}
	s, _ := newSubject(t, in)
	found := Find(t.Context(), s.Network, s.rows, s.rows, Options{Whole: true, Threads: 1})
	if !slices.Equal(s.sets(t, found), []int{0, 1, 2}) || !found.Minimal {
		t.Errorf("found %+v", found)
	}
}

func TestAConflictIsInfeasibleWheneverTheWorkRunsOut(t *testing.T) {
	s, _ := newSubject(t, rings(4, 5, 4))
	for _, oracle := range oracles {
		cutShort := 0
		for work := int64(100_000); work < leastWork; work += work / 3 {
			if found, proved := s.searchBy(t.Context(), oracle, work, 1); proved {
				if s.judge(t, fmt.Sprint(oracle, " within ", work), found); found.Minimal {
					break
				}
				cutShort++
			}
		}
		if cutShort == 0 {
			t.Errorf("%s was never cut short", oracle)
		}
	}
}

func TestAnEndedSearchNamesTheSuspects(t *testing.T) {
	s, _ := newSubject(t, rings(3, 4))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	found := Find(ctx, s.Network, s.rows, s.rows[:5], Options{Whole: true, Threads: 1})
	if !slices.Equal(found.Sets, s.rows[:5]) || found.Minimal || found.Kind != WithinGraph {
		t.Errorf("found %+v", found)
	}
}
