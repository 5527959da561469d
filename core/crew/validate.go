package crew

import (
	"cmp"
	"maps"
	"slices"

	"scfsolver/core/graph"
)

// Limits on a Problem.
const (
	// MaxMinutes bounds every time and duration.
	MaxMinutes = 1_000_000
	// MaxCost bounds every cost, so that a plan's cost keeps its units.
	MaxCost = 1e9
	// MaxDrivers bounds the crew of a task.
	MaxDrivers = 100
	// MaxIdleShifts bounds how many more shifts min_shifts may ask for than the tasks need drivers.
	MaxIdleShifts = 10_000
)

func inRange(minutes ...int32) bool {
	return !slices.ContainsFunc(minutes, func(m int32) bool { return m < 0 || m > MaxMinutes })
}

func affordable(costs ...float64) bool {
	return !slices.ContainsFunc(costs, func(cost float64) bool { return !(cost >= 0 && cost <= MaxCost) })
}

// Validate returns an InputError for the first fault in the problem.
func (p *Problem) Validate() error {
	return cmp.Or(validateRules(&p.Rules, &p.Extras), p.validateTasks(), p.validateGroups(), p.validatePlaces(), p.validateTables())
}

func validateRules(r *Rules, e *Extras) error {
	durations := []int32{r.SignOn, r.SignOff, r.MaxSpread, r.MaxStretch, r.MinBreak, r.MinTransfer, r.MaxWait,
		orZero(e.MaxDriving), orZero(e.MaxWork), e.MinSpread, e.MaxUnpaid, e.MinPaid, e.MaxNightSpread}
	for _, rule := range e.BreakTotals {
		durations = append(durations, rule.WorkOver, rule.Total)
	}
	switch night := e.Night; {
	case !inRange(durations...):
		return graph.Invalid("every duration in the rules must lie from 0 to %d minutes", MaxMinutes)
	case !slices.Contains([]Rides{RideQualified, RideAny, RideNone}, r.Rides):
		return graph.Invalid("rides must be %q, %q or %q, not %q", RideQualified, RideAny, RideNone, r.Rides)
	case !affordable(e.ChangeCost, e.RideCost):
		return graph.Invalid("change_cost and ride_cost must lie from 0 to %g", MaxCost)
	case night != nil && (night[0] == night[1] || min(night[0], night[1]) < 0 || max(night[0], night[1]) >= minutesPerDay):
		return graph.Invalid("night must be two different minutes of the day")
	}
	return nil
}

func (p *Problem) validateTasks() error {
	names := map[string]bool{}
	for _, task := range p.Tasks {
		switch drivers := p.driversOf(&task); {
		case !inRange(task.Departure, task.Arrival) || task.Arrival < task.Departure:
			return graph.Invalid("task %s: its times must lie from 0 to %d minutes, and in order", task.Name, MaxMinutes)
		case drivers < 0 || drivers > MaxDrivers:
			return graph.Invalid("task %s: drivers must lie from 0 to %d", task.Name, MaxDrivers)
		case names[task.Name]:
			return graph.Invalid("task %s is listed twice", task.Name)
		}
		names[task.Name] = true
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(p.Drivers)), p.Unrideable) {
		if !names[name] {
			return graph.Invalid("task %s has drivers or is unrideable, but does not exist", name)
		}
	}
	if !affordable(orZero(p.UncoveredCost)) {
		return graph.Invalid("uncovered_cost must lie from 0 to %g", MaxCost)
	}
	return nil
}

func (p *Problem) validateGroups() error {
	names, spare := map[string]bool{}, MaxIdleShifts
	for t := range p.Tasks {
		spare += int(p.driversOf(&p.Tasks[t]))
	}
	for _, group := range p.Groups {
		switch least, average := float64(orZero(group.MinShifts)), orZero(group.MaxAverageWork); {
		case !affordable(group.ShiftCost, group.MinuteCost) || group.mostShifts() < 0:
			return graph.Invalid("group %s: its costs must lie from 0 to %g, and max_shifts must not be negative", group.Name, MaxCost)
		case least < 0 || least > min(group.mostShifts(), MaxMinutes) || !(average >= 0 && average <= MaxMinutes):
			return graph.Invalid("group %s: min_shifts and max_average_work must lie from 0 to %d, and min_shifts not above max_shifts", group.Name, MaxMinutes)
		case names[group.Name]:
			return graph.Invalid("group %s is listed twice", group.Name)
		}
		if err := validateRules(cmp.Or(group.Rules, &p.Rules), cmp.Or(group.Extras, &p.Extras)); err != nil {
			return graph.Invalid("group %s: %v", group.Name, err)
		}
		if names[group.Name], spare = true, spare-int(orZero(group.MinShifts)); spare < 0 {
			return graph.Invalid("group %s: with its min_shifts of %d, the groups ask for over %d more shifts than the tasks need drivers", group.Name, *group.MinShifts, MaxIdleShifts)
		}
	}
	return nil
}

func (p *Problem) validatePlaces() error {
	for _, name := range slices.Sorted(maps.Keys(p.Stations)) {
		if s := p.Stations[name]; !inRange(orZero(s.MinTransfer), orZero(s.SignOn), orZero(s.SignOff)) {
			return graph.Invalid("station %s: its durations must lie from 0 to %d minutes", name, MaxMinutes)
		}
	}
	ways := map[[2]string]bool{}
	for _, way := range p.Travel {
		pair := [2]string{way.From, way.To}
		if way.From == way.To || ways[pair] || !inRange(way.Minutes) || !affordable(way.Cost) {
			return graph.Invalid("travel from %s to %s must join two stations, be listed once, and have minutes and cost from 0 up", way.From, way.To)
		}
		ways[pair] = true
	}
	return nil
}
