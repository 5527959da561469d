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
	duty   period
	driven []period
	rests  []takenRest
	// inPiece tells that driving on would continue a piece.
	inPiece bool
	// The costs of travel, changes and rides.
	travelled, changed, ridden float64
}

// replay gives a shift its cost, minutes and activities. It reads only ID, Group, Tasks and Rides, and
// returns nil if one of those is unknown.
func (d *directory) replay(shift Shift, report *check.Report) *timeline {
	g, known := d.groups[shift.Group]
	if !known || len(shift.Tasks) == 0 {
		report.Fail("shift %s has no tasks, or the unknown group %s", shift.ID, shift.Group)
		return nil
	}
	l := &timeline{directory: d, rules: d.agreements[g], report: report}
	l.shift = Shift{ID: shift.ID, Group: shift.Group, Depot: l.rules.Depot, Tasks: shift.Tasks, Rides: shift.Rides, Flow: shift.Flow, Locked: shift.Locked}
	for k, name := range shift.Tasks {
		t, known := d.tasks[name]
		if !known {
			report.Fail("shift %s has the unknown task %s", shift.ID, name)
			return nil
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
	for _, r := range l.readings() {
		if r.room() < 0 {
			l.complain(r)
		}
	}
	return l
}

func (l *timeline) fail(format string, arguments ...any) {
	l.report.Fail("shift %s"+format, append([]any{l.shift.ID}, arguments...)...)
}

func (l *timeline) stay(kind, station string, start, end int32) {
	if start < end {
		l.shift.Activities = append(l.shift.Activities, Activity{Kind: kind, From: station, To: station, Start: start, End: end})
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
	l.shift.Activities = append(l.shift.Activities, Activity{Kind: "travel", From: from, To: to, Start: start, End: start + way.Minutes})
	l.travelled += way.Cost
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
	l.duty = period{start, end}
	l.stay("sign_on", rules.Depot, start, start+rules.SignOn)
	l.move(rules.Depot, first.From, start+rules.SignOn)
	for k, task := range l.legs {
		if k > 0 {
			l.connect(l.legs[k-1], task)
		}
		l.work(task)
	}
	l.stay("sign_off", rules.Depot, l.move(last.To, rules.Depot, last.Arrival), end)
}

func (l *timeline) connect(task, next *Task) {
	rules, ready := l.rules, l.move(task.To, next.From, task.Arrival)
	gap, needed := next.Departure-ready, rules.minTransferAt(next.From)
	if task.Vehicle != "" && task.Vehicle == next.Vehicle && task.To == next.From {
		needed = 0
	} else {
		l.changed, l.inPiece = l.changed+rules.ChangeCost, false
	}
	switch _, joined := l.way(task.To, next.From); {
	case !joined:
		l.fail(": %s arrives at %s, and %s leaves from %s", task.Name, task.To, next.Name, next.From)
	case gap < needed:
		l.fail(" has %d minutes between %s and %s, and min_transfer needs %d", gap, task.Name, next.Name, needed)
	case gap > rules.MaxWait:
		l.fail(" waits %d minutes between %s and %s, and max_wait is %d", gap, task.Name, next.Name, rules.MaxWait)
	}
	kind := rules.kindOf(next.From, gap)
	if kind == nil {
		l.stay("wait", next.From, ready, next.Departure)
		return
	}
	l.rests, l.inPiece = append(l.rests, takenRest{period{ready, next.Departure}, kind, task}), false
	if kind.is(plainBreak) {
		l.stay(plainBreak, next.From, ready, next.Departure)
	} else if gap > 0 {
		l.shift.Activities = append(l.shift.Activities, Activity{"pause", "", next.From, next.From, ready, next.Departure, kind.Name})
	}
}

func (l *timeline) work(task *Task) {
	rides, kind := slices.Contains(l.shift.Rides, task.Name), "drive"
	if rides {
		kind, l.ridden = "ride", l.ridden+l.rules.RideCost*float64(task.Arrival-task.Departure)
	} else if l.driven = append(l.driven, period{task.Departure, task.Arrival}); !l.inPiece {
		l.shift.Pieces++
	}
	l.inPiece = !rides
	l.shift.Activities = append(l.shift.Activities, Activity{kind, task.Name, task.From, task.To, task.Departure, task.Arrival, ""})
	if rides && l.rules.Rides == RideNone {
		l.fail(` rides on %s, and rides = "none"`, task.Name)
	} else if rides && l.unrideable[task.Name] {
		l.fail(" rides on %s, which is not rideable", task.Name)
	}
	if !l.rules.canDrive(task) && (!rides || l.rules.Rides == RideQualified) {
		l.fail(": group %s lacks a skill for %s", l.rules.Name, task.Name)
	}
}

// total gives the shift its minutes and its pay.
func (l *timeline) total() {
	s, rules := &l.shift, l.rules
	s.Spread, s.Work, s.Driving = l.duty.minutes(), l.minutesOf(Work, nil), l.minutesOf(Driving, nil)
	breaks, _ := l.measure(minutesOf.of(plainBreak))
	time := s.Spread - min(breaks, rules.MaxUnpaid)
	for _, r := range l.rests {
		if !r.is(plainBreak) && !r.Paid {
			time -= r.minutes()
		}
	}
	s.Paid, s.Pay = max(time, rules.MinPaid), []PayItem{}
	add := func(item string, minutes, cost float64) {
		if minutes != 0 || cost != 0 {
			s.Pay = append(s.Pay, PayItem{item, minutes, cost + rules.MinuteCost*minutes})
			s.Cost += cost + rules.MinuteCost*minutes
		}
	}
	add("shift", 0, rules.ShiftCost)
	add("time", float64(time), 0)
	add("guarantee", float64(s.Paid-time), 0)
	for _, pay := range rules.Pay {
		value, _ := l.measure(pay.Of)
		if pay.Between != nil {
			value = l.minutesOf(pay.Of, pay.Between)
		}
		if premium := pay.Rate * max(float64(value)-pay.Over, 0); l.matches(pay.When) {
			s.Premium += premium
			add(pay.Name, premium, 0)
		}
	}
	add("travel", 0, l.travelled)
	add("changes", 0, l.changed)
	add("rides", 0, l.ridden)
}
