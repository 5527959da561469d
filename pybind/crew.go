package main

import (
	"context"

	"scfsolver/core/crew"
	"scfsolver/core/generate"
	"scfsolver/core/solve"
)

func solveCrew(ctx context.Context, j *job) (any, error) {
	var request struct {
		Problem crew.Problem   `json:"problem"`
		Options options        `json:"options"`
		Merge   bool           `json:"merge"`
		Graph   generate.Graph `json:"graph"`
		Locked  []crew.Shift   `json:"locked"`
		Former  *crew.Problem  `json:"former"`
	}
	if err := j.decode(&request); err != nil {
		return nil, err
	}
	plan, err := crew.Solve(ctx, &request.Problem, crew.Options{
		Options: request.Options.forJob(j), Plain: !request.Merge, Graph: request.Graph, Locked: request.Locked, FormerProblem: request.Former,
	})
	if err != nil {
		return nil, err
	}
	return struct {
		outcome
		Shifts    []crew.Shift     `json:"shifts"`
		Uncovered []crew.Uncovered `json:"uncovered"`
	}{newOutcome(&plan.Result), plan.Shifts, append([]crew.Uncovered{}, plan.Uncovered...)}, nil
}

func checkCrew(ctx context.Context, j *job) (any, error) {
	var request struct {
		Problem   crew.Problem     `json:"problem"`
		Shifts    []crew.Shift     `json:"shifts"`
		Uncovered []crew.Uncovered `json:"uncovered"`
		Relaxed   bool             `json:"relaxed"`
	}
	if err := j.decode(&request); err != nil {
		return nil, err
	}
	report, err := crew.Check(ctx, &request.Problem, request.Shifts, request.Uncovered, request.Relaxed, solve.Options{}.Workers())
	if err != nil {
		return nil, err
	}
	return newVerdict(report), nil
}

func replayCrew(_ context.Context, j *job) (any, error) {
	var request struct {
		Problem crew.Problem `json:"problem"`
		Shifts  []crew.Shift `json:"shifts"`
	}
	if err := j.decode(&request); err != nil {
		return nil, err
	}
	shifts, err := crew.Replay(&request.Problem, request.Shifts)
	return map[string]any{"shifts": shifts}, err
}
