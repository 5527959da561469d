// Package crew plans railway crews: it covers a day's driving tasks with legal shifts at least
// cost. It is an ordinary user of the generator and the solver, which know nothing of crews.
// Times and durations are in minutes.
package crew

import (
	"math"
	"slices"

	"scfsolver/core/graph"
)

// Task is a piece of driving that needs exactly one driver.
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
	// MaxShifts is nil for no limit.
	MaxShifts *int32 `json:"max_shifts"`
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
}

// Limits on a Problem.
const (
	// MaxMinutes bounds every time and duration.
	MaxMinutes = 1_000_000
	// MaxCost bounds a group's costs, so that a plan's cost keeps its units.
	MaxCost = 1e9
)

func (g *Group) canDrive(task *Task) bool {
	return !slices.ContainsFunc(task.Skills, func(skill string) bool { return !slices.Contains(g.Skills, skill) })
}

func (g *Group) mostShifts() float64 {
	if g.MaxShifts == nil {
		return math.Inf(1)
	}
	return float64(*g.MaxShifts)
}

func (r *Rules) breakStations() map[string]bool {
	stations := map[string]bool{}
	for _, station := range r.BreakStations {
		stations[station] = true
	}
	return stations
}

// Validate returns an InputError for the first fault in the problem.
func (p *Problem) Validate() error {
	outOfRange := func(minutes int32) bool { return minutes < 0 || minutes > MaxMinutes }
	r := &p.Rules
	if slices.ContainsFunc([]int32{r.SignOn, r.SignOff, r.MaxSpread, r.MaxStretch, r.MinBreak, r.MinTransfer, r.MaxWait}, outOfRange) {
		return graph.Invalid("every duration in the rules must lie from 0 to %d minutes", MaxMinutes)
	}
	if !slices.Contains([]Rides{RideQualified, RideAny, RideNone}, r.Rides) {
		return graph.Invalid("rides must be %q, %q or %q, not %q", RideQualified, RideAny, RideNone, r.Rides)
	}
	tasks, groups := map[string]bool{}, map[string]bool{}
	for _, task := range p.Tasks {
		if outOfRange(task.Departure) || outOfRange(task.Arrival) || task.Arrival < task.Departure {
			return graph.Invalid("task %s: its times must lie from 0 to %d minutes, and in order", task.Name, MaxMinutes)
		}
		if tasks[task.Name] {
			return graph.Invalid("task %s is listed twice", task.Name)
		}
		tasks[task.Name] = true
	}
	for _, group := range p.Groups {
		if !(min(group.ShiftCost, group.MinuteCost, group.mostShifts()) >= 0 && max(group.ShiftCost, group.MinuteCost) <= MaxCost) {
			return graph.Invalid("group %s: its costs must lie from 0 to %g, and max_shifts must not be negative", group.Name, MaxCost)
		}
		if groups[group.Name] {
			return graph.Invalid("group %s is listed twice", group.Name)
		}
		groups[group.Name] = true
	}
	return nil
}
