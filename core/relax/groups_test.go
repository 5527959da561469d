package relax

import (
	"math/rand/v2"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/master"
)

// options covers rows by edges that are each a path.
func options(seed uint64) *sample {
	random, s := rand.New(rand.NewPCG(seed, 5)), newSample(2)
	s.Balance[0], s.Balance[1] = 40, -40
	s.edge(0, 1, 0, inf)
	for range 40 {
		s.edge(0, 1, float64(1+random.IntN(20)), 1)
	}
	for range 12 {
		var edges []int64
		for _, edge := range random.Perm(40)[:8] {
			edges = append(edges, int64(edge+1))
		}
		s.set(edges, 1, inf)
	}
	return s
}

// withGroups bounds random groups away from the trial's flow, and states the same as sets of a sample.
func (tr *trial) withGroups(random *rand.Rand, stated *sample) (restriction column.Restriction) {
	numbering := tr.reduced.Numbering()
	for range 3 {
		var weights []column.EdgeValue
		var edges []int64
		var factors []float64
		lowest := 1 - 2*random.IntN(2)
		for edge := range int64(len(stated.Tail)) {
			if q := numbering.Edge(edge); q.Scale == 1 && random.IntN(5) == 0 {
				weight := []float64{float64(lowest), 1, 3}[random.IntN(3)]
				weights, edges, factors = append(weights, column.EdgeValue{Edge: q.Index, Value: weight}), append(edges, edge), append(factors, weight)
			}
		}
		b := column.GroupBounds{Group: column.NewGroup(weights), Lower: -inf, Upper: inf}
		switch activity := b.Group.Activity(tr.Paths()); random.IntN(6) {
		case 0:
			b.Upper = 0
		case 1:
			b.Lower = 8*activity + 30
		case 2, 3:
			b.Upper = activity - 1.5
		default:
			b.Lower = activity + 1.5
		}
		stated.set(edges, b.Lower, b.Upper)
		copy(stated.Sets.Weight[len(stated.Sets.Weight)-len(edges):], factors)
		restriction.Groups = append(restriction.Groups, b)
	}
	return restriction
}

func TestAGroupBoundsLikeASetOfTheInstance(t *testing.T) {
	samples := map[string]func() *sample{
		"cycles": func() *sample { return cyclePacking(1, 1) }, "paths": func() *sample { return machines(1, 1) }, "edges": func() *sample { return options(1) },
	}
	for name, build := range samples {
		statuses := map[Status]int{}
		for _, way := range []func(*Relaxation){onPaths, onEdges, byAscent} {
			tr, random := start(t, build(), way), rand.New(rand.NewPCG(0, 0))
			free := tr.optimum(Goal{Gap: 1e-9})
			for turn := range 12 {
				stated := build()
				restriction := tr.withGroups(random, stated)
				want := start(t, stated, onEdges).solve(Goal{Gap: 1e-9})
				tr.Restrict(restriction)
				got := tr.solve(Goal{Gap: 1e-9})
				if statuses[got.Status]++; got.Status != want.Status || !near(got.Bound, want.Bound, 1e-7) {
					t.Errorf("%s, turn %d: status %d and bound %g, want %d and %g", name, turn, got.Status, got.Bound, want.Status, want.Bound)
				}
				if tr.Restrict(column.Restriction{}); !near(tr.optimum(Goal{Gap: 1e-9}), free, 1e-7) {
					t.Errorf("%s, turn %d: a group outlives its restriction", name, turn)
				}
			}
		}
		if statuses[Converged] == 0 || statuses[Infeasible] == 0 {
			t.Errorf("%s has only the statuses %v", name, statuses)
		}
	}
}

func TestFixedPathsCountInAGroup(t *testing.T) {
	tr := start(t, options(2), onPaths)
	var all []column.EdgeValue
	for edge := range tr.network.Edges() {
		all = append(all, column.EdgeValue{Edge: edge, Value: 1})
	}
	group := column.NewGroup(all)
	restriction := column.Restriction{
		Groups: []column.GroupBounds{{Group: group, Lower: 20, Upper: inf}, {Group: group, Lower: 25, Upper: 30}},
		Fixed:  []column.Path{{Column: column.Along(tr.network, []int64{3}), Flow: 1}},
	}
	tr.Restrict(restriction)
	exact := tr.solve(Goal{Gap: 1e-9})
	if paths := group.Activity(tr.Paths()); exact.Status != Converged || !near(paths, 25, 1e-7) {
		t.Errorf("status %d with %g paths", exact.Status, paths)
	}
	tr = start(t, options(2), func(r *Relaxation) { r.UseMaster(master.NewFirstOrder(1)) })
	tr.Restrict(restriction)
	if rough := tr.solve(Goal{Gap: 1e-3}); rough.Bound > exact.Bound+1e-6 || !near(rough.Bound, exact.Bound, 0.01) {
		t.Errorf("a first-order master proves %g of %g", rough.Bound, exact.Bound)
	}
}
