package crew

import (
	"slices"

	"scfsolver/core/check"
)

// timeline lays a shift's tasks out in time, and notes each rule that the shift breaks. It shares
// nothing with the graph, whose faults it exists to catch.
type timeline struct {
	*directory
	rules  *agreement
	shift  Shift
	legs   []*Task
	report *check.Report
	// rested is when the last break ended, and extra the cost of travel, changes and rides.
	rested int32
	extra  float64
}

// replay returns a shift with its cost, minutes and activities. It reads only ID, Group, Tasks and
// Rides, and returns false if one of those is unknown.
func (d *directory) replay(shift Shift, report *check.Report) (Shift, bool) {
	g, known := d.groups[shift.Group]
	if !known || len(shift.Tasks) == 0 {
		report.Fail("shift %s has no tasks, or the unknown group %s", shift.ID, shift.Group)
		return shift, false
	}
	l := timeline{directory: d, rules: d.agreements[g], report: report}
	l.shift = Shift{ID: shift.ID, Group: shift.Group, Depot: l.rules.Depot, Tasks: shift.Tasks, Rides: shift.Rides, Flow: shift.Flow, Locked: shift.Locked}
	for k, name := range shift.Tasks {
		t, known := d.tasks[name]
		if !known {
			report.Fail("shift %s has the unknown task %s", shift.ID, name)
			return shift, false
		}
		if l.legs = append(l.legs, &d.Tasks[t]); slices.Contains(shift.Tasks[:k], name) {
			report.Fail("shift %s has the task %s twice", shift.ID, name)
		}
	}
	for _, name := range shift.Rides {
		if !slices.Contains(shift.Tasks, name) {
			report.Fail("shift %s rides on %s, which is not among its tasks", shift.ID, name)
		}
	}
	l.layOut()
	l.total()
	return l.shift, true
}

func (l *timeline) fail(format string, arguments ...any) {
	l.report.Fail("shift %s"+format, append([]any{l.shift.ID}, arguments...)...)
}

func (l *timeline) stay(kind, station string, start, end int32) {
	if start < end {
		l.shift.Activities = append(l.shift.Activities, Activity{kind, "", station, station, start, end})
	}
}

// way returns the minutes from one station to another, and false if no travel joins them.
func (l *timeline) way(from, to string) (int32, bool) {
	if way := l.travel[[2]string{from, to}]; way != nil {
		return way.Minutes, true
	}
	return 0, from == to
}

// move travels, if that is possible and needed, and returns when it arrives.
func (l *timeline) move(from, to string, start int32) int32 {
	way := l.travel[[2]string{from, to}]
	if way == nil {
		return start
	}
	l.shift.Activities, l.extra = append(l.shift.Activities, Activity{"travel", "", from, to, start, start + way.Minutes}), l.extra+way.Cost
	return start + way.Minutes
}

func (l *timeline) layOut() {
	rules, first, last := l.rules, l.legs[0], l.legs[len(l.legs)-1]
	there, leaves := l.way(rules.Depot, first.From)
	back, returns := l.way(last.To, rules.Depot)
	if !leaves || !returns {
		l.fail(" runs from %s to %s, and its depot is %s", first.From, last.To, rules.Depot)
	}
	start, end := first.Departure-there-rules.SignOn, last.Arrival+back+rules.SignOff
	if l.shift.Spread = end - start; l.shift.Spread > rules.MaxSpread {
		l.fail(" lasts %d minutes, and max_spread is %d", l.shift.Spread, rules.MaxSpread)
	}
	if rules.Night != nil && l.shift.Spread > rules.MaxNightSpread && touches(*rules.Night, start, end) {
		l.fail(" lasts %d minutes and touches the night, and max_night_spread is %d", l.shift.Spread, rules.MaxNightSpread)
	}
	l.rested = start
	l.stay("sign_on", rules.Depot, start, start+rules.SignOn)
	l.move(rules.Depot, first.From, start+rules.SignOn)
	for k, task := range l.legs {
		if k > 0 {
			l.connect(l.legs[k-1], task)
		}
		l.work(task)
	}
	l.stay("sign_off", rules.Depot, l.move(last.To, rules.Depot, last.Arrival), end)
	l.endStretch(end, last)
}

// touches tells whether some minute from start up to end lies in the night.
func touches(night [2]int32, start, end int32) bool {
	sinceDusk := func(minute int32) int32 { return ((minute-night[0])%minutesPerDay + minutesPerDay) % minutesPerDay }
	return sinceDusk(start) < sinceDusk(night[1]) || sinceDusk(start)+end-start > minutesPerDay
}

func (l *timeline) connect(task, next *Task) {
	rules, ready := l.rules, l.move(task.To, next.From, task.Arrival)
	gap, needed := next.Departure-ready, rules.minTransferAt(next.From)
	if task.Vehicle != "" && task.Vehicle == next.Vehicle && task.To == next.From {
		needed = 0
	} else {
		l.extra += rules.ChangeCost
	}
	switch _, joined := l.way(task.To, next.From); {
	case !joined:
		l.fail(": %s arrives at %s, and %s leaves from %s", task.Name, task.To, next.Name, next.From)
	case gap < needed:
		l.fail(" has %d minutes between %s and %s, and min_transfer needs %d", gap, task.Name, next.Name, needed)
	case gap > rules.MaxWait:
		l.fail(" waits %d minutes between %s and %s, and max_wait is %d", gap, task.Name, next.Name, rules.MaxWait)
	}
	if gap < rules.MinBreak || !rules.breaksAt[next.From] {
		l.stay("wait", next.From, ready, next.Departure)
		return
	}
	l.endStretch(ready, task)
	l.stay("break", next.From, ready, next.Departure)
	l.rested = next.Departure
}

func (l *timeline) endStretch(at int32, after *Task) {
	if at-l.rested > l.rules.MaxStretch {
		l.fail(" works %d minutes without a break up to %s, and max_stretch is %d", at-l.rested, after.Name, l.rules.MaxStretch)
	}
}

func (l *timeline) work(task *Task) {
	rides, kind := slices.Contains(l.shift.Rides, task.Name), "drive"
	if rides {
		kind, l.extra = "ride", l.extra+l.rules.RideCost*float64(task.Arrival-task.Departure)
	} else {
		l.shift.Driving += task.Arrival - task.Departure
	}
	l.shift.Activities = append(l.shift.Activities, Activity{kind, task.Name, task.From, task.To, task.Departure, task.Arrival})
	if rides && l.rules.Rides == RideNone {
		l.fail(` rides on %s, and rides = "none"`, task.Name)
	} else if rides && l.unrideable[task.Name] {
		l.fail(" rides on %s, which is not rideable", task.Name)
	}
	if !l.rules.canDrive(task) && (!rides || l.rules.Rides == RideQualified) {
		l.fail(": group %s lacks a skill for %s", l.rules.Name, task.Name)
	}
}

func (l *timeline) total() {
	s, rules, breaks := &l.shift, l.rules, int32(0)
	for _, activity := range s.Activities {
		if activity.Kind == "break" {
			breaks += activity.End - activity.Start
		}
	}
	s.Work, s.Paid = s.Spread-breaks, max(s.Spread-min(breaks, rules.MaxUnpaid), rules.MinPaid)
	s.Cost = rules.ShiftCost + rules.MinuteCost*float64(s.Paid) + l.extra
	if s.Spread < rules.MinSpread {
		l.fail(" lasts %d minutes, and min_spread is %d", s.Spread, rules.MinSpread)
	}
	if rules.MaxDriving != nil && s.Driving > *rules.MaxDriving {
		l.fail(" drives %d minutes, and max_driving is %d", s.Driving, *rules.MaxDriving)
	}
	if rules.MaxWork != nil && s.Work > *rules.MaxWork {
		l.fail(" works %d minutes, and max_work is %d", s.Work, *rules.MaxWork)
	}
	for _, rule := range rules.BreakTotals {
		if s.Work > rule.WorkOver && breaks < rule.Total {
			l.fail(" works %d minutes with %d of breaks, and break_totals needs %d above %d", s.Work, breaks, rule.Total, rule.WorkOver)
		}
	}
}
