package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// rounds solves an instance under its user's cuts. Each round is an ordinary solve with the cuts so far
// as sets, begun from the last one's columns and the best solution. It knows nothing of what Lazy
// rejects, so it solves a relaxation of the user's model, and every bound that it proves holds for that.
// The coordinator here has no search: it keeps what has been accepted, and tells the user.
type rounds struct {
	coordinator
	*cutter
	// proof is the round with the highest root bound, and start where the last root ended.
	proof *InstanceResult
	start *Warm
	// done is the number of rounds that have ended. past, work and settled are their counts, work and bound.
	done    int
	past    Counts
	work    int64
	settled float64
	// live is the latest event of the present round.
	live      Event
	unbounded *InstanceResult
}

const (
	// Separation ends once the last stallRounds have given less than stallShare of all that it has gained.
	stallRounds, stallShare = 10, 0.02
	// mostRounds ends a solve that has no time limit.
	mostRounds = 1000
	// A search whose best solution is rejected goes on for patienceShare of all work so far, and at least
	// leastPatience. The cuts of its later, better solutions are worth more than those of its first.
	patienceShare, leastPatience = 0.1, 2e8
)

// solveInRounds is solveOnce for options with Cuts or Lazy.
func solveInRounds(ctx context.Context, in *graph.Instance, options Options) (*InstanceResult, error) {
	switch {
	case options.Checkpoint != "":
		return nil, graph.Invalid("a checkpoint cannot be used with cuts or lazy, as a later run would take its bound without them")
	case options.Cluster != nil:
		return nil, graph.Invalid("a cluster cannot be used with cuts or lazy")
	}
	if options.TimeLimit > 0 {
		var release context.CancelFunc
		ctx, release = context.WithTimeoutCause(ctx, options.TimeLimit, errTimeLimit)
		defer release()
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	r := &rounds{cutter: newCutter(in, options), start: options.Warm, settled: math.Inf(-1)}
	r.referee = referee{options: options, started: time.Now(), stop: stop, objective: math.Inf(1), bound: math.Inf(-1), rootBound: math.Inf(-1), details: r.addDetails}
	r.model = &Model{}
	err := r.run(ctx)
	failed := isFault(ctx, err)
	if failed && (!options.Salvage || r.incumbent == nil) {
		return nil, err
	}
	result := r.result(context.Cause(ctx), ctx.Err() == nil && err == nil)
	if failed {
		result.Fault = err
	}
	return result, nil
}

func (r *rounds) run(ctx context.Context) (err error) {
	if r.relaxed {
		return r.tighten(ctx)
	}
	if len(r.options.Initial) > 0 { // so that no cut can exclude it unnoticed
		if _, err = r.search(ctx, func(e Event) bool { return e.Stage != "build" }); err != nil {
			return err
		}
	}
	for again := true; again && r.goesOn(ctx); {
		if err = r.tighten(ctx); err != nil || !r.goesOn(ctx) {
			return err
		}
		if again, err = r.search(ctx, func(Event) bool { return false }); err != nil {
			return err
		}
	}
	return nil
}

func (r *rounds) goesOn(ctx context.Context) bool {
	if r.done >= mostRounds && r.options.TimeLimit == 0 {
		r.warn(fmt.Sprintf("there were still new cuts after %d rounds, so the solve has ended: with a time_limit it goes on", mostRounds))
		return false
	}
	return r.done == 0 || ctx.Err() == nil
}

// tighten solves relaxations and shows them to Options.Cuts. If a search follows, that gets at least half of the time.
func (r *rounds) tighten(ctx context.Context) error {
	if r.user == nil && !r.relaxed {
		return nil
	}
	options, own := r.options, ctx
	options.Relax, options.Fixing = true, nil
	if !r.relaxed {
		options.Gap = min(options.Gap, max(rootShare*options.Gap, optimalGap))
		if deadline, limited := ctx.Deadline(); limited {
			var release context.CancelFunc
			own, release = context.WithTimeout(ctx, time.Until(deadline)/2)
			defer release()
		}
	}
	var values []float64
	for r.goesOn(ctx) {
		round, err := r.solve(own, options, func(Event) bool { return false })
		if err != nil || !round.Solved() {
			return err
		}
		flow, violated := round.Solutions[0], false
		if own.Err() == nil {
			if violated, err = r.separate(ctx, flow, 0); err != nil {
				return err
			}
		}
		if r.relaxed && !violated {
			accepted, err := r.judge(ctx, flow)
			if err != nil {
				return err
			}
			violated = !accepted
		}
		values = append(values, flow.Objective)
		last := len(values) - 1
		stalled := last >= stallRounds && values[last]-values[last-stallRounds] <= stallShare*(values[last]-values[0])
		if !violated || stalled && !r.relaxed {
			break
		}
	}
	return nil
}

// search looks for solutions until enough says so, and tells whether it ended on one that is rejected.
func (r *rounds) search(ctx context.Context, enough func(Event) bool) (rejected bool, err error) {
	seen, patience := math.Inf(1), math.Inf(1)
	_, fault := r.solve(ctx, r.options, func(e Event) bool {
		if e.Objective < seen && e.Objective < r.objective {
			var accepted bool
			accepted, err = r.judge(ctx, e.Solution())
			seen, rejected = e.Objective, !accepted
			if rejected {
				patience = min(patience, float64(e.work)+max(patienceShare*float64(r.work+e.work), leastPatience))
			}
		}
		return err != nil || rejected && float64(e.work) > patience || enough(e)
	})
	return rejected, cmp.Or(err, fault)
}

// judge keeps a solution that the cutter accepts. Once the solve has ended, the user is asked no more.
func (r *rounds) judge(ctx context.Context, solution Solution) (bool, error) {
	if r.lazy != nil && ctx.Err() != nil {
		return false, nil
	}
	accepted, err := r.accepts(ctx, solution, 0)
	if accepted {
		if r.shortlist = r.shortlist.with(solution, r.options.Keep); solution.Objective < r.objective {
			r.keep(nil, solution.Objective)
		}
	}
	return accepted, err
}

// solve runs one round, which watch may end.
func (r *rounds) solve(ctx context.Context, options Options, watch func(Event) bool) (*InstanceResult, error) {
	options.Cuts, options.Lazy, options.Keep, options.Warm = nil, nil, 0, r.start
	if r.incumbent != nil {
		options.Initial = r.bestRoutes(ctx)
	}
	over := false // what a round finds while it winds down depends on the clock
	options.Progress = func(e Event) {
		if !over {
			r.live = e
			r.tick()
		}
	}
	options.Watch = func(e Event) bool {
		r.follow(e)
		over = watch(e)
		return over
	}
	round, err := solveOnce(ctx, withCuts(r.in, r.cuts), options)
	if err != nil {
		return nil, err
	}
	for _, warning := range round.Warnings {
		if r.done == 0 || !strings.HasPrefix(warning, "initial") { // later starts may not be the user's
			r.warn(warning)
		}
	}
	if r.proof == nil || round.RootBound >= r.rootBound {
		r.proof, r.rootBound = round, round.RootBound
	}
	r.addStats(round.Stats)
	r.start = cmp.Or(round.Warm, r.start)
	r.done, r.past, r.work, r.settled = r.done+1, r.past.Plus(round.Stats.Counts), r.work+r.live.work, r.bound
	r.live, r.model.Infeasible = Event{}, round.Explanation
	if round.Status == Infeasible && r.incumbent == nil {
		r.Prove(math.Inf(1))
	}
	if round.Status == Unbounded && options.Relax == r.relaxed {
		if r.unbounded = round; r.lazy != nil {
			return nil, graph.Invalid("lazy has no best solution to judge, as without its cuts %s: give those edges a capacity", round.Explanation)
		}
	}
	return round, round.Fault
}

// follow passes a round's stage and bound on. The bound may fall, if a solution refutes it. An infinite
// one waits for the round's end, as it would cut the explanation short.
func (r *rounds) follow(e Event) {
	r.stage, r.wholeCosts = e.Stage, r.wholeCosts || e.wholeCosts
	bound := max(r.settled, e.Bound)
	if r.Refutes(bound) {
		bound = r.rootBound
	}
	if bound == r.bound || math.IsInf(bound, 1) {
		r.announce()
		return
	}
	r.bound = bound
	r.changed()
}

func (r *rounds) addDetails(e *Event) {
	e.Counts, e.work = r.past.Plus(r.live.Counts), r.work+r.live.work
	e.Cuts += int64(len(r.cuts))
	if best := r.incumbent; best != nil && best.Objective == r.objective {
		e.Solution = func() Solution { return *best }
	}
}

// addStats takes the latest round's, but sums its times and keeps the strategies of all.
func (r *rounds) addStats(round Stats) {
	sum := r.stats
	r.stats, r.checking = round, r.checking+time.Duration(round.Seconds.Check*float64(time.Second))
	r.stats.Warm = sum.Warm || round.Warm && r.start == r.options.Warm // and not from an earlier round
	r.stats.RootRounds += sum.RootRounds
	r.stats.RootSeconds += sum.RootSeconds
	r.stats.Seconds.Build += sum.Seconds.Build
	r.stats.Seconds.Master += sum.Seconds.Master
	r.stats.Seconds.Pricing += sum.Seconds.Pricing
	r.stats.Strategies = append([]string{}, sum.Strategies...)
	for _, name := range round.Strategies {
		r.noteStrategy(name)
	}
}

func (r *rounds) warn(warning string) {
	if !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

// bestRoutes is nil where its paths would be far longer than its flow.
func (r *rounds) bestRoutes(ctx context.Context) (routes []column.Route) {
	const longest = 10_000_000
	best := r.incumbent
	walks := best.Walks
	if r.in.Rules == nil {
		arcs := make([]graph.Arc, len(best.Flow))
		for i, on := range best.Flow {
			arcs[i] = graph.Arc{Edge: on.Edge, Tail: r.in.Tail[on.Edge], Head: r.in.Head[on.Edge], Flow: on.Value}
		}
		walks, _ = graph.Decompose(arcs, func(length int) bool { return length > longest || ctx.Err() != nil })
	}
	for _, walk := range walks {
		routes = append(routes, column.Route{Edges: walk.Edges, Flow: walk.Flow})
	}
	return routes
}

func (r *rounds) result(cause error, ended bool) *InstanceResult {
	if r.incumbent == nil && r.rejected > 0 && !math.IsInf(r.bound, 1) {
		r.warn(fmt.Sprintf("lazy has rejected all %d solutions that it was shown", r.rejected))
	}
	result := &InstanceResult{Result: *r.coordinator.result(cause, ended)}
	if r.unbounded != nil {
		result.Status, result.Explanation, result.StopReason = Unbounded, r.unbounded.Explanation, Finished
		result.Objective, result.Bound = math.Inf(1), math.Inf(-1)
	}
	result.RootBound, result.Cuts, result.Warm = r.rootBound, r.cuts, r.start
	if r.proof != nil && r.proof.Certificate != nil {
		certificate, sets := *r.proof.Certificate, r.in.Sets.Count()
		result.CutDuals = make([]float64, len(r.cuts))
		copy(result.CutDuals, certificate.Sets[sets:])
		certificate.Sets, result.Certificate = certificate.Sets[:sets], &certificate
	}
	if result.Solved() {
		others := slices.DeleteFunc(slices.Clone(r.shortlist), func(s Solution) bool { return !r.satisfies(s, r.relaxed, r.cuts) })
		result.setSolutions(*r.incumbent, others, r.options.Keep)
	}
	return result
}
