package crew

import (
	"context"
	"fmt"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/graph"
)

// Check judges shifts by replaying the rules on their tasks. It reads only their ID, Group,
// Tasks and Rides, and in a relaxed plan their Flow. Without an UncoveredCost, a task may be left
// uncovered only if no legal shift can drive it; that one question is answered from the graph.
// A nil list of uncovered tasks stands for whichever those are.
func Check(ctx context.Context, p *Problem, shifts []Shift, uncovered []Uncovered, relaxed bool, threads int) (*check.Report, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	d := newDirectory(p)
	report := d.check(shifts, uncovered, relaxed)
	if p.UncoveredCost != nil || len(uncovered) == 0 && (uncovered != nil || report.Err() == nil) {
		return report, nil
	}
	excused, err := impossibleIn(ctx, p, threads)
	if err != nil {
		return nil, err
	}
	if uncovered == nil {
		return d.check(shifts, excused, relaxed), nil
	}
	impossible := namesOf(excused)
	for _, claim := range uncovered {
		if !impossible[claim.Task] {
			report.Fail("task %s is listed as uncovered, but is not a task that no shift can drive", claim.Task)
		}
	}
	return report, nil
}

// Replay returns shifts with their costs, minutes and activities, whether they are legal or not.
// It reads what Check does. An unknown name is an InputError.
func Replay(p *Problem, shifts []Shift) ([]Shift, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	d, replayed := newDirectory(p), []Shift{}
	for _, shift := range shifts {
		report := &check.Report{}
		l := d.replay(shift, report)
		if l == nil {
			return nil, graph.Invalid("%s", report.Violations[len(report.Violations)-1])
		}
		replayed = append(replayed, l.shift)
	}
	return replayed, nil
}

func namesOf(uncovered []Uncovered) map[string]bool {
	names := map[string]bool{}
	for _, entry := range uncovered {
		names[entry.Task] = true
	}
	return names
}

// tally is what shifts add up to: the drivers of each task, and the shifts and work of each group.
type tally struct {
	drivers, shifts, work []float64
	// matching is by group and share.
	matching [][]float64
}

// tally replays shifts, and adds their cost to the report.
func (d *directory) tally(shifts []Shift, relaxed bool, report *check.Report) tally {
	sums := tally{make([]float64, len(d.Tasks)), make([]float64, len(d.Groups)), make([]float64, len(d.Groups)), nil}
	for range d.Groups {
		sums.matching = append(sums.matching, make([]float64, len(d.Shares)))
	}
	for _, given := range shifts {
		l := d.replay(given, report)
		if l == nil {
			continue
		}
		shift := &l.shift
		if !relaxed {
			shift.Flow = 1
		} else if !(shift.Flow >= 0) {
			report.Fail("shift %s has a flow of %g", shift.ID, shift.Flow)
		}
		g := d.groups[shift.Group]
		sums.shifts[g], sums.work[g] = sums.shifts[g]+shift.Flow, sums.work[g]+shift.Flow*float64(shift.Work)
		report.Objective += shift.Flow * shift.Cost
		for k, share := range d.Shares {
			if l.matches(share.When) {
				sums.matching[g][k] += shift.Flow
			}
		}
		for _, name := range shift.Tasks {
			if !slices.Contains(shift.Rides, name) {
				sums.drivers[d.tasks[name]] += shift.Flow
			}
		}
	}
	return sums
}

func (d *directory) check(shifts []Shift, uncovered []Uncovered, relaxed bool) *check.Report {
	report := &check.Report{}
	d.checkTally(d.tally(shifts, relaxed, report), uncovered, relaxed, report)
	return report
}

// checkTally holds the sums against the tasks and the groups, and adds what missing and surplus drivers cost.
func (d *directory) checkTally(sums tally, uncovered []Uncovered, relaxed bool, report *check.Report) {
	listed := namesOf(uncovered)
	rideCost, surplusRides := d.surplusRides()
	for t, drivers := range sums.drivers {
		task := &d.Tasks[t]
		wanted := float64(d.driversOf(task))
		switch lack := wanted - drivers; {
		case d.UncoveredCost != nil && lack > 0 && (uncovered == nil || listed[task.Name] || lack <= check.Tolerance):
			report.Objective += *d.UncoveredCost * lack
		case d.UncoveredCost != nil && listed[task.Name]:
			report.Fail("task %s is listed as uncovered, and lacks no driver", task.Name)
		case listed[task.Name] && drivers > check.Tolerance:
			report.Fail("task %s has %.9g drivers instead of 0", task.Name, drivers)
		case listed[task.Name]:
		case lack < 0 && relaxed && surplusRides && !d.unrideable[task.Name]:
			report.Objective -= lack * rideCost * float64(task.Arrival-task.Departure)
		case max(lack, -lack) > check.Tolerance:
			report.Fail("task %s has %.9g drivers instead of %g", task.Name, drivers, wanted)
		}
	}
	for _, q := range d.quotas {
		matching, count := q.sums(sums)
		tolerance, verb, where := slack*count, "needs", ""
		if relaxed {
			tolerance += check.Tolerance
		}
		if q.isMax {
			verb = "allows"
		}
		if q.scope != "" {
			where = fmt.Sprintf(" of %s %s", d.Shares[q.share].Per, q.scope)
		}
		if q.excess(matching, count) > percent*tolerance {
			report.Fail("%.9g of the %.9g shifts%s match rule '%s', which is %.4g%%; it %s %.7g%%", matching, count, where, d.shareTitle(q.share), percent*matching/count, verb, percent*q.fraction)
		}
	}
	for g, group := range d.Groups {
		count := sums.shifts[g]
		if count > group.mostShifts()+check.Tolerance {
			report.Fail("group %s has %.9g shifts, and max_shifts is %g", group.Name, count, group.mostShifts())
		}
		if least := orZero(group.MinShifts); count < float64(least)-check.Tolerance {
			report.Fail("group %s has %.9g shifts, and min_shifts is %d", group.Name, count, least)
		}
		if most := group.MaxAverageWork; most != nil && sums.work[g] > *most*count+check.Tolerance*max(*most, 1) {
			report.Fail("group %s works %.9g minutes a shift, and max_average_work is %g", group.Name, sums.work[g]/count, *most)
		}
	}
}
