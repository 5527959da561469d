package solve

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"scfsolver/core/check"
	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/conflict"
	"scfsolver/core/presolve"
)

// InstanceResult is a Result in an instance's own numbering. Objective, bounds and history are
// in the instance's sense, so that a missing objective is minus infinity when maximising.
type InstanceResult struct {
	Result
	// Flow lists the edges that carry any. graph.Decompose turns it into paths.
	Flow []column.EdgeValue
	// Walks is the solution of an instance with rules, whose Flow does not determine its paths.
	Walks []graph.Walk
	// Solutions are the best distinct ones that were met, up to Options.Keep. The first is the result's own.
	Solutions []Solution
	// Certificate proves RootBound to check.Bound, unless there are Cuts. It is nil without one.
	Certificate *check.Certificate
	// Cuts are those of Options.Cuts and Lazy, on which the bounds and the status then rest. CutDuals
	// complete the Certificate. Paths and Duals are then nil.
	Cuts     []Cut
	CutDuals []float64
}

// Go lets garbage grow as large as all that it holds. Beside an instance of hugeEdges, whose arrays a
// collection need not read, it may reach only hugeGarbage percent.
const hugeEdges, hugeGarbage = 4_000_000, 8

// Instance solves an instance, which it only reads.
func Instance(ctx context.Context, in *graph.Instance, options Options) (*InstanceResult, error) {
	if len(in.Tail) > hugeEdges {
		defer debug.FreeOSMemory()                                          // the caller may need it for the paths
		if usual := debug.SetGCPercent(hugeGarbage); usual != hugeGarbage { // or else another solve has set it
			defer debug.SetGCPercent(usual)
		}
	}
	started, sense, progress := time.Now(), in.Sense(), options.Progress
	if progress != nil {
		options.Progress = func(event Event) { progress(event.times(sense)) }
	}
	stopped := false
	if watch := options.Watch; watch != nil {
		options.Watch = func(event Event) bool {
			stopped = watch(event.times(sense))
			return stopped
		}
	}
	r, err := minimise(ctx, in, options)
	if err != nil {
		return nil, err
	}
	if !stopped {
		r.seekRunnersUp(ctx, in, options, started)
	}
	r.Objective, r.Bound, r.RootBound = sense*r.Objective+0, sense*r.Bound+0, sense*r.RootBound+0
	for i, event := range r.History {
		r.History[i] = event.times(sense)
	}
	for i, solution := range r.Solutions {
		r.Solutions[i] = solution.times(sense)
	}
	return r, nil
}

// minimise is Instance with all values to be minimised.
func minimise(ctx context.Context, in *graph.Instance, options Options) (*InstanceResult, error) {
	if options.Cuts != nil || options.Lazy != nil {
		return solveInRounds(ctx, in, options)
	}
	return solveOnce(ctx, in, options)
}

func solveOnce(ctx context.Context, in *graph.Instance, options Options) (*InstanceResult, error) {
	var reduced *presolve.Reduced
	reduce := presolve.Reduce
	if slices.ContainsFunc(options.Fixing, Fixer.isRule) {
		reduce = presolve.ReduceKeepingRows
	} else if options.Pricer == nil && options.Method != Compact {
		reduce = presolve.ReduceToStates
	}
	codec := &instanceCodec{in: in, former: options.Former, relaxed: options.Relax}
	options.Codec = codec
	options.show = func(paths []column.Path, inherited *checkpoint.Solution) (s Solution) {
		var flows []float64
		if inherited != nil {
			if flows = codec.flow(inherited); in.Rules != nil {
				s.Walks = codec.walks(inherited)
			}
		} else if flows = reduced.Flow(paths, options.Relax); in.Rules != nil {
			s.Walks = reduced.Walks(paths, options.Relax)
		}
		for edge, flow := range flows {
			if flow != 0 {
				s.Flow = append(s.Flow, column.EdgeValue{Edge: int64(edge), Value: flow})
			}
		}
		return s
	}
	result, err := Solve(ctx, func(ctx context.Context) (model *Model, err error) {
		if err = in.Validate(); err != nil {
			return nil, err
		}
		if reduced, err = reduce(ctx, in); err != nil {
			return nil, err
		}
		if reduced.Infeasible == "" {
			codec.use(reduced)
		}
		return instanceModel(in, reduced, options.Relax), nil
	}, options)
	if err != nil {
		return nil, err
	}
	r := &InstanceResult{Result: *result}
	if r.Duals != nil {
		r.Certificate = reduced.Certificate(r.Duals)
	}
	if r.Solved() {
		best := options.show(r.Paths, r.Inherited)
		best.Objective = r.Objective
		r.setSolutions(best, r.shortlist, options.Keep)
	}
	return r, nil
}

func (e Event) times(sense float64) Event {
	e.Bound, e.Objective = sense*e.Bound+0, sense*e.Objective+0
	if solution := e.Solution; solution != nil {
		e.Solution = func() Solution { return solution().times(sense) }
	}
	return e
}

func instanceModel(in *graph.Instance, reduced *presolve.Reduced, relaxed bool) *Model {
	return &Model{
		Network: reduced.Network, Infeasible: reduced.Infeasible, Numbering: reduced.Numbering,
		Verify: func(paths []column.Path) (float64, error) {
			if in.Rules != nil {
				report := check.Paths(in, reduced.Walks(paths, relaxed), relaxed)
				return report.Objective, report.Err()
			}
			report := check.Flow(in, reduced.Flow(paths, relaxed), relaxed)
			return in.Sense() * report.Objective, report.Err()
		},
		Conflict: func(ctx context.Context, proof *column.Certificate, options conflict.Options) string {
			return instanceConflict(ctx, reduced, proof, options)
		},
		Ray: func(cycles []column.Path) string {
			return "the objective improves without limit along " + graph.List(len(cycles), func(i int) string {
				edges := reduced.Edges(cycles[i].Column)
				vertices := make([]int64, len(edges))
				for k, edge := range edges {
					vertices[k] = in.Tail[edge]
				}
				return fmt.Sprintf("the cycle of edges %v through vertices %v (cost %g a unit)", edges, vertices, in.Sense()*cycles[i].Cost)
			})
		},
	}
}
