package fix

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/price"
	"scfsolver/core/relax"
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
// A pass goes from a part of the best plan to a whole one, and they grow longer.
type anneal struct {
	random  *rand.Rand
	workers *workers
	core    *price.Core
	luck    luck
	cooling cooling

	// at is the pass's partial plan, and nil between passes. Its rival is the best recent attempt from it that was no better.
	at, rival *stage
	// count, if set, steers the number of paths.
	count []column.RowBounds
	// before is what the best plan was worth when the pass began, and loss how far that was above the relaxation for each of its paths.
	before, loss float64
	// improved tells that the plan got better during the last pass.
	improved bool
}

// stage is a partial plan with its relaxation.
type stage struct {
	fixed []column.Path
	state *relax.Snapshot
	// open is the flow that is not fixed, and outlook what the plan may cost once it is.
	open, outlook float64
	work          int64
}

// opening is a way to release paths: a share of the plan between two, the more by their waste and their ties the greater its focus.
// Its pace is that of the dive that follows.
type opening struct {
	least, most, focus float64
	pace
}

// A poor plan gains most quickly from losing its worst paths. That soon ends, and leaves a plan that is hard to
// improve. In a good one nothing moves until about half is released, and with much more its order is lost.
var (
	quickOpening = opening{0.2, 0.3, 1.5, pace{share: 0.05, rounds: 2, pushes: 1, warmRounds: 16}}
	wideOpening  = opening{0.42, 0.55, 0.3, pace{share: 0.08, rounds: 3, pushes: 2, warmRounds: 10}}
)

func (a *anneal) opening() opening {
	if a.cooling.isQuick {
		return quickOpening
	}
	return wideOpening
}

const (
	// mostLoss limits the loss that is expected of a path, in typical costs, as the plan or the bound may be poor.
	mostLoss = 0.01
	// pushLosses is the discount of a push, as a multiple of that loss.
	pushLosses = 2.5
	// coreCeiling is the reduced cost at the root, in typical costs, that hardly a path of a good plan exceeds.
	coreCeiling = 0.05
	// lagShare is how far the open flow may stay above its goal, before the rival takes over.
	lagShare = 1.2
	// From countedOpen on, the number of paths is kept whole. A relaxation has it up to countNoise.
	countedOpen, countNoise = 50, 0.1
)

// tieCost is the difference between two estimates, in typical costs, that is only noise.
const tieCost = 0.01

// Run implements Strategy.
func (a *anneal) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if a.random == nil {
		a.random, a.workers = rand.New(rand.NewPCG(s.Seed, 2)), newWorkers(s)
	}
	for work > 0 && len(s.draft()) > 0 {
		if a.at == nil {
			if err := a.beginPass(ctx, s); err != nil {
				return Done, err
			}
		}
		spent, err := a.step(ctx, s)
		if work -= spent; err == nil {
			err = s.Spend(ctx, spent)
		}
		if err != nil {
			return Done, err
		}
	}
	return busyIf(len(s.Draft) > 0), nil
}

func (a *anneal) promises() bool { return a.improved }

func (a *anneal) beginPass(ctx context.Context, s *Search) (err error) {
	worth := s.worth(s.Draft)
	a.improved = worth < a.before
	a.cooling.begin(ctx, float64(len(s.Draft)), a.improved, max(worth-s.RootProof.Bound, 0)/max(s.Gap*math.Abs(worth), math.SmallestNonzeroFloat32))
	a.at, a.before = &stage{fixed: s.Draft, state: s.Root, outlook: math.Inf(1)}, worth
	a.loss = min(max(worth-s.RootProof.Bound, 0)/float64(len(s.Draft)), mostLoss*s.Root.Typical())
	// Two passes in three try to do with one path less, if the relaxation nearly allows no fewer.
	a.count = nil
	if row, least := s.pathCount(); row >= 0 && a.cooling.passes%3 != 0 && !a.cooling.isLast {
		if most := s.newPlan(s.Draft).activities[row] - 1; most > least-countNoise && most < least+2 {
			a.count = []column.RowBounds{{Row: int32(row), Lower: most, Upper: most}}
			a.at.fixed = nil // the plan's paths are too short for that
		}
	}
	if a.core != nil || s.RootOpen || s.RootProof.Duals == nil {
		return nil
	}
	var work int64
	if a.core, work, err = s.Pricer.Core(ctx, s.rootRequest(), coreCeiling*s.Root.Typical()); err != nil {
		return err
	}
	return s.Spend(ctx, work)
}

// step makes some attempts side by side, and goes on from the best. It returns their work.
func (a *anneal) step(ctx context.Context, s *Search) (work int64, err error) {
	goal, results := a.cooling.goal(), make([]*stage, a.cooling.fitting(a.luck.width()))
	a.roundCount(s)
	released := a.choose(s, len(results), max(goal-a.at.open, 0))
	err = a.workers.each(ctx, len(results), func(w *worker, i int) (err error) {
		results[i], err = a.attempt(ctx, w, released[i], goal)
		return err
	})
	if err != nil {
		return 0, err
	}
	for _, result := range results {
		if work += result.work; result.open == 0 {
			s.improveDraft(result.fixed)
		}
		a.luck.record(result.outlook < a.at.outlook)
		if a.rival == nil || result.outlook < a.rival.outlook || a.rival.open > lagShare*goal+1 {
			a.rival = result
		}
	}
	ended := a.cooling.spend(work, len(results))
	lags := a.at.open > lagShare*max(goal, a.cooling.coldest)+a.cooling.coldest/2 || ended && a.at.open > 0
	if lags || a.rival.outlook <= a.at.outlook {
		a.at, a.rival = a.rival, nil
	}
	if ended && a.at.open == 0 {
		a.at, a.rival = nil, nil
	}
	return work, nil
}

// roundCount makes the number of paths whole while enough is open to put the rest of a path to use. An estimate does not
// show what that rounding will cost.
func (a *anneal) roundCount(s *Search) {
	if a.count != nil || a.at.open == 0 || a.at.open > countedOpen {
		return
	}
	if row, _ := s.pathCount(); row >= 0 {
		count := math.Ceil(s.newPlan(slices.Concat(a.at.fixed, a.at.state.Columns)).activities[row] - countNoise)
		a.count = []column.RowBounds{{Row: int32(row), Lower: min(count, s.Network.Rows[row].Upper), Upper: math.Inf(1)}}
		a.at.outlook, a.rival = math.Inf(1), nil
	}
}

// outset returns the state that an attempt starts from. It has the root's duals, which show pricing where good paths
// lie, and with which the core serves. But a dear limit on the number of paths moves all duals.
func (a *anneal) outset(w *worker) *relax.Snapshot {
	start := *a.at.state
	start.Duals = slices.Clone(w.Root.Duals)
	w.pricer.Confine(a.core)
	if a.count != nil {
		row := a.count[0].Row
		start.Duals[row] = a.at.state.Duals[row]
		if a.at.open == 0 || math.Abs(start.Duals[row]) > coreCeiling*w.Root.Typical() {
			w.pricer.Confine(nil)
			for row, dual := range a.at.state.Duals {
				start.Duals[row] = cmp.Or(dual, start.Duals[row])
			}
		}
	}
	return &start
}

func (a *anneal) attempt(ctx context.Context, w *worker, released []bool, goal float64) (*stage, error) {
	p := a.opening().pace
	p.discount = pushLosses * a.loss / w.Root.Typical()
	d, err := w.reopen(ctx, a.outset(w), a.at.fixed, released, a.count, p)
	if err != nil {
		return nil, err
	}
	if _, err = d.dive(ctx, goal, math.Inf(1)); err != nil {
		return nil, err
	}
	r := w.relaxation
	if open := r.OpenFlow(); goal == 0 || open < 0.5 || open > goal+1 { // complete, or stuck
		d.plan.trim()
		return &stage{fixed: d.plan.paths, state: w.Root, outlook: w.worth(d.plan.paths), work: w.spent()}, nil
	}
	err = r.Improve(ctx, p.rounds)
	outlook := r.Progress().Estimate + a.loss*r.OpenFlow()
	return &stage{d.plan.paths, r.Snapshot(), r.OpenFlow(), outlook, w.spent()}, err
}

// choose draws the paths that each attempt releases: what the open flow lacks of its goal, and an opening. It favours
// those that waste much, and those whose rows the root's columns tie to open rows.
func (a *anneal) choose(s *Search, attempts int, lacking float64) [][]bool {
	o, p := a.opening(), s.newPlan(a.at.fixed)
	weights, ties := s.relations().waste(s, p), s.relations().ties(p)
	for i := range weights {
		weights[i] = math.Pow(weights[i], o.focus) * math.Pow(ties[i], min(o.focus, 1))
	}
	released, keys := make([][]bool, attempts), make([]float64, len(weights))
	for k := range released {
		for i, weight := range weights {
			keys[i] = a.random.ExpFloat64() / weight
		}
		released[k] = make([]bool, len(keys))
		share := o.least + (o.most-o.least)*a.random.Float64()
		count := int(lacking + max(share*float64(len(s.Draft)), lastOpen))
		for _, i := range risingOrder(keys)[:min(count, len(keys))] {
			released[k][i] = true
		}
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
