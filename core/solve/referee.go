package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/graph"
)

// What "optimal" means: one of these holds and, where costs are whole, less than a unit is open.
const (
	optimalGap        = fix.OptimalGap
	optimalDifference = 1e-9
)

const (
	// A computed bound may be off by grainNoise of the costs' divisor, and by sumNoise of itself.
	grainNoise, sumNoise = 1e-6, 1e-13
	// finestGap is what arithmetic allows.
	finestGap = 1e-11
	// historySpacing is the least ratio between the times of two bounds in the history.
	historySpacing = 1.01
)

var (
	errGoalReached = errors.New("the goal is reached")
	errTimeLimit   = errors.New("the time limit is reached")
	errWatcher     = errors.New("the watcher asked to stop")
)

// referee holds the best solution and bound. Only the solver's goroutine uses it.
type referee struct {
	options Options
	started time.Time
	stop    context.CancelCauseFunc
	stage   string
	history []Event

	rows   []graph.Row
	verify func([]column.Path) (float64, error)
	// rounding is the search's Rounding.
	rounding *bool
	// grain divides the cost of every solution, or is 0.
	grain      float64
	wholeCosts bool
	// offset is in the objectives that are verified and shown, and not in those that are held.
	offset float64

	best             []column.Path
	objective, bound float64
	// rootBound is the bound that pricing has proved at the root.
	rootBound float64
	// adopted is how much the lanes have taken off the gap, while that was finite.
	adopted  float64
	checking time.Duration
	// inherited is a checkpoint's solution, until a better one is found. Best may then be nil.
	inherited *checkpoint.Solution
	saver     *saver
	// shortlist is empty unless Options.Keep asks for one. Its objectives have the offset.
	shortlist shortlist
	// details, if set, completes an event, and told is the counts of the last one.
	details func(*Event)
	told    Counts
}

// Offer implements fix.Referee.
func (r *referee) Offer(paths []column.Path) bool {
	if estimate := column.Objective(r.rows, paths); estimate >= r.objective && !r.shortlist.hasRoom(estimate+r.offset, r.options.Keep) {
		return false
	}
	started := time.Now()
	objective, err := r.verify(paths)
	r.checking += time.Since(started)
	if err == nil && r.shortlist.hasRoom(objective, r.options.Keep) {
		solution := r.options.show(paths, nil)
		solution.Objective = objective
		r.shortlist = r.shortlist.with(solution, r.options.Keep)
	}
	if objective -= r.offset; err != nil || objective >= r.objective {
		return false
	}
	r.keep(slices.Clone(paths), objective)
	return true
}

func (r *referee) keep(paths []column.Path, objective float64) {
	r.best, r.objective, r.inherited = paths, objective, nil
	if r.Refutes(r.bound) { // it came from HiGHS or from a checkpoint, and must not make this solution look optimal
		r.bound = r.rootBound
	}
	r.noteSolution()
	r.changed()
}

func (r *referee) standing() standing { return standing{r.objective, r.provenBound()} }

// deputy returns a copy for a lane's turn, which checks as this one does but tells nobody.
func (r *referee) deputy(stop context.CancelCauseFunc) referee {
	d := *r
	d.options = Options{Gap: r.options.Gap, AbsGap: r.options.AbsGap, Keep: r.options.Keep, show: r.options.show}
	d.stop, d.history, d.saver, d.details = stop, nil, nil, nil
	return d
}

// adopt takes what a deputy has accepted.
func (r *referee) adopt(deputy *referee) {
	gap := r.objective - r.provenBound()
	for _, solution := range deputy.shortlist {
		r.shortlist = r.shortlist.with(solution, r.options.Keep)
	}
	if deputy.objective < r.objective {
		r.keep(deputy.best, deputy.objective)
	}
	if !r.Refutes(deputy.provenBound()) {
		r.Prove(deputy.provenBound())
	}
	if gap < math.Inf(1) {
		r.adopted += gap - (r.objective - r.provenBound())
	}
}

// Best implements fix.Referee.
func (r *referee) Best() ([]column.Path, float64) { return r.best, r.objective }

// Prove implements fix.Referee.
func (r *referee) Prove(bound float64) {
	if r.grain > 0 && !math.IsInf(bound, 0) {
		bound = r.grain*math.Ceil((bound-r.margin(bound))/r.grain) + 0 // adding zero turns -0 into 0
	}
	if bound > r.bound {
		r.bound = bound
		r.changed()
	}
}

// Refutes implements fix.Referee.
func (r *referee) Refutes(bound float64) bool {
	return r.objective+optimalGap*math.Abs(r.objective)+optimalDifference < bound
}

// margin is the error that a computed bound is allowed before it is rounded up.
func (r *referee) margin(value float64) float64 { return grainNoise*r.grain + sumNoise*math.Abs(value) }

// Cutoff implements fix.Referee.
func (r *referee) Cutoff() float64 {
	if math.IsInf(r.objective, 1) {
		return r.objective
	}
	if r.grain > 0 {
		return min(r.objective-r.grain+2*r.margin(r.objective), r.objective-r.margin(r.objective))
	}
	return r.objective - max(min(r.options.AbsGap, optimalDifference), r.relativeGoal()*math.Abs(r.objective+r.offset))/2
}

// relativeGoal is the user's gap, but no wider than optimal and no finer than arithmetic allows.
func (r *referee) relativeGoal() float64 { return min(max(r.options.Gap, finestGap), optimalGap) }

func (r *referee) provenBound() float64 { return min(r.bound, r.objective) }

func (r *referee) within(gap, difference float64) bool {
	return !math.IsInf(r.objective, 1) && (Gap(r.objective+r.offset, r.provenBound()+r.offset) <= gap || r.objective-r.bound <= difference)
}

func (r *referee) optimal() bool {
	return r.within(optimalGap, optimalDifference) && (!r.wholeCosts || r.objective-r.bound < 1)
}

func (r *referee) gapReached() bool { return r.within(r.options.Gap, r.options.AbsGap) }

// lingers tells that the gap is reached, but only because whole costs are so large that the
// default gap spans several units. The search then gets a few more turns to earn "optimal".
func (r *referee) lingers() bool {
	return r.gapReached() && !r.optimal() && r.options.Gap <= optimalGap && r.options.AbsGap <= optimalDifference
}

func (r *referee) changed() {
	r.noteBound()
	event := r.announce().kept()
	// Bounds can rise at every node. The history keeps every solution, and bounds at intervals.
	if last := len(r.history) - 1; last > 0 && r.history[last-1].Objective == event.Objective &&
		event.Seconds < historySpacing*r.history[last-1].Seconds {
		r.history = r.history[:last]
	}
	r.history = append(r.history, event)
	r.stopAtGoal()
}

// stopAtGoal also stops once nothing is worth exploring: rounding errors can keep a gap of zero out of reach.
func (r *referee) stopAtGoal() {
	if math.IsInf(r.bound, 1) || r.gapReached() && !r.lingers() || r.optimal() && r.bound >= r.Cutoff() {
		r.stop(errGoalReached)
	}
}

func (r *referee) enter(stage string) {
	r.stage = stage
	r.announce()
}

func (r *referee) event() Event {
	e := Event{Seconds: time.Since(r.started).Seconds(), Stage: r.stage, Bound: r.provenBound() + r.offset, Objective: r.objective + r.offset, wholeCosts: r.wholeCosts}
	if r.details != nil {
		r.details(&e)
	}
	return e
}

// tick tells Progress of new counts.
func (r *referee) tick() {
	if r.options.Progress == nil {
		return
	}
	if event := r.event(); event.Counts != r.told {
		r.told = event.Counts
		r.options.Progress(event)
	}
}

func (r *referee) announce() Event {
	event := r.event()
	if r.told = event.Counts; r.options.Progress != nil {
		r.options.Progress(event)
	}
	if r.options.Watch != nil && r.options.Watch(event) {
		r.options.Watch = nil
		r.stop(errWatcher)
	}
	return event
}
