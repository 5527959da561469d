// Package crew plans railway crews: it covers a day's driving tasks with legal shifts at least
// cost. It is an ordinary user of the generator and the solver, which know nothing of crews.
// Times and durations are in minutes.
package crew

import (
	"cmp"
	"math"
	"slices"
)

// Task is a piece of driving that needs exactly one driver, unless Problem.Drivers says otherwise.
type Task struct {
	Name string `json:"name"`
	// Vehicle is empty if it matches no other task's.
	Vehicle   string `json:"vehicle"`
	From      string `json:"origin"`
	To        string `json:"destination"`
	Departure int32  `json:"departure"`
	Arrival   int32  `json:"arrival"`
	// Skills are all required of the driver.
	Skills []string `json:"skills"`
}

// Group is a set of interchangeable drivers at one depot.
type Group struct {
	Name       string   `json:"name"`
	Depot      string   `json:"depot"`
	Skills     []string `json:"skills"`
	ShiftCost  float64  `json:"shift_cost"`
	MinuteCost float64  `json:"minute_cost"`
	// These three are nil for no limit.
	MaxShifts      *int32   `json:"max_shifts"`
	MinShifts      *int32   `json:"min_shifts"`
	MaxAverageWork *float64 `json:"max_average_work"`
	// Rules and Extras, if set, replace the problem's for this group.
	Rules  *Rules  `json:"rules"`
	Extras *Extras `json:"extras"`
}

// Rides says on which tasks a driver may travel as a passenger.
type Rides string

// The values of Rides.
const (
	RideQualified Rides = "qualified"
	RideAny       Rides = "any"
	RideNone      Rides = "none"
)

// Rules is the labour agreement; docs/crew.md defines each rule.
type Rules struct {
	SignOn        int32    `json:"sign_on"`
	SignOff       int32    `json:"sign_off"`
	MaxSpread     int32    `json:"max_spread"`
	MaxStretch    int32    `json:"max_stretch"`
	MinBreak      int32    `json:"min_break"`
	MinTransfer   int32    `json:"min_transfer"`
	MaxWait       int32    `json:"max_wait"`
	BreakStations []string `json:"break_stations"`
	Rides         Rides    `json:"rides"`
}

// Problem is one day's crew scheduling.
type Problem struct {
	Tasks  []Task  `json:"tasks"`
	Groups []Group `json:"groups"`
	Rules  Rules   `json:"rules"`

	// The rest is optional.
	Extras   Extras             `json:"extras"`
	Stations map[string]Station `json:"stations"`
	Travel   []Travel           `json:"travel"`
	// Drivers has, by name, the tasks that do not need one driver. Unrideable ones take no passengers.
	Drivers    map[string]int32 `json:"drivers"`
	Unrideable []string         `json:"unrideable"`
	// UncoveredCost, if set, lets a task go without a driver at this cost.
	UncoveredCost *float64 `json:"uncovered_cost"`
	Shares        []Share  `json:"share,omitempty"`
}

func (g *Group) canDrive(task *Task) bool {
	return !slices.ContainsFunc(task.Skills, func(skill string) bool { return !slices.Contains(g.Skills, skill) })
}

func (g *Group) mostShifts() float64 {
	if g.MaxShifts == nil {
		return math.Inf(1)
	}
	return float64(*g.MaxShifts)
}

// orZero reads an optional value.
func orZero[T any](value *T) T { return *cmp.Or(value, new(T)) }
