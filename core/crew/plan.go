package crew

import "scfsolver/core/solve"

// Shift is one driver's day.
type Shift struct {
	ID    string  `json:"id"`
	Group string  `json:"group"`
	Cost  float64 `json:"cost"`
	// Tasks are in order, driven or ridden. Rides are those of them that are ridden.
	Tasks      []string   `json:"tasks"`
	Rides      []string   `json:"rides"`
	Activities []Activity `json:"activities"`
	// Flow is 1, except in a relaxed plan.
	Flow   float64 `json:"flow"`
	Depot  string  `json:"depot"`
	Locked bool    `json:"locked"`
	// In minutes: from start to end; that less the breaks; the tasks driven; and what is paid for.
	Spread  int32 `json:"spread"`
	Work    int32 `json:"work"`
	Driving int32 `json:"driving"`
	Paid    int32 `json:"paid"`
}

// Activity is a part of a shift. Together they fill it.
type Activity struct {
	// Kind is sign_on, drive, ride, travel, wait, break or sign_off.
	Kind string `json:"kind"`
	// Task is empty unless one is driven or ridden.
	Task  string `json:"task"`
	From  string `json:"origin"`
	To    string `json:"destination"`
	Start int32  `json:"start"`
	End   int32  `json:"end"`
}

// Plan is the outcome of Solve. Objective and bounds leave out the uncovered tasks, unless the
// problem has an UncoveredCost.
type Plan struct {
	solve.Result
	Shifts    []Shift
	Uncovered []Uncovered
}
