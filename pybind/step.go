package main

import (
	"context"
	"errors"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/graph"
)

// rule puts each step to Python's function at a place in the list of strategies.
func (j *job) rule(place int) fix.Rule {
	return func(ctx context.Context, step *fix.Step) error {
		edges, sets := step.Size()
		body := map[string]any{
			"place": place, "number": step.Number, "depth": step.Depth, "dead_end": step.DeadEnd,
			"bound": number(step.Bound), "objective": number(step.Objective), "edges": edges, "sets": sets,
		}
		_, err := j.ask(ctx, call{name: "step", body: body, questions: stepQuestions(step)}, nil)
		return err
	}
}

func stepQuestions(step *fix.Step) map[string]question {
	return map[string]question{
		"estimate":       showing(func(out outputs) { put(out, "values", []float64{step.Estimate()}) }),
		"path_flow":      showing(func(out outputs) { put(out, "route_flow", step.PathFlows()) }),
		"paths":          showing(func(out outputs) { putRoutes(out, step.Paths()) }),
		"frozen":         showing(func(out outputs) { putRoutes(out, step.Frozen()) }),
		"incumbent":      showing(func(out outputs) { putRoutes(out, step.Incumbent()) }),
		"incumbent_flow": showing(func(out outputs) { putFlows(out, step.IncumbentFlows()) }),
		"edge_flow":      showing(func(out outputs) { putFlows(out, step.EdgeFlows()) }),
		"set_flow":       showing(func(out outputs) { put(out, "values", step.SetFlows()) }),
		"duals": showing(func(out outputs) {
			duals := step.AllDuals()
			put(out, "values", duals.Sets)
			put(out, "ends", duals.Ends)
			putFlows(out, duals.Edges)
		}),
		"reduced_cost": func(asked payload, out outputs) (any, error) {
			reduced, err := step.ReducedCosts(readRoutes(asked.arrays))
			put(out, "values", reduced)
			return struct{}{}, err
		},

		"round":   acting(func(a action) (any, error) { return step.Round(a.Selection, a.Direction) }),
		"freeze":  acting(func(a action) (any, error) { return step.Freeze(a.Selection, a.Value) }),
		"release": acting(func(a action) (any, error) { return step.Release(a.Selection) }),
		"branch":  acting(func(a action) (any, error) { return step.Branch(a.Selection, a.Direction) }),
		"branch_on_group": acting(func(a action) (any, error) {
			weights := make([]column.EdgeValue, len(a.Edges))
			for i, edge := range a.Edges {
				weights[i] = column.EdgeValue{Edge: edge, Value: a.weights[i]}
			}
			return step.BranchOnGroup(weights, a.Direction)
		}),
		"show_dead_ends": showing(func(outputs) { step.ShowDeadEnds() }),
		"use":            acting(func(a action) (any, error) { return nil, step.Use(a.Name) }),
		"propose": acting(func(a action) (any, error) {
			objective, err := step.Propose(a.Routes)
			var input *graph.InputError
			if err == nil {
				return verdict{Violations: []string{}, Objective: new(number(objective))}, nil
			} else if errors.As(err, &input) {
				return nil, err
			}
			return verdict{Violations: []string{err.Error()}}, nil
		}),
	}
}

// action holds the arguments of whatever a step is asked to do.
type action struct {
	fix.Selection `json:"-"`
	Direction     fix.Direction `json:"direction"`
	Value         float64       `json:"value"`
	Name          string        `json:"name"`
	weights       []float64
}

func acting(act func(action) (any, error)) question {
	return func(asked payload, _ outputs) (any, error) {
		in := asked.arrays
		a := action{Value: math.NaN(), weights: input[float64](in, "weights"), Selection: fix.Selection{
			Paths: input[int64](in, "paths"), Routes: readRoutes(in), Edges: input[int64](in, "edges"), Sets: input[int64](in, "sets"),
		}}
		if err := asked.decode(&a); err != nil {
			return nil, err
		}
		result, err := act(a)
		return map[string]any{"result": result}, err
	}
}
