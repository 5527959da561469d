package fix

import (
	"context"
	"math"
	"math/rand/v2"

	"scfsolver/core/column"
	"scfsolver/core/price"
)

var annealKind = Kind{
	Name: "anneal", Role: Improves, Needs: needsPlans,
	New:   func(*Search) Strategy { return &anneal{} },
	Share: func(s *Search) float64 { return shareIf(s.wantsManyDives(), 3) },
}

// anneal is a dive that keeps going back. A plain dive loses a little with every path that it fixes, and never
// learns which choices were bad. Here every attempt first releases many of the fixed paths, and then dives as
// deep as before. Paths that suit each other come back, and the others give way, so the relaxation at
// that depth gets cheaper. Meanwhile the depth slowly grows; see cooling.
//
// It makes one pass after another, as its schedule says.
type anneal struct {
	random   *rand.Rand
	workers  *workers
	luck     luck
	schedule schedule
	// Once it has surveyed the root, it may have a core, and an atlas if the plan falls into regions.
	surveyed bool
	core     *price.Core
	atlas    []chart

	// descent is the present pass over the whole plan, or nil.
	descent *descent
	// before is what the best plan was worth when the pass began, and improved tells that it got better during the last.
	before   float64
	improved bool
}

const (
	// mostLoss limits the loss that is expected of a path, in typical costs, and doubtfulLoss does while the plan or the bound may be poor.
	mostLoss, doubtfulLoss = 0.04, 0.01
	// coreCeiling is the reduced cost at the root, in typical costs, that hardly a path of a good plan exceeds.
	coreCeiling = 0.05
)

// Run implements Strategy.
func (a *anneal) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if a.random == nil {
		a.random, a.workers = rand.New(rand.NewPCG(s.Seed, 2)), newWorkers(s)
	}
	for work > 0 && len(s.draft()) > 0 {
		next := a.step
		if !a.surveyed && a.descent == nil && !s.RootOpen && s.RootProof.Duals != nil {
			next = a.survey
		} else if a.descent == nil {
			next = a.beginPass
		}
		spent, err := next(ctx, s)
		a.schedule.spent += float64(spent)
		if work -= spent; err == nil {
			err = s.Spend(ctx, spent)
		}
		if err != nil {
			return Done, err
		}
	}
	return busyIf(len(s.Draft) > 0), nil
}

func (a *anneal) promises() bool { return a.improved || a.schedule.passes <= 1 }

// survey draws the core and the atlas. A region is cheap only where its part of the graph can be cut out.
func (a *anneal) survey(ctx context.Context, s *Search) (work int64, err error) {
	a.surveyed = true
	a.core, work, err = s.Pricer.Core(ctx, s.rootRequest(), coreCeiling*s.Root.Typical())
	if n := s.Network; err != nil || !a.core.IsLean() || n.HasRules() || n.Limits != nil || n.Detour != nil {
		return work, err
	}
	var more int64
	a.atlas, more, err = newAtlas(ctx, s, a.random)
	return work + more, err
}

// beginPass prepares a pass over the whole plan, whose first part the regions may do.
func (a *anneal) beginPass(ctx context.Context, s *Search) (work int64, err error) {
	worth := s.worth(s.Draft)
	gap := max(worth-s.RootProof.Bound, 0)
	a.improved, a.before = worth < a.before, worth
	next := a.schedule.next(allowedTime(ctx), a.improved, a.atlas != nil, gap/max(s.Gap*math.Abs(worth), math.SmallestNonzeroFloat32))
	limit := mostLoss
	if s.RootOpen || a.schedule.passes == 1 {
		limit = doubtfulLoss
	}
	loss := min(gap/flowOf(s.Draft), limit*s.Root.Typical())
	d, c := newDescent(s, Region{Paths: s.Draft}, wideOpening, loss), longCurve
	switch next.kind {
	case quickPass:
		d.opening, c = quickOpening, quickCurve
	case regionalPass:
		outcomes, err := a.annealRegions(ctx, s, loss)
		if err != nil {
			return 0, err
		}
		c, work = joinedCurve, d.join(s, outcomes)+int64(len(outcomes))*a.core.PatchWork()
	}
	d.core, d.cooling = a.core, c.start(flowOf(s.Draft), allowedTime(ctx))
	d.cooling.budget, d.cooling.takesAll = next.work, next.isLast
	// Two passes in three try to do with one path less, if the relaxation nearly allows no fewer.
	if row, least := s.pathCount(); row >= 0 && a.schedule.passes%3 != 0 && !next.isLast && next.kind != regionalPass {
		if most := s.newPlan(s.Draft).activities[row] - 1; most > least-countNoise && most < least+2 {
			d.count = []column.RowBounds{{Row: int32(row), Lower: most, Upper: most}}
			d.at = s.unjudged(nil, nil) // the plan's paths are too short for that
		}
	}
	a.descent = d
	return work, nil
}

// step makes some attempts side by side, and goes on from the best.
func (a *anneal) step(ctx context.Context, s *Search) (work int64, err error) {
	d, seed := a.descent, a.random.Uint64()
	d.roundCount(s)
	goal, results := d.cooling.goal(), make([]*stage, d.cooling.fitting(a.luck.width()))
	err = a.workers.each(ctx, len(results), func(w *worker, i int) (err error) {
		results[i], err = d.attempt(ctx, w, goal, seed+uint64(i))
		return err
	})
	if err != nil {
		return 0, err
	}
	for _, result := range results {
		if a.luck.record(result.outlook < d.at.outlook); result.open == 0 {
			s.improveDraft(result.fixed)
		}
	}
	if work = d.absorb(results, goal); d.ended {
		a.descent = nil
	}
	return work, nil
}
