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

// descent is one pass of annealing, over a region or the whole plan. It goes from one partial plan to the next.
type descent struct {
	Region
	opening
	cooling cooling
	core    *price.Core
	// loss is what a dive is expected to lose with each path.
	loss float64

	// at is the partial plan. Its rival is the best recent attempt from it that was no better.
	at, rival *stage
	// count, if set, steers the number of paths.
	count []column.RowBounds
	ended bool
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

const (
	// pushLosses is the discount of a push, as a multiple of the loss.
	pushLosses = 2.5
	// mostOpen is the share of the plan beyond which an opening keeps too little of its order.
	mostOpen = 0.75
	// lagShare is how far the open flow may stay above its goal, before the rival takes over.
	lagShare = 1.2
	// From countedOpen on, the number of paths is kept whole. A relaxation has it up to countNoise.
	countedOpen, countNoise = 50, 0.1
)

func newDescent(s *Search, region Region, o opening, loss float64) *descent {
	s.relations() // before attempts read them side by side
	return &descent{Region: region, opening: o, loss: loss, at: s.unjudged(region.Paths, nil)}
}

// roundCount makes the number of paths whole while enough is open to put the rest of a path to use. An estimate does not
// show what that rounding will cost.
func (d *descent) roundCount(s *Search) {
	if row, _ := s.pathCount(); row >= 0 && d.count == nil && d.at.open > 0 && d.at.open <= countedOpen {
		count := math.Ceil(s.newPlan(slices.Concat(d.at.fixed, d.at.state.Columns)).activities[row] - countNoise)
		d.count = []column.RowBounds{{Row: int32(row), Lower: min(count, s.Network.Rows[row].Upper), Upper: math.Inf(1)}}
		d.at.outlook, d.rival = math.Inf(1), nil
	}
}

// attempt releases some of the partial plan, and dives to a goal. It changes nothing of the descent.
func (d *descent) attempt(ctx context.Context, w *worker, goal float64, seed uint64) (*stage, error) {
	p := d.pace
	p.discount = pushLosses * d.loss / w.Root.Typical()
	start, core := d.outset(w.Root)
	w.pricer.Confine(core)
	released := append(make([]bool, len(d.Others)), d.choose(w.Search, goal, rand.New(rand.NewPCG(seed, 0)))...)
	diver, err := w.reopen(ctx, start, d.with(d.at.fixed), released, d.count, p)
	if err == nil {
		_, err = diver.dive(ctx, goal, math.Inf(1))
	}
	if err != nil {
		return nil, err
	}
	r := w.relaxation
	if open := r.OpenFlow(); goal == 0 || open < leastOpen || open > goal+1 { // complete, or stuck
		diver.plan.trim()
		fixed := d.own(diver.plan.paths)
		return &stage{fixed: fixed, state: w.Root, outlook: w.worth(d.with(fixed)), work: w.spent()}, nil
	}
	err = r.Improve(ctx, p.rounds)
	outlook := r.Progress().Estimate + d.loss*r.OpenFlow()
	return &stage{d.own(diver.plan.paths), r.Snapshot(), r.OpenFlow(), outlook, w.spent()}, err
}

// outset returns the state that an attempt starts from, and the core that it prices. It has the root's duals, which show
// pricing where good paths lie, and with which the core serves. But a dear limit on the number of paths moves all duals.
func (d *descent) outset(root *relax.Snapshot) (relax.Snapshot, *price.Core) {
	start := *d.at.state
	if start.Duals = slices.Clone(root.Duals); d.at.state != root {
		start.Columns = slices.Concat(start.Columns, idle(root.Columns))
	}
	if d.count == nil {
		return start, d.core
	}
	row := d.count[0].Row
	if start.Duals[row] = d.at.state.Duals[row]; d.at.open > 0 && math.Abs(start.Duals[row]) <= coreCeiling*root.Typical() {
		return start, d.core
	}
	for row, dual := range d.at.state.Duals {
		start.Duals[row] = cmp.Or(dual, start.Duals[row])
	}
	return start, nil
}

// choose draws the paths to release: what the open flow lacks of its goal, and an opening. It favours
// those that waste much, and those whose rows the root's columns tie to open rows.
func (d *descent) choose(s *Search, goal float64, random *rand.Rand) []bool {
	p := s.newPlan(d.with(d.at.fixed))
	p.paths = d.at.fixed
	keys, ties := s.relations().waste(s, p), s.relations().ties(p)
	for i, waste := range keys {
		keys[i] = random.ExpFloat64() / (math.Pow(waste, d.focus) * math.Pow(ties[i], min(d.focus, 1)))
	}
	share, flow := d.least+(d.most-d.least)*random.Float64(), flowOf(d.Paths)
	lacking := max(goal-d.at.open, 0) + max(min(share*flow, mostOpen*flow-goal), lastOpen*flow/float64(len(d.Paths)))
	released := make([]bool, len(keys))
	for _, i := range risingOrder(keys) {
		if lacking < 1 {
			break
		}
		released[i], lacking = true, lacking-d.at.fixed[i].Flow
	}
	return released
}

// absorb goes on from the best of some attempts, if that is no worse or the open flow must fall. It returns their work.
func (d *descent) absorb(results []*stage, goal float64) (work int64) {
	for _, result := range results {
		if work += result.work; d.rival == nil || result.outlook < d.rival.outlook || d.rival.open > lagShare*goal+1 {
			d.rival = result
		}
	}
	c := &d.cooling
	cold := c.spend(work, len(results))
	lags := d.at.open > lagShare*max(goal, c.coldest)+c.coldest/2 || cold && c.final == 0 && d.at.open > 0
	if lags || d.rival.outlook <= d.at.outlook {
		d.at, d.rival = d.rival, nil
	}
	d.ended = cold && (d.at.open == 0 || c.final > 0)
	return work
}

// risingOrder returns the places of the keys, from the least.
func risingOrder(keys []float64) []int {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(keys[i], keys[j]), i-j) })
	return order
}
