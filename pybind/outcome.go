package main

import (
	"scfsolver/core/check"
	"scfsolver/core/solve"
)

type event struct {
	Seconds   float64 `json:"seconds"`
	Stage     string  `json:"stage"`
	Bound     number  `json:"bound"`
	Objective number  `json:"objective"`
	solve.Counts
}

func newEvent(e solve.Event) *event {
	return &event{e.Seconds, e.Stage, number(e.Bound), number(e.Objective), e.Counts}
}

// outcome is what every kind of solve replies.
type outcome struct {
	Status      solve.Status     `json:"status"`
	StopReason  solve.StopReason `json:"stop_reason"`
	Objective   number           `json:"objective"`
	Bound       number           `json:"bound"`
	RootBound   number           `json:"root_bound"`
	Explanation string           `json:"explanation"`
	Stats       solve.Stats      `json:"stats"`
	History     []*event         `json:"history"`
	Warnings    []string         `json:"warnings,omitempty"`
	Fault       *failure         `json:"fault,omitempty"`
}

func newOutcome(r *solve.Result) outcome {
	o := outcome{r.Status, r.StopReason, number(r.Objective), number(r.Bound), number(r.RootBound), r.Explanation, r.Stats, []*event{}, r.Warnings, newFailure(r.Fault)}
	for _, e := range r.History {
		o.History = append(o.History, newEvent(e))
	}
	return o
}

// verdict is what every kind of check replies. A value that was not computed is null.
type verdict struct {
	Violations []string `json:"violations"`
	Objective  *number  `json:"objective"`
	Bound      *number  `json:"bound"`
}

func newVerdict(report *check.Report) verdict {
	return verdict{Violations: append([]string{}, report.Violations...), Objective: new(number(report.Objective))}
}
