package main

import (
	"context"
	"fmt"

	"scfsolver/core/check"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/solve"
)

var operations = map[string]operation{
	"solve":       taking(solveInstance),
	"decompose":   decompose,
	"check":       taking(checkInstance),
	"classify":    taking(classifyInstance),
	"solve_crew":  taking(solveCrew),
	"check_crew":  taking(checkCrew),
	"replay_crew": taking(replayCrew),
	"ask_share":   taking(askShare),
	"close_share": taking(closeShare),
	"free_memory": freeMemory,
	"trace":       taking(trace),
	"potentials":  taking(potentials),
	"unfold":      taking(unfold),
	"line":        taking(writeLine),
	"obstacles":   taking(obstacles),
	"machine":     describeMachine,
	"write_mps":   taking(writeMPS),
}

// instanceRequest serves all operations on an instance, each of which reads only some of it.
type instanceRequest struct {
	instanceHeader
	Options options `json:"options"`
	Relaxed bool    `json:"relaxed"`
}

func solveInstance(ctx context.Context, j *job, request *instanceRequest) (any, error) {
	in, options := request.instance(j.inputs), request.Options.forJob(j)
	options.Former = request.former(j.inputs)
	result, err := solve.Instance(ctx, in, options)
	if err != nil {
		return nil, err
	}
	putFlows(j.outputs, result.Flow)
	putWarm(j.outputs, result.Warm)
	if result.Walks != nil {
		putWalks(j.outputs, result.Walks)
	}
	if c := result.Certificate; c != nil {
		put(j.outputs, "set_dual", c.Sets)
		put(j.outputs, "edge_dual", c.Edges)
		put(j.outputs, "vertex_dual", c.Vertices)
	}
	putCuts(j.outputs, result)
	putRunnersUp(j.outputs, result.Solutions)
	return newOutcome(&result.Result), nil
}

// A decomposition can be quadratic in the size of the flow.
const (
	mostPathEdges = 200_000_000
	// pathEdgeBytes is an edge in its walk, in the reply and twice in Python, with room to spare.
	pathEdgeBytes = 48
)

func decompose(ctx context.Context, j *job) (any, error) {
	tail, head, flow := input[int64](j.inputs, "tail"), input[int64](j.inputs, "head"), input[float64](j.inputs, "flow")
	var arcs []graph.Arc
	for k, edge := range input[int64](j.inputs, "edge") {
		arcs = append(arcs, graph.Arc{Edge: edge, Tail: tail[k], Head: head[k], Flow: flow[k]})
	}
	most := min(generate.AvailableMemory()/pathEdgeBytes, mostPathEdges)
	walks, complete := graph.Decompose(arcs, func(length int) bool { return int64(length) > most || ctx.Err() != nil })
	if !complete {
		return nil, fmt.Errorf("%w: the paths have more than %d edges in all; use flow()", generate.ErrMemory, most)
	}
	putWalks(j.outputs, walks)
	return struct{}{}, nil
}

func checkInstance(_ context.Context, j *job, request *instanceRequest) (any, error) {
	in, v := request.instance(j.inputs), verdict{Violations: []string{}}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	if in.Rules != nil { // a certificate would need the solver's own pricing
		return newVerdict(check.Paths(in, walksOf(j.inputs), request.Relaxed)), nil
	}
	if _, given := j.inputs["flow"]; given {
		v = newVerdict(check.Flow(in, input[float64](j.inputs, "flow"), request.Relaxed))
	}
	if _, given := j.inputs["set_dual"]; given {
		bound, err := check.Bound(in, &check.Certificate{
			Sets: input[float64](j.inputs, "set_dual"), Edges: input[float64](j.inputs, "edge_dual"), Vertices: input[float64](j.inputs, "vertex_dual"),
		})
		if err != nil {
			v.Violations = append(v.Violations, err.Error())
		} else {
			v.Bound = new(number(bound))
		}
	}
	return v, nil
}

func describeMachine(context.Context, *job) (any, error) {
	return map[string]int64{"bytes": generate.AvailableMemory(), "cores": int64(solve.Options{}.Workers())}, nil
}

func classifyInstance(ctx context.Context, j *job, request *instanceRequest) (any, error) {
	return solve.Classify(ctx, request.instance(j.inputs), request.Options.forJob(j))
}
