package main

import (
	"context"

	"scfsolver/core/crew"
	"scfsolver/core/generate"
	"scfsolver/core/solve"
)

// crewRequest serves all operations on a crew problem, each of which reads only some of it.
type crewRequest struct {
	Problem    crew.Problem     `json:"problem"`
	Options    options          `json:"options"`
	Merge      bool             `json:"merge"`
	Graph      generate.Graph   `json:"graph"`
	Locked     []crew.Shift     `json:"locked"`
	Former     *crew.Problem    `json:"former"`
	Previous   []crew.Shift     `json:"previous"`
	ReplanCost float64          `json:"replan_cost"`
	Shifts     []crew.Shift     `json:"shifts"`
	Uncovered  []crew.Uncovered `json:"uncovered"`
	Relaxed    bool             `json:"relaxed"`
}

func solveCrew(ctx context.Context, j *job, request *crewRequest) (any, error) {
	plan, err := crew.Solve(ctx, &request.Problem, crew.Options{
		Options: request.Options.forJob(j), Plain: !request.Merge, Graph: request.Graph, Locked: request.Locked, FormerProblem: request.Former,
		Previous: request.Previous, ReplanCost: request.ReplanCost,
	})
	if err != nil {
		return nil, err
	}
	putWarm(j.outputs, plan.Warm)
	return struct {
		outcome
		Shifts    []crew.Shift     `json:"shifts"`
		Uncovered []crew.Uncovered `json:"uncovered"`
		Rules     []crew.Effect    `json:"rules"`
		Replan    *crew.Replan     `json:"replan,omitempty"`
	}{newOutcome(&plan.Result), plan.Shifts, append([]crew.Uncovered{}, plan.Uncovered...), plan.Effects, plan.Replan}, nil
}

func checkCrew(ctx context.Context, _ *job, request *crewRequest) (any, error) {
	report, err := crew.Check(ctx, &request.Problem, request.Shifts, request.Uncovered, request.Relaxed, solve.Options{}.Workers())
	if err != nil {
		return nil, err
	}
	return newVerdict(report), nil
}

func replayCrew(_ context.Context, _ *job, request *crewRequest) (any, error) {
	shifts, err := crew.Replay(&request.Problem, request.Shifts)
	if err != nil {
		return nil, err
	}
	return map[string]any{"shifts": shifts, "rules": crew.Effects(&request.Problem, shifts)}, nil
}
