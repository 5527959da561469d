package solve

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"scfsolver/core/check"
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
	// Certificate proves RootBound to check.Bound. It is nil without one.
	Certificate *check.Certificate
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
	var reduced *presolve.Reduced
	sense, progress := in.Sense(), options.Progress
	if progress != nil {
		options.Progress = func(event Event) { progress(event.times(sense)) }
	}
	if watch := options.Watch; watch != nil {
		options.Watch = func(event Event) bool { return watch(event.times(sense)) }
	}
	reduce := presolve.Reduce
	if slices.ContainsFunc(options.Fixing, Fixer.isRule) {
		reduce = presolve.ReduceKeepingRows
	}
	codec := &instanceCodec{in: in, former: options.Former, relaxed: options.Relax}
	options.Codec = codec
	result, err := Solve(ctx, func(ctx context.Context) (model *Model, err error) {
		if err = in.Validate(); err != nil {
			return nil, err
		}
		if reduced, err = reduce(ctx, in); err != nil {
			return nil, err
		}
		if options.Checkpoint != "" && reduced.Infeasible == "" {
			codec.use(reduced)
		}
		return instanceModel(in, reduced, options.Relax), nil
	}, options)
	if err != nil {
		return nil, err
	}
	r := &InstanceResult{Result: *result}
	r.Objective, r.Bound, r.RootBound = sense*r.Objective+0, sense*r.Bound+0, sense*r.RootBound+0
	for i, event := range r.History {
		r.History[i] = event.times(sense)
	}
	if r.Duals != nil {
		r.Certificate = reduced.Certificate(r.Duals)
	}
	var flows []float64
	switch {
	case !r.Solved():
	case r.Inherited != nil:
		if flows = codec.flow(r.Inherited); in.Rules != nil {
			r.Walks = codec.walks(r.Inherited)
		}
	default:
		if flows = reduced.Flow(r.Paths, options.Relax); in.Rules != nil {
			r.Walks = reduced.Walks(r.Paths, options.Relax)
		}
	}
	for edge, flow := range flows {
		if flow != 0 {
			r.Flow = append(r.Flow, column.EdgeValue{Edge: int64(edge), Value: flow})
		}
	}
	return r, nil
}

func (e Event) times(sense float64) Event {
	e.Bound, e.Objective = sense*e.Bound+0, sense*e.Objective+0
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
