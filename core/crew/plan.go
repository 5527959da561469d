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
	// In minutes: from start to end; that less the breaks and pauses that are no work; the tasks driven; and what is paid for.
	Spread  int32 `json:"spread"`
	Work    int32 `json:"work"`
	Driving int32 `json:"driving"`
	Paid    int32 `json:"paid"`
	// Pieces is the number of runs of tasks that are driven on one vehicle, without a break or pause.
	Pieces int32 `json:"pieces"`
	// Premium is the minutes that Pay rules add to Paid.
	Premium float64 `json:"premium"`
	// Pay adds up to the cost.
	Pay []PayItem `json:"pay"`

	// kept marks a shift of the previous plan that is unchanged.
	kept bool
}

// PayItem is a part of a shift's cost, with the paid minutes that it is for.
type PayItem struct {
	// Item is shift, time, guarantee, the name of a Pay rule, travel, changes or rides.
	Item    string  `json:"item"`
	Minutes float64 `json:"minutes"`
	Cost    float64 `json:"cost"`
}

// Activity is a part of a shift. Together they fill it.
type Activity struct {
	// Kind is sign_on, drive, ride, travel, wait, break, pause or sign_off.
	Kind string `json:"kind"`
	// Task is empty unless one is driven or ridden.
	Task  string `json:"task"`
	From  string `json:"origin"`
	To    string `json:"destination"`
	Start int32  `json:"start"`
	End   int32  `json:"end"`
	// Pause is the name of a pause.
	Pause string `json:"pause,omitempty"`
}

// Plan is the outcome of Solve. Objective and bounds leave out the uncovered tasks, unless the
// problem has an UncoveredCost.
type Plan struct {
	solve.Result
	Shifts    []Shift
	Uncovered []Uncovered
	Effects   []Effect
	// Replan is nil without a ReplanCost.
	Replan *Replan
}
