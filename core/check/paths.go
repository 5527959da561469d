package check

import (
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// Paths checks the walks of an instance with rules: each must run from a source to a sink and
// keep the rules, and together they must be a feasible flow. The rules are evaluated as declared,
// not as the solver compiled them.
func Paths(in *graph.Instance, walks []graph.Walk, relaxed bool) *Report {
	flow, faults := make([]float64, len(in.Tail)), &Report{}
	for number, walk := range walks {
		if !connected(in, walk.Edges) {
			faults.Fail("path %d does not run from a source to a sink", number)
			continue
		}
		if !(walk.Flow >= 0) || !relaxed && walk.Flow != math.Trunc(walk.Flow) {
			faults.Fail("path %d has a flow of %.15g", number, walk.Flow)
		}
		visited := map[int64]bool{}
		for _, edge := range walk.Edges {
			vertex := in.Head[edge]
			if visited[vertex] && in.Once != nil && in.Once[vertex] {
				faults.Fail("path %d visits vertex %d twice", number, vertex)
			}
			flow[edge], visited[vertex] = flow[edge]+walk.Flow, true
		}
		faults.Objective += walk.Flow * replay(in.Rules, walk.Edges, number, faults)
	}
	if len(faults.Violations) > 0 {
		return faults
	}
	report := Flow(in, flow, relaxed)
	report.Objective += faults.Objective
	return report
}

// Surcharge returns what an instance's rules charge for a walk that keeps them.
func Surcharge(in *graph.Instance, edges []int64) float64 {
	return replay(in.Rules, edges, 0, &Report{})
}

func connected(in *graph.Instance, edges []int64) bool {
	for k, edge := range edges {
		if edge < 0 || edge >= int64(len(in.Tail)) || k > 0 && in.Tail[edge] != in.Head[edges[k-1]] {
			return false
		}
	}
	return len(edges) > 0 && in.Balance[in.Tail[edges[0]]] > 0 && in.Balance[in.Head[edges[len(edges)-1]]] < 0
}

// replay returns what the rules charge for a path, and reports the first one that it breaks.
func replay(declared *rules.Declaration, edges []int64, number int, report *Report) (cost float64) {
	values := make([]float64, len(declared.Resources))
	for _, edge := range edges {
		before := len(report.Violations)
		if cost += take(declared, edge, values, number, report); len(report.Violations) > before {
			break
		}
	}
	return cost
}

// take moves the resources' values along an edge, and returns what the rules charge for it.
func take(declared *rules.Declaration, edge int64, values []float64, number int, report *Report) (cost float64) {
	step, data := declared.Of(edge)
	if step == nil {
		return 0
	}
	e := evaluation{append([]float64{}, values...), data, map[*rules.Expr]float64{}}
	if step.Require != nil && e.of(step.Require) <= 0 {
		report.Fail("path %d breaks the condition of edge %d (%s)", number, edge, step.Name)
		return cost
	}
	if step.Cost != nil {
		cost += e.of(step.Cost)
	}
	for r, update := range step.Update {
		if update != nil {
			values[r] = e.of(update)
		}
		if resource := declared.Resources[r]; values[r] < 0 || values[r] > float64(resource.Limit) {
			report.Fail("path %d takes %s to %.15g at edge %d, and it must lie from 0 to %d", number, resource.Name, values[r], edge, resource.Limit)
			return cost
		}
	}
	return cost
}

type evaluation struct {
	values, data []float64
	known        map[*rules.Expr]float64
}

func (e evaluation) of(expr *rules.Expr) float64 {
	if value, known := e.known[expr]; known {
		return value
	}
	var x [3]float64
	for k := range expr.Op.Operands() {
		x[k] = e.of(expr.Operands[k])
	}
	choose := func(condition bool, then, otherwise float64) float64 {
		if condition {
			return then
		}
		return otherwise
	}
	switch expr.Op {
	case rules.OpNumber:
		return expr.Number
	case rules.OpValue:
		return e.values[expr.Index]
	case rules.OpDatum:
		return e.data[expr.Index]
	}
	e.known[expr] = [...]float64{
		rules.OpAdd: x[0] + x[1], rules.OpSubtract: x[0] - x[1], rules.OpMultiply: x[0] * x[1],
		rules.OpDivide: x[0] / x[1], rules.OpFloorDivide: math.Floor(x[0] / x[1]),
		rules.OpMin: min(x[0], x[1]), rules.OpMax: max(x[0], x[1]),
		rules.OpAtMost: choose(x[0] <= x[1], 1, 0), rules.OpBelow: choose(x[0] < x[1], 1, 0), rules.OpWhere: choose(x[0] > 0, x[1], x[2]),
	}[expr.Op]
	return e.known[expr]
}
