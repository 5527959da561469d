package tree

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// span is the leaves from one place up to another.
type span struct{ from, to int }

// search finds the least of some costs by halving, and returns it with the nodes in the order of each explorer's visits.
func search(t *testing.T, costs []float64, policy Policy, threads int) (best float64, visited [2][]span) {
	t.Helper()
	found := [2]float64{math.Inf(1), math.Inf(1)}
	explorer := func(i int) Explorer[span] {
		return func(_ context.Context, v *Visit[span]) error {
			s, middle := v.State, (v.State.from+v.State.to)/2
			v.Bound, v.Work, visited[i] = max(v.Bound, slices.Min(costs[s.from:s.to])-float64(s.to-s.from-1)), 1, append(visited[i], s)
			switch {
			case s.to-s.from == 1:
				found[i] = min(found[i], costs[s.from])
			case middle%3 == 0:
				v.Postpone(Node[span]{span{middle, s.to}, v.Bound})
				v.State.to = middle
				v.Repeat()
			default:
				v.Branch(span{s.from, middle}, span{middle, s.to})
			}
			return nil
		}
	}
	tree := New(Node[span]{span{0, len(costs)}, math.Inf(-1)}, policy, explorer(0), explorer(1))
	for !tree.Ended() {
		if _, err := tree.Advance(t.Context(), min(found[0], found[1]), threads); err != nil || tree.Bound() > slices.Min(costs) {
			t.Fatalf("%+v: the bound %g passes the optimum: %v", policy, tree.Bound(), err)
		}
	}
	if best = min(found[0], found[1]); tree.Bound() != best {
		t.Errorf("%+v: ended at %g with the bound %g", policy, best, tree.Bound())
	}
	return best, visited
}

func TestEveryPolicyFindsAndProvesTheOptimumInTheSameWayOnAnyThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, policy := range []Policy{{}, {Plunge: 0.5}, {StepWork: 7, Plunge: 1}, {StepWork: 3, MostOpen: 2}, {LatestFirst: true}} {
		costs := make([]float64, 2000)
		for i := range costs {
			costs[i] = float64(random.IntN(5000))
		}
		best, alone := search(t, costs, policy, 1)
		_, together := search(t, costs, policy, 2)
		if best != slices.Min(costs) || len(alone[1]) == 0 || len(alone[0])+len(alone[1]) > len(costs)/2 {
			t.Errorf("%+v: found %g of %g, in %d and %d nodes", policy, best, slices.Min(costs), len(alone[0]), len(alone[1]))
		}
		if !slices.Equal(alone[0], together[0]) || !slices.Equal(alone[1], together[1]) {
			t.Errorf("%+v: two threads took other nodes", policy)
		}
	}
}

func TestAnEndlessBranchDoesNotStarveItsSiblings(t *testing.T) {
	reached := false
	tree := New(Node[bool]{}, Policy{Plunge: 1}, func(_ context.Context, v *Visit[bool]) error {
		if reached = reached || v.State; !v.State {
			v.Branch(false, true)
		}
		return nil
	})
	for range 2 * firstLongestPlunge {
		if _, err := tree.Advance(t.Context(), math.Inf(1), 1); err != nil {
			t.Fatal(err)
		}
	}
	if !reached {
		t.Error("the search only went down")
	}
}
