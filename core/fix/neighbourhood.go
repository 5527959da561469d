package fix

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
)

var neighbourhoodsKind = Kind{
	Name: "neighbourhoods", Role: Improves, Needs: needsPlans,
	New: func(*Search) Strategy { return &neighbourhoods{} },
	Share: func(s *Search) float64 { // the fewer the paths, the more of them a neighbourhood holds
		if s.cutsSets() {
			return shareIf(s.wantsManyDives(), leastShare)
		}
		return shareIf(s.wantsManyDives(), min(max(largestSize/(1+flowOf(s.Root.Columns)), leastShare), 1))
	},
}

// neighbourhoods is large neighbourhood search: it releases some related paths of a plan, and
// dives again on what they leave open. A plan that still violates rows is repaired the same way.
//
// As many are searched side by side as the plan has room for, or as their luck allows. Their results are applied in order, so
// that the outcome does not depend on the number of threads.
type neighbourhoods struct {
	random  *rand.Rand
	workers *workers
	// current is the plan that is being changed, and value what it is worth.
	current []column.Path
	value   float64
	// arms has one for each size, from the smallest.
	arms []arm
	luck luck
}

// trial is the search of one neighbourhood.
type trial struct {
	released []bool
	// plan is nil unless the trial found one.
	plan []column.Path
	work int64
}

const (
	// Sizes double from the smallest to at most the largest, and half of the plan. Anneal does better on more paths.
	smallestSize, largestSize = 12, 100
	// leastShare is its part of the work on the largest plans, and beside branch-and-cut.
	leastShare = 0.3
)

// tieCost is the difference between two estimates, in typical costs, that is only noise.
const tieCost = 0.01

var neighbourhoodPace = pace{share: 0.06, rounds: 2, pushes: 1, discount: 0.02, warmRounds: 8}

// Run implements Strategy.
func (n *neighbourhoods) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if n.random == nil {
		n.start(s)
	}
	n.current = s.draft()
	n.value = s.worth(n.current)
	for work > 0 && len(n.current) > 0 {
		chosen := chooseArm(n.arms, n.random)
		size := smallestSize << chosen
		trials := s.relations().choose(s, n.current, size, max(len(n.current)/(4*size), n.luck.width()), n.random)
		err := n.workers.each(ctx, len(trials), func(w *worker, i int) error { return n.try(ctx, w, &trials[i]) })
		if err != nil {
			return Done, err
		}
		before, spent := n.value, int64(0)
		for base, i := n.current, 0; i < len(trials); i++ {
			value := n.value
			n.apply(s, base, &trials[i])
			n.luck.record(n.value < value)
			spent += trials[i].work
		}
		n.arms[chosen].record(spent, before-n.value)
		work -= spent
		s.improveDraft(n.current)
		if err = s.Spend(ctx, spent); err != nil {
			return Done, err
		}
	}
	return busyIf(len(n.current) > 0), nil
}

func (n *neighbourhoods) start(s *Search) {
	n.random, n.workers = rand.New(rand.NewPCG(s.Seed, 1)), newWorkers(s)
	for paths := smallestSize; ; paths *= 2 {
		if n.arms = append(n.arms, arm{}); 2*paths > min(len(s.Draft)/2, largestSize) {
			return
		}
	}
}

func (n *neighbourhoods) try(ctx context.Context, w *worker, t *trial) error {
	d, err := w.reopen(ctx, *w.Root, n.current, t.released, nil, neighbourhoodPace)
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

// arm is what one size has cost and gained lately.
type arm struct{ batches, work, gain float64 }

// armMemory is the weight that a record keeps at each new batch.
const armMemory = 0.9

func (a *arm) record(work int64, gain float64) {
	a.batches, a.work, a.gain = armMemory*a.batches+1, armMemory*a.work+float64(work), armMemory*a.gain+gain
}

// chooseArm tries each in order, and then gives it work in proportion to what it has gained for it, and every one some.
func chooseArm(arms []arm, random *rand.Rand) (chosen int) {
	best := 0.0
	for i, a := range arms {
		if a.work == 0 {
			return i
		}
		best = max(best, a.gain/a.work)
	}
	total := 0.0
	for i, a := range arms {
		weight := (max(a.gain, 0)/a.work + 0.25*best + math.SmallestNonzeroFloat32) * a.batches / a.work
		if total += weight; random.Float64()*total < weight {
			chosen = i
		}
	}
	return chosen
}
