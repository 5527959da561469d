package fix

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/relax"
)

var annealKind = Kind{
	Name: "anneal", Role: Improves, Needs: needsPlans,
	New:   func(*Search) Strategy { return &anneal{} },
	Share: func(s *Search) float64 { return shareIf(s.wantsManyDives(), 3) },
}

// anneal is a dive that keeps going back. A plain dive loses most at its end, where the open rows
// have fallen into small pieces that each round up. Here every step first releases about as many
// paths as are open, which joins those pieces to fresh rows, and then dives a little deeper than
// before. Of several such attempts it keeps the one whose relaxation looks best.
//
// A pass goes from a part of the best plan to a whole one. Later passes make more attempts a step.
type anneal struct {
	random  *rand.Rand
	workers []*worker
	passes  int

	// at is the pass's partial plan, and nil between passes.
	at *stage
	// fewer, if set, asks the pass for one path less than the best plan has.
	fewer []column.RowBounds
	// goal is the flow that may stay open after the present step, and best its best attempt.
	goal    float64
	best    *stage
	batches int
}

// stage is a partial plan with its relaxation.
type stage struct {
	fixed          []column.Path
	state          *relax.Snapshot
	open, estimate float64
	work           int64
}

// attempts is the number of attempts that run side by side.
const attempts = 2

const (
	// After a pass's first step, this share of the plan is open. A large plan's first pass is short.
	firstPassOpen, laterPassOpen = 0.1, 0.35
	// cooling is the factor by which each step lowers the open flow.
	cooling = 0.85
	// reheating is the flow that a step opens, as a multiple of its goal.
	reheating = 1.9
	// A step opens mixingShare of the plan beyond that, up to mostMixing paths. With fewer, the last
	// steps would only find their own paths again.
	mixingShare, mostMixing = 0.25, 80
	// lastOpen is the goal below which a step dives to the end.
	lastOpen = 10
)

// tieCost is the difference between two estimates, in typical costs, that is only noise.
const tieCost = 0.01

var annealPace = pace{share: 0.05, rounds: 2, pushes: 1, warmRounds: 16}

// Run implements Strategy.
func (a *anneal) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if a.random == nil {
		a.random, a.workers = rand.New(rand.NewPCG(s.Seed, 2)), newWorkers(s, attempts)
	}
	for work > 0 && len(s.draft()) > 0 {
		if a.at == nil {
			a.beginPass(s)
		}
		var results [attempts]*stage
		var released [attempts][]bool
		mixing := min(max(mixingShare*float64(len(s.Draft)), lastOpen), mostMixing)
		for i := range released {
			released[i] = a.choose(s, int(reheating*a.goal+mixing-a.at.open))
		}
		err := parallel.For(ctx, s.Threads, attempts, func(w, i int) (err error) {
			results[i], err = a.attempt(ctx, a.workers[w], released[i])
			return err
		})
		if err != nil {
			return Done, err
		}
		before := work
		for _, result := range results {
			if work -= result.work; result.open == 0 {
				s.improveDraft(result.fixed)
			}
			if a.best == nil || result.estimate < a.best.estimate {
				a.best = result
			}
		}
		if a.batches++; a.batches >= a.passes/2 || a.best.estimate <= a.at.estimate+tieCost*s.Root.Typical() {
			a.advance()
		}
		if err = s.Spend(ctx, before-work); err != nil {
			return Done, err
		}
	}
	return busyIf(len(s.Draft) > 0), nil
}

func (a *anneal) beginPass(s *Search) {
	share := laterPassOpen
	if a.passes++; a.passes == 1 && firstPassOpen*float64(len(s.Draft)) > 4*lastOpen {
		share = firstPassOpen
	}
	a.at, a.goal = &stage{fixed: s.Draft, state: s.Root, estimate: math.Inf(-1)}, share*float64(len(s.Draft))
	// Near the relaxation's count, an estimate does not show that the count must be rounded up.
	a.fewer = nil
	if row, least := s.pathCount(); row >= 0 && a.passes%3 != 0 {
		if most := s.newPlan(s.Draft).activities[row] - 1; most > least-0.2 && most < least+2 {
			a.fewer = []column.RowBounds{{Row: int32(row), Lower: math.Inf(-1), Upper: most}}
		}
	}
}

func (a *anneal) advance() {
	if a.at, a.best, a.batches, a.goal = a.best, nil, 0, a.goal*cooling; a.at.open == 0 {
		a.at = nil
	}
}

func (a *anneal) attempt(ctx context.Context, w *worker, released []bool) (*stage, error) {
	d, err := w.reopen(ctx, a.at.state, a.at.fixed, released, a.fewer, annealPace)
	if err != nil {
		return nil, err
	}
	goal := a.goal
	if goal < lastOpen {
		goal = 0
	}
	if _, err = d.dive(ctx, goal, math.Inf(1)); err != nil {
		return nil, err
	}
	r := w.relaxation
	if open := r.OpenFlow(); goal == 0 || open < 0.5 || open > goal { // complete, or stuck
		d.plan.trim()
		return &stage{fixed: d.plan.paths, estimate: w.worth(d.plan.paths), work: w.spent()}, nil
	}
	err = r.Improve(ctx, annealPace.rounds)
	return &stage{d.plan.paths, r.Snapshot(), r.OpenFlow(), r.Progress().Estimate, w.spent()}, err
}

// choose draws the paths to release. It favours those that waste much, and those whose rows the
// root's columns tie to open rows.
func (a *anneal) choose(s *Search, count int) []bool {
	p := s.newPlan(a.at.fixed)
	waste, ties := s.relations().waste(s, p), s.relations().ties(p)
	keys := make([]float64, len(p.paths))
	for i := range keys {
		keys[i] = a.random.ExpFloat64() / (waste[i] * math.Sqrt(waste[i]) * ties[i])
		if a.passes == 1 && a.at.open == 0 { // undo the end of the dive that made the plan
			keys[i] = a.random.Float64()*float64(count)/4 - float64(i)
		}
	}
	released := make([]bool, len(keys))
	for _, i := range risingOrder(keys)[:min(max(count, 1), len(keys))] {
		released[i] = true
	}
	return released
}

// risingOrder returns the places of the keys, from the least.
func risingOrder(keys []float64) []int {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
	return order
}
