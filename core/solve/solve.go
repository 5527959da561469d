// Package solve is the coordinator. It builds the network, solves the root relaxation, and gives
// the fixing strategies turns until the gap is closed or the one deadline passes. It alone
// accepts solutions, each checked against the original problem, and global bounds.
package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/format"
	"scfsolver/core/graph"
	"scfsolver/core/internal/kernel"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/relax"
)

// Model is a network together with the way back to the problem that it stands for.
type Model struct {
	// Network may be nil if Infeasible says why there is no solution.
	Network    *graph.Network
	Infeasible string
	// Verify checks paths against the original problem, and returns their objective there.
	Verify func(paths []column.Path) (float64, error)
	// Conflict explains infeasibility. Its proof is nil if only whole flows are impossible.
	Conflict func(proof *column.Certificate) string
	// Ray explains the cycles that make the problem unbounded. Acyclic models need none.
	Ray func(cycles []column.Path) string
	// Numbering is how the user's own modules see the network. Without one, they see it as it is.
	Numbering func() column.Numbering
}

// coordinator is one solve.
type coordinator struct {
	referee
	model  *Model
	search *fix.Search
	// configuration is what the classifier's findings and the options lead to.
	configuration Configuration
	stats         Stats
	refutation    *column.Certificate
	ray           []column.Path
	// spent is the time of relaxations other than the search's.
	spent relax.Meter

	translation *column.Translator
	initial     []column.Path
	warnings    []string
	// resumed is the checkpoint that the run began with, if any.
	resumed *checkpoint.State
}

// Solve builds a model and solves it. Cancelling ctx is no error: the result then has the best
// solution and bound so far. Faults in the input are returned as *graph.InputError.
func Solve(ctx context.Context, build func(context.Context) (*Model, error), options Options) (*Result, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	if options.TimeLimit > 0 {
		var release context.CancelFunc
		ctx, release = context.WithTimeoutCause(ctx, options.TimeLimit, errTimeLimit)
		defer release()
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	c := &coordinator{referee: referee{options: options, started: time.Now(), stop: stop, objective: math.Inf(1), bound: math.Inf(-1)}}
	c.stats = Stats{Method: Columns, Strategies: []string{}, Graph: "stored", Kernels: kernel.Best.Name, Workers: options.Workers()}
	err := parallel.Protect(func() error { return c.run(ctx, build) })
	failed := err != nil && (ctx.Err() == nil || !errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded))
	if c.closeCheckpoint(failed); failed {
		return nil, err
	}
	return c.result(context.Cause(ctx), err == nil), nil
}

// run is the paper's loop: generate, classify, alternate master and pricing, and fix.
func (c *coordinator) run(ctx context.Context, build func(context.Context) (*Model, error)) (err error) {
	if err = c.openCheckpoint(); err != nil {
		return err
	}
	c.enter("build")
	c.model, err = build(ctx)
	c.stats.Seconds.Build = time.Since(c.started).Seconds()
	if err != nil {
		return err
	}
	if c.model.Infeasible != "" {
		c.Prove(math.Inf(1))
		return nil
	}
	if err = c.prepare(ctx); err != nil {
		return err
	}
	defer c.search.Relaxation.Close()
	c.resumeSolution(ctx)
	if err = cmp.Or(c.checkFixing(), c.takeInitial()); err != nil {
		return err
	}
	err = c.solveRoot(ctx)
	if path := c.options.MasterPath; path != "" { // also after the deadline: a master is small
		err = cmp.Or(format.WriteMaster(context.WithoutCancel(ctx), c.search.Relaxation.StrictLP(), path), err)
	}
	if err != nil {
		return err
	}
	if c.ray != nil {
		return c.settleUnbounded(ctx)
	}
	if c.options.Relax {
		return nil
	}
	return c.takeTurns(ctx, c.resumeTurns(c.turns()))
}

func (c *coordinator) prepare(ctx context.Context) (err error) {
	network := c.model.Network
	profile := classify.Network(network)
	c.rows, c.verify, c.offset = network.Rows, c.model.Verify, network.Offset
	c.objective, c.bound = c.objective-c.offset, c.bound-c.offset // a checkpoint's
	if !c.options.Relax {
		c.grain = profile.Grain
	}
	c.stats.Vertices, c.stats.Edges, c.stats.Rows = network.Vertices(), network.Edges(), profile.Constraints
	if network.HasRules() {
		c.stats.Graph = "implicit"
	}
	if c.configuration, err = Configure(network, profile, c.options); err != nil {
		return err
	}
	pricer, err := c.newPricer(ctx)
	if err != nil {
		return err
	}
	c.search = &fix.Search{
		Referee: &c.referee, Network: network, Profile: profile, Pricer: pricer,
		Relaxation: relax.New(network, profile, pricer, c.newMaster()), RootProof: relax.Proof{Bound: math.Inf(-1)},
		Threads: c.stats.Workers, Seed: c.options.Seed, Gap: c.options.Gap,
	}
	c.search.Relaxation.Modules = c.modules()
	return nil
}

// turn is a strategy with its share of the work.
type turn struct {
	fix.Strategy
	share float64
}

const (
	// firstTurn is the least work of a turn: about a tenth of a second. Turns then grow.
	firstTurn   = 100_000_000
	turnGrowth  = 1.3
	longestTurn = 1e11
	// lingeringTurns is how many rounds of turns the search gets after referee.lingers.
	lingeringTurns = 6
)

func (c *coordinator) takeTurns(ctx context.Context, turns []turn) error {
	defer c.closeStrategies(turns)
	work, lingered := max(firstTurn, float64(c.search.Relaxation.Meter.Work)/2), 0
	patience := newPatience()
	for turns = slices.Clone(turns); slices.ContainsFunc(turns, persistent) && lingered < lingeringTurns; work = min(work*turnGrowth, longestTurn) {
		for i := 0; i < len(turns); i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			c.enter(turns[i].Name())
			more, err := turns[i].Run(ctx, c.search, int64(work*turns[i].share))
			c.noteStrategy(turns[i].Strategy)
			if err != nil {
				return err
			}
			if !more {
				turns = slices.Delete(turns, i, i+1)
				i--
			}
		}
		if c.lingers() {
			lingered++
		}
		if c.options.TimeLimit == 0 && patience.exhausted(turns, c.objective) {
			break
		}
	}
	return nil
}

// persistent is false for a strategy that only waits for the others to make progress.
func persistent(t turn) bool {
	waiter, ok := t.Strategy.(interface{ Waiting() bool })
	return !ok || !waiter.Waiting()
}

func (c *coordinator) noteStrategy(strategy fix.Strategy) {
	if waiter, ok := strategy.(interface{ Started() bool }); ok && !waiter.Started() {
		return
	}
	if !slices.Contains(c.stats.Strategies, strategy.Name()) {
		c.stats.Strategies = append(c.stats.Strategies, strategy.Name())
	}
}

func (c *coordinator) closeStrategies(turns []turn) {
	for _, t := range turns {
		if tree, ok := t.Strategy.(*fix.Tree); ok {
			c.spent.Master, c.spent.Pricing = c.spent.Master+tree.Meter().Master, c.spent.Pricing+tree.Meter().Pricing
		}
		fix.Close(t.Strategy)
		if compact, ok := t.Strategy.(*fix.Compact); ok {
			// How far it has come depends on the clock, which may only show if that ended the solve.
			compact.Stop(c.search, !c.gapReached())
		}
	}
}

func (c *coordinator) result(cause error, ended bool) *Result {
	r := &Result{Status: Unknown, Objective: c.objective + c.offset, Bound: c.provenBound() + c.offset, RootBound: math.Inf(-1), Paths: c.best, Inherited: c.inherited, History: c.history, Warnings: c.allWarnings()}
	switch {
	case c.ray != nil && ended && !math.IsInf(c.bound, 1):
		r.Status, r.Explanation = Unbounded, c.model.Ray(c.ray)
		r.Objective, r.Bound, r.Paths = math.Inf(1), math.Inf(-1), nil
	case c.optimal():
		r.Status = Optimal
	case !math.IsInf(c.objective, 1):
		r.Status = Feasible
	case math.IsInf(c.bound, 1):
		if r.Status, r.Explanation = Infeasible, c.model.Infeasible; r.Explanation == "" {
			r.Explanation = c.model.Conflict(c.refutation)
		}
	}
	switch {
	case r.Status == Infeasible || r.Status == Unbounded || r.Status == Optimal && (c.gapReached() || ended):
		r.StopReason = Finished
	case c.gapReached():
		r.StopReason = GapReached
	case errors.Is(cause, errWatcher):
		r.StopReason = Callback
	case ended || errors.Is(cause, errGoalReached):
		r.StopReason = Finished
	case errors.Is(cause, errTimeLimit) || errors.Is(cause, context.DeadlineExceeded):
		r.StopReason = TimeLimit
	default:
		r.StopReason = Interrupted
	}
	seconds := &c.stats.Seconds
	if s := c.search; s != nil {
		r.RootBound, r.Duals, c.stats.Nodes = s.RootProof.Bound+c.offset, s.RootProof.Duals, s.Nodes
		seconds.Master = (s.Relaxation.Meter.Master + c.spent.Master).Seconds()
		seconds.Pricing = (s.Relaxation.Meter.Pricing + c.spent.Pricing).Seconds()
	}
	seconds.Check = c.checking.Seconds()
	seconds.Fixing = max(time.Since(c.started).Seconds()-seconds.Build-seconds.Master-seconds.Pricing-seconds.Check, 0)
	if r.Stats = c.stats; c.options.Cluster != nil {
		r.Stats.Cluster = c.options.Cluster.Stats()
	}
	return r
}
