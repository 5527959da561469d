// Package solve is the coordinator. It builds the network, solves the root relaxation, and gives
// the fixing strategies turns until the gap is closed or the one deadline passes. It alone
// accepts solutions, each checked against the original problem, and global bounds.
package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/format"
	"scfsolver/core/graph"
	"scfsolver/core/internal/conflict"
	"scfsolver/core/internal/kernel"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/master"
	"scfsolver/core/relax"
)

// Model is a network together with the way back to the problem that it stands for.
type Model struct {
	// Network may be nil if Infeasible says why there is no solution.
	Network    *graph.Network
	Infeasible string
	// Verify checks paths against the original problem, and returns their objective there.
	Verify func(paths []column.Path) (float64, error)
	// Conflict explains infeasibility. Its proof is nil unless column generation has refuted the relaxation.
	Conflict func(ctx context.Context, proof *column.Certificate, options conflict.Options) string
	// TooFewPaths, if set, may prove that the upper bounds of some rows that count paths leave no
	// solution. It then says why, and else nothing.
	TooFewPaths func(ctx context.Context, rows []int32) (conflict string, err error)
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
	// laneWork is the work beside the search's own.
	laneWork int64

	translation *column.Translator
	initial     []column.Path
	warnings    []string
	// resumed is the checkpoint that the run began with, if any.
	resumed *checkpoint.State
	// root is the latest state of the root relaxation.
	root *relax.Snapshot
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
	untilLimit := ctx
	ctx, stop := context.WithCancelCause(parallel.WithSeats(ctx, options.Workers()))
	defer stop(nil)
	c := &coordinator{referee: referee{options: options, started: time.Now(), stop: stop, objective: math.Inf(1), bound: math.Inf(-1), rootBound: math.Inf(-1)}}
	c.details = c.addDetails
	c.stats = Stats{Method: Columns, Strategies: []string{}, Graph: "stored", Kernels: kernel.Best.Name, Workers: options.Workers()}
	err := parallel.Protect(func() error {
		err := c.run(ctx, build)
		c.explainInfeasibility(untilLimit)
		return err
	})
	failed := isFault(ctx, err)
	if c.closeCheckpoint(failed); failed && (!options.Salvage || c.best == nil) {
		return nil, err
	}
	result := c.result(context.Cause(ctx), err == nil)
	if failed {
		result.Fault = err
	}
	return result, nil
}

// isFault tells that an error is more than the end of a context.
func isFault(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() == nil || !errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded))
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
	strategies := &portfolio{coordinator: c}
	defer strategies.close(ctx)
	strategies.join(c.chosen(c.startsEarly))
	c.search.Meet = strategies.meetIfDue
	if c.model.Network.HasCircles() {
		return c.solveCircles(ctx, strategies)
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
	c.search.ByColumns = c.stats.Method == Columns
	strategies.join(c.followers())
	return strategies.takeTurns(ctx)
}

func (c *coordinator) prepare(ctx context.Context) (err error) {
	network := c.model.Network
	profile := classify.Network(network)
	c.rows, c.verify, c.offset = network.Rows, c.model.Verify, network.Offset
	c.objective, c.bound = c.objective-c.offset, c.bound-c.offset // a checkpoint's
	if !c.options.Relax {
		c.grain, c.wholeCosts = profile.Grain, profile.WholeCosts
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
	modules := c.modules()
	first := modules.NewExact
	if c.configuration.LP == FirstOrder {
		first = func() master.Master { return master.NewFirstOrder(c.stats.Workers) }
	}
	c.search = &fix.Search{
		Referee: &c.referee, Network: network, Profile: profile, Pricer: pricer,
		Relaxation: relax.New(network, profile, pricer, first()), RootProof: relax.Proof{Bound: math.Inf(-1)},
		Threads: c.stats.Workers, Seed: c.options.Seed, Gap: c.options.Gap,
		ByColumns: c.configuration.Method == Columns, MayUseMIP: c.configuration.MayUseCompact && !c.options.Relax,
		RootGoal: c.roughGoal(), RootSolved: c.rootSolved,
	}
	if c.options.Cluster != nil {
		c.search.Fleet = c.options.Cluster
	}
	c.search.Relaxation.Modules, c.search.Relaxation.Threads, c.rounding = modules, c.stats.Workers, &c.search.Rounding
	return nil
}
