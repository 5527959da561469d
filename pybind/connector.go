package main

import (
	"context"
	"sync/atomic"
	"time"

	"scfsolver/core/master"
)

// connectorMasters returns a maker of masters that solve in Python's connector of this name.
func connectorMasters(j *job, name string) func() master.Master {
	var opened atomic.Int64
	open := func(ctx context.Context) (master.Backend, error) { return &pythonModel{j, opened.Add(1)}, ctx.Err() }
	return func() master.Master { return master.NewSimplexOn(name, open) }
}

// pythonModel is one of a connector's models. Python opens it when it first sees its number.
type pythonModel struct {
	job    *job
	number int64
}

type modelRequest struct {
	Model     int64    `json:"model"`
	TimeLimit *float64 `json:"time_limit"`
}

var modelStatuses = map[string]master.Status{"optimal": master.Optimal, "no_optimum": master.NoOptimum, "failed": master.Failed}

// Solve asks again for as long as the model stops without a verdict, so that a solver which cannot
// be interrupted can work in slices.
func (m *pythonModel) Solve(ctx context.Context, edits *master.Edits) (master.Solution, error) {
	var solution master.Solution
	for arrays := editArrays(edits); ; arrays = nil {
		request := modelRequest{Model: m.number}
		if deadline, limited := ctx.Deadline(); limited {
			request.TimeLimit = new(max(time.Until(deadline).Seconds(), 0))
		}
		var reply struct {
			Status     string `json:"status"`
			Iterations int    `json:"iterations"`
		}
		answer, err := m.job.ask(ctx, call{name: "lp_solve", body: request, arrays: arrays}, &reply)
		if err != nil {
			return solution, err
		}
		solution.Iterations += reply.Iterations
		if status, decided := modelStatuses[reply.Status]; decided {
			solution.Status, solution.Values, solution.Duals = status, input[float64](answer, "values"), input[float64](answer, "duals")
			return solution, nil
		}
	}
}

// Close fails only in a cancelled job, after which Python closes the models that are left.
func (m *pythonModel) Close() {
	_, _ = m.job.ask(context.Background(), call{name: "lp_close", body: modelRequest{Model: m.number}}, nil)
}

// editArrays leaves out the kinds of edit that have nothing to say.
func editArrays(e *master.Edits) outputs {
	arrays := outputs{}
	if len(e.DeletedColumns) > 0 {
		put(arrays, "deleted", e.DeletedColumns)
	}
	putBounded := func(kind string, b *master.Bounded, index []int32) {
		put(arrays, kind+".cost", b.Cost)
		put(arrays, kind+".lower", b.Lower)
		put(arrays, kind+".upper", b.Upper)
		put(arrays, kind+".index", index)
	}
	for kind, changes := range map[string]*master.Changes{"columns": &e.Columns, "rows": &e.Rows} {
		if len(changes.Index) > 0 {
			putBounded(kind, &changes.Bounded, changes.Index)
		}
	}
	for kind, vectors := range map[string]*master.Vectors{"new_columns": &e.NewColumns, "new_rows": &e.NewRows} {
		if len(vectors.Start) > 0 {
			putBounded(kind, &vectors.Bounded, vectors.Index)
			put(arrays, kind+".start", vectors.Start)
			put(arrays, kind+".value", vectors.Value)
		}
	}
	return arrays
}
