package fix

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
)

var neighbourhoodsKind = Kind{
	Name: "neighbourhoods", Role: Improves, Needs: needsPlans,
	New: func(*Search) Strategy { return &neighbourhoods{} },
	Share: func(s *Search) float64 { // the fewer the paths, the more of them a neighbourhood holds
		if s.cutsSets() {
			return shareIf(s.wantsManyDives(), leastShare)
		}
		paths := 1.0
		for _, path := range s.Root.Columns {
			paths += path.Flow
		}
		return shareIf(s.wantsManyDives(), min(max(2*largestSize/paths, leastShare), 3))
	},
}

// neighbourhoods is large neighbourhood search: it releases some related paths of a plan, and
// dives again on what they leave open. A plan that still violates rows is repaired the same way.
//
// Neighbourhoods are searched a fixed number at a time, and their results applied in order, so
// that the outcome does not depend on the number of threads.
type neighbourhoods struct {
	random  *rand.Rand
	workers []*worker
	// current is the plan that is being changed, and value what it is worth.
	current []column.Path
	value   float64
	sizes   []size
}

// size is a number of paths to release, and what that has cost and gained lately.
type size struct {
	paths               int
	batches, work, gain float64
}

// trial is the search of one neighbourhood.
type trial struct {
	released []bool
	// plan is nil unless the trial found one.
	plan []column.Path
	work int64
}

const (
	// batch is the number of neighbourhoods that are searched side by side.
	batch = 4
	// Sizes double from the smallest to at most the largest, and half of the plan. Anneal does better on more paths.
	smallestSize, largestSize = 12, 100
	// leastShare is its part of the work on the largest plans, and beside branch-and-cut.
	leastShare = 0.3
	// memory is the weight that a size's record keeps at each new batch.
	memory = 0.9
)

var neighbourhoodPace = pace{share: 0.06, rounds: 2, pushes: 1, warmRounds: 8}

// Run implements Strategy.
func (n *neighbourhoods) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if n.random == nil {
		n.start(s)
	}
	n.current = s.draft()
	n.value = s.worth(n.current)
	for work > 0 && len(n.current) > 0 {
		chosen := n.chooseSize()
		trials := s.relations().choose(s, n.current, chosen.paths, n.random)
		err := parallel.For(ctx, s.Threads, len(trials), func(w, i int) error { return n.try(ctx, n.workers[w], &trials[i]) })
		if err != nil {
			return Done, err
		}
		before, spent := n.value, int64(0)
		for base, i := n.current, 0; i < len(trials); i++ {
			n.apply(s, base, &trials[i])
			spent += trials[i].work
		}
		chosen.batches, chosen.work, chosen.gain = memory*chosen.batches+1, memory*chosen.work+float64(spent), memory*chosen.gain+before-n.value
		work -= spent
		s.improveDraft(n.current)
		if err = s.Spend(ctx, spent); err != nil {
			return Done, err
		}
	}
	return busyIf(len(n.current) > 0), nil
}

func (n *neighbourhoods) start(s *Search) {
	n.random, n.workers = rand.New(rand.NewPCG(s.Seed, 1)), newWorkers(s, batch)
	for paths := smallestSize; ; paths *= 2 {
		if n.sizes = append(n.sizes, size{paths: paths}); 2*paths > min(len(s.Draft)/2, largestSize) {
			return
		}
	}
}

// chooseSize gives each size work in proportion to what it has gained for it, and every size some.
func (n *neighbourhoods) chooseSize() *size {
	best := 0.0
	for i := range n.sizes {
		if n.sizes[i].work == 0 {
			return &n.sizes[i]
		}
		best = max(best, n.sizes[i].gain/n.sizes[i].work)
	}
	chosen, total := &n.sizes[0], 0.0
	for i := range n.sizes {
		z := &n.sizes[i]
		weight := (max(z.gain, 0)/z.work + 0.25*best + math.SmallestNonzeroFloat32) * z.batches / z.work
		if total += weight; n.random.Float64()*total < weight {
			chosen = z
		}
	}
	return chosen
}

func (n *neighbourhoods) try(ctx context.Context, w *worker, t *trial) error {
	d, err := w.reopen(ctx, w.Root, n.current, t.released, nil, neighbourhoodPace)
	if err == nil {
		var arrived bool
		if arrived, err = d.dive(ctx, 0, n.value+tieCost*w.Root.Typical()); arrived {
			t.plan = d.plan.paths
		}
	}
	t.work = w.spent()
	return err
}

// apply takes over a trial's changes to base, on top of those of earlier trials if they fit.
func (n *neighbourhoods) apply(s *Search, base []column.Path, t *trial) {
	if t.plan == nil {
		return
	}
	change := map[*column.Column]float64{}
	for _, path := range t.plan {
		change[path.Column] += path.Flow
	}
	for _, path := range base {
		change[path.Column] -= path.Flow
	}
	for _, path := range n.current {
		change[path.Column] += path.Flow
	}
	merged := s.newPlan(nil)
	for _, path := range slices.Concat(n.current, t.plan) {
		if flow := min(change[path.Column], merged.room(path.Column)); flow > 0 {
			merged.add(column.Path{Column: path.Column, Flow: flow})
		}
		delete(change, path.Column)
	}
	merged.trim()
	for _, candidate := range [][]column.Path{t.plan, merged.paths} {
		if value := s.worth(candidate); value <= n.value {
			n.current, n.value = candidate, value
		}
	}
}
