package crew

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/generate"
)

// Check judges shifts by replaying the rules on their tasks. It reads only their ID, Group,
// Tasks and Rides, and in a relaxed plan their Flow. A task may be left uncovered only if no legal
// shift can drive it; that one question is answered from the graph.
func Check(ctx context.Context, p *Problem, shifts []Shift, uncovered []Uncovered, relaxed bool, threads int) (*check.Report, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	report := newChecker(p, uncovered, relaxed).check(shifts)
	if len(uncovered) == 0 {
		return report, nil
	}
	m := newModel(p)
	defer m.network.Release()
	if err := m.build(ctx, generate.Options{Threads: threads, Graph: generate.Auto}); err != nil {
		return nil, err
	}
	impossible := namesOf(m.uncovered)
	for _, claim := range uncovered {
		if !impossible[claim.Task] {
			report.Fail("task %s is listed as uncovered, but is not a task that no shift can drive", claim.Task)
		}
	}
	return report, nil
}

func namesOf(uncovered []Uncovered) map[string]bool {
	names := map[string]bool{}
	for _, entry := range uncovered {
		names[entry.Task] = true
	}
	return names
}

// checker shares nothing with the graph, whose faults it exists to catch.
type checker struct {
	*Problem
	relaxed                  bool
	tasks, groups            map[string]int
	uncovered, breakStations map[string]bool
}

func newChecker(p *Problem, uncovered []Uncovered, relaxed bool) *checker {
	c := &checker{p, relaxed, map[string]int{}, map[string]int{}, namesOf(uncovered), p.Rules.breakStations()}
	for t, task := range p.Tasks {
		c.tasks[task.Name] = t
	}
	for g, group := range p.Groups {
		c.groups[group.Name] = g
	}
	return c
}

func (c *checker) check(shifts []Shift) *check.Report {
	report := &check.Report{}
	drivers, used := make([]float64, len(c.Tasks)), make([]float64, len(c.Groups))
	for i := range shifts {
		shift, flow := &shifts[i], 1.0
		if c.relaxed {
			flow = shift.Flow
		}
		g, legs := c.resolve(shift, report)
		if legs == nil {
			continue
		}
		if !(flow >= 0) {
			report.Fail("shift %s has a flow of %g", shift.ID, flow)
		}
		used[g] += flow
		report.Objective += flow * c.checkTimes(shift.ID, &c.Groups[g], legs, report)
		for _, task := range legs {
			if c.checkRole(shift, &c.Groups[g], task, report) {
				drivers[c.tasks[task.Name]] += flow
			}
		}
	}
	surplusAllowed := c.relaxed && c.Rules.Rides != RideNone
	for t, task := range c.Tasks {
		wanted := 1.0
		if c.uncovered[task.Name] {
			wanted = 0
		}
		if math.Abs(drivers[t]-wanted) > check.Tolerance && (!surplusAllowed || drivers[t] < wanted) {
			report.Fail("task %s has %.9g drivers instead of %g", task.Name, drivers[t], wanted)
		}
	}
	for g, group := range c.Groups {
		if used[g] > group.mostShifts()+check.Tolerance {
			report.Fail("group %s has %.9g shifts, and max_shifts is %g", group.Name, used[g], group.mostShifts())
		}
	}
	return report
}

// resolve looks up a shift's names, and returns no tasks if one is unknown.
func (c *checker) resolve(shift *Shift, report *check.Report) (group int, legs []*Task) {
	group, known := c.groups[shift.Group]
	if !known || len(shift.Tasks) == 0 {
		report.Fail("shift %s has no tasks, or the unknown group %s", shift.ID, shift.Group)
		return 0, nil
	}
	for _, name := range shift.Tasks {
		t, known := c.tasks[name]
		if !known {
			report.Fail("shift %s has the unknown task %s", shift.ID, name)
			return 0, nil
		}
		legs = append(legs, &c.Tasks[t])
	}
	for _, name := range shift.Rides {
		if !slices.Contains(shift.Tasks, name) {
			report.Fail("shift %s rides on %s, which is not among its tasks", shift.ID, name)
		}
	}
	return group, legs
}

// checkRole tells whether the shift drives the task.
func (c *checker) checkRole(shift *Shift, group *Group, task *Task, report *check.Report) bool {
	rides := slices.Contains(shift.Rides, task.Name)
	if rides && c.Rules.Rides == RideNone {
		report.Fail(`shift %s rides on %s, and rides = "none"`, shift.ID, task.Name)
	}
	if !group.canDrive(task) && (!rides || c.Rules.Rides == RideQualified) {
		report.Fail("shift %s: group %s lacks a skill for %s", shift.ID, group.Name, task.Name)
	}
	return !rides
}

// checkTimes returns the shift's cost.
func (c *checker) checkTimes(id string, group *Group, legs []*Task, report *check.Report) float64 {
	rules, first, last := &c.Rules, legs[0], legs[len(legs)-1]
	if first.From != group.Depot || last.To != group.Depot {
		report.Fail("shift %s runs from %s to %s, and its depot is %s", id, first.From, last.To, group.Depot)
	}
	start, end := first.Departure-rules.SignOn, last.Arrival+rules.SignOff
	if end-start > rules.MaxSpread {
		report.Fail("shift %s lasts %d minutes, and max_spread is %d", id, end-start, rules.MaxSpread)
	}
	rested := start
	endStretch := func(at int32, after *Task) {
		if at-rested > rules.MaxStretch {
			report.Fail("shift %s works %d minutes without a break up to %s, and max_stretch is %d", id, at-rested, after.Name, rules.MaxStretch)
		}
	}
	for k, next := range legs[1:] {
		task := legs[k]
		gap, needed := next.Departure-task.Arrival, rules.MinTransfer
		if task.Vehicle != "" && task.Vehicle == next.Vehicle {
			needed = 0
		}
		switch {
		case task.To != next.From:
			report.Fail("shift %s: %s arrives at %s, and %s leaves from %s", id, task.Name, task.To, next.Name, next.From)
		case gap < needed:
			report.Fail("shift %s has %d minutes between %s and %s, and min_transfer needs %d", id, gap, task.Name, next.Name, needed)
		case gap > rules.MaxWait:
			report.Fail("shift %s waits %d minutes between %s and %s, and max_wait is %d", id, gap, task.Name, next.Name, rules.MaxWait)
		}
		if gap >= rules.MinBreak && c.breakStations[task.To] {
			endStretch(task.Arrival, task)
			rested = next.Departure
		}
	}
	endStretch(end, last)
	return group.ShiftCost + group.MinuteCost*float64(end-start)
}
