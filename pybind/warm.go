package main

import (
	"context"

	"scfsolver/core/check"
	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/solve"
)

// dualLists names the lists of duals of a warm start.
func dualLists(w *solve.Warm) map[string]*[]checkpoint.Dual {
	return map[string]*[]checkpoint.Dual{
		"warm_master_set": &w.Duals.Sets, "warm_master_vertex": &w.Duals.Vertices, "warm_master_edge": &w.Duals.Edges,
		"warm_proof_set": &w.Proof.Sets, "warm_proof_vertex": &w.Proof.Vertices, "warm_proof_edge": &w.Proof.Edges,
	}
}

// putWarm writes arrays that Python hands back to readWarm.
func putWarm(out outputs, w *solve.Warm) {
	if w == nil {
		return
	}
	putLists(out, "warm_edge", "warm_edge_start", w.Columns, func(r *column.Route) []int64 { return r.Edges })
	putLists(out, "warm_item", "warm_item_start", w.Columns, func(r *column.Route) []int64 { return r.Items })
	putEach(out, "warm_group", w.Columns, func(r *column.Route) int64 { return int64(r.Group) })
	putEach(out, "warm_flow", w.Columns, func(r *column.Route) float64 { return r.Flow })
	put(out, "warm_exact", []uint8{flag(w.Exact)})
	for name, duals := range dualLists(w) {
		putEach(out, name, *duals, func(d *checkpoint.Dual) int64 { return d.Index })
		putEach(out, name+"_dual", *duals, func(d *checkpoint.Dual) float64 { return d.Value })
	}
}

func readWarm(in inputs) *solve.Warm {
	exact := input[uint8](in, "warm_exact")
	if len(exact) == 0 {
		return nil
	}
	list := func(name string, i int) []int64 {
		starts := input[int64](in, name+"_start")
		return input[int64](in, name)[starts[i]:starts[i+1]:starts[i+1]]
	}
	w, groups := &solve.Warm{Exact: exact[0] != 0}, input[int64](in, "warm_group")
	for i, flow := range input[float64](in, "warm_flow") {
		w.Columns = append(w.Columns, column.Route{Edges: list("warm_edge", i), Items: list("warm_item", i), Group: int(groups[i]), Flow: flow})
	}
	for name, duals := range dualLists(w) {
		values := input[float64](in, name+"_dual")
		for k, index := range input[int64](in, name) {
			*duals = append(*duals, checkpoint.Dual{Index: index, Value: values[k]})
		}
	}
	return w
}

// trace answers each list of labels with a walk from its source.
func trace(ctx context.Context, j *job, request *instanceRequest) (any, error) {
	tracer := check.NewTracer(request.instance(j.inputs), input[int64](j.inputs, "label"))
	starts, labels := input[int64](j.inputs, "wanted_start"), input[int64](j.inputs, "wanted")
	var walks [][]int64
	var costs []float64
	for i, source := range input[int64](j.inputs, "source") {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		edges, cost := tracer.Trace(source, labels[starts[i]:starts[i+1]])
		walks, costs = append(walks, edges), append(costs, cost)
	}
	putLists(j.outputs, "edge", "start", walks, func(edges *[]int64) []int64 { return *edges })
	put(j.outputs, "cost", costs)
	return struct{}{}, nil
}

func potentials(_ context.Context, j *job, request *instanceRequest) (any, error) {
	in := j.inputs
	values, err := check.Potentials(request.instance(in), &check.Certificate{
		Sets: input[float64](in, "set_dual"), Edges: input[float64](in, "edge_dual"), Vertices: input[float64](in, "vertex_dual"),
	})
	put(j.outputs, "potential", values)
	return struct{}{}, err
}
