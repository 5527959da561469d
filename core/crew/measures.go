package crew

import (
	"fmt"
	"math"
	"slices"
)

// This file is the checker's reading of the tables. It works on a timeline's times, and shares nothing
// with the counters that the graph carries.

type period struct{ start, end int32 }

func (p period) minutes() int32 { return p.end - p.start }

// within returns the minutes of a period that lie in a window, which may be nil for all.
func (p period) within(window *Window) (minutes int32) {
	if window == nil {
		return p.minutes()
	}
	opens, closes := window[0], window[1]
	if closes <= opens {
		closes += minutesPerDay
	}
	for day := (p.start/minutesPerDay - 2) * minutesPerDay; day < p.end; day += minutesPerDay {
		minutes += max(min(p.end, day+closes)-max(p.start, day+opens), 0)
	}
	return minutes
}

// takenRest is a break or a pause in a shift.
type takenRest struct {
	period
	*Pause
	after *Task
}

// periods returns when a shift is on duty, works, or drives.
func (l *timeline) periods(of Measure) []period {
	if of == Driving {
		return l.driven
	}
	periods := []period{l.duty}
	for _, r := range l.rests {
		if of == Work && !r.Work {
			periods[len(periods)-1].end = r.start
			periods = append(periods, period{r.end, l.duty.end})
		}
	}
	return periods
}

func (l *timeline) minutesOf(of Measure, window *Window) (minutes int32) {
	for _, p := range l.periods(of) {
		minutes += p.within(window)
	}
	return minutes
}

// measure returns 0 and false for the time before or after a rest that the shift lacks.
func (l *timeline) measure(m Measure) (value int32, has bool) {
	what, kind := m.split()
	switch what {
	case Spread, Work, Driving:
		return l.minutesOf(m, nil), true
	case Start:
		return l.duty.start, true
	case End:
		return l.duty.end, true
	case Pieces:
		return l.shift.Pieces, true
	}
	for _, r := range l.rests {
		switch {
		case !r.is(kind):
			continue
		case what == countOf:
			value++
		case what == minutesOf:
			value += r.minutes()
		case what == beforeOf:
			return r.start - l.duty.start, true
		default:
			value = l.duty.end - r.end
		}
		has = true
	}
	return value, has || !m.needsRest()
}

func (l *timeline) matches(when When) bool {
	for of, ends := range when {
		value, has := l.measure(of)
		if !has || ends[0] != nil && float64(value) < *ends[0] || ends[1] != nil && float64(value) > *ends[1] {
			return false
		}
	}
	return true
}

// longestRun returns the most that a clock comes to, and the task after which it does.
func (l *timeline) longestRun(clock *Clock) (most int32, after *Task) {
	since, taken, counted := l.duty.start, make([]int, len(clock.Reset)), l.periods(clock.Of)
	endRun := func(at int32, last *Task) {
		run := int32(0)
		for _, p := range counted {
			run += max(min(p.end, at)-max(p.start, since), 0)
		}
		if run > most || after == nil {
			most, after = run, last
		}
	}
	for _, r := range l.rests {
		complete := false
		for k, lengths := range clock.Reset {
			if r.minutes() >= lengths[taken[k]] {
				taken[k]++
			}
			complete = complete || taken[k] == len(lengths)
		}
		if complete {
			endRun(r.start, r.after)
			since = r.end
			clear(taken)
		}
	}
	endRun(l.duty.end, l.legs[len(l.legs)-1])
	return most, after
}

// ruleBound is one bound of a rule on each shift.
type ruleBound struct {
	rule         string
	isKey, isMax bool
	of           Measure
	written      float64
}

const nightRule = "max_night_spread"

// judgedBound is a ruleBound with its rule: a limit, a clock, or neither for the night's.
type judgedBound struct {
	ruleBound
	limit *Limit
	clock *Clock
}

func (a *agreement) judgedBounds() (all []judgedBound) {
	for k, limit := range a.limits {
		for side, bound := range []*float64{limit.Min, limit.Max} {
			if bound != nil {
				all = append(all, judgedBound{ruleBound{limit.Name, limit.isKey, side == 1, limit.Of, *bound}, &a.limits[k].Limit, nil})
			}
		}
	}
	if a.Night != nil {
		all = append(all, judgedBound{ruleBound: ruleBound{nightRule, true, true, Spread, float64(a.MaxNightSpread)}})
	}
	for k, clock := range a.clocks {
		all = append(all, judgedBound{ruleBound{clock.Name, clock.isKey, true, clock.Of, float64(clock.Max)}, nil, &a.clocks[k].Clock})
	}
	return all
}

// reading is a shift's value under the bound with some number, which is multiplied by a unit.
type reading struct {
	*judgedBound
	number      int
	value, unit int32
	// upTo is the task with which a clock's longest run ends.
	upTo *Task
}

func (r reading) allowed() float64 { return r.written * float64(r.unit) }

// room is negative if the rule is broken.
func (r reading) room() float64 {
	if r.isMax {
		return r.allowed() - float64(r.value) + slack
	}
	return float64(r.value) - r.allowed() + slack
}

// readings has the bounds that apply to the shift.
func (l *timeline) readings() (all []reading) {
	for k := range l.rules.bounds {
		r, applies := reading{judgedBound: &l.rules.bounds[k], number: k, unit: 1}, true
		switch {
		case r.clock != nil:
			r.value, r.upTo = l.longestRun(r.clock)
		case r.limit != nil:
			r.value, applies = l.measure(r.of)
			if applies = applies && l.matches(r.limit.When); r.limit.Per != "" {
				r.unit, _ = l.measure(r.limit.Per)
			}
		default:
			r.value, applies = l.duty.minutes(), l.duty.within((*Window)(l.rules.Night)) > 0
		}
		if applies {
			all = append(all, r)
		}
	}
	return all
}

// complain says how a shift breaks a rule.
func (l *timeline) complain(r reading) {
	fact, verb, allowed := says(r.of, r.value), "needs", fmt.Sprintf("%.7g", r.allowed())
	if r.isMax {
		verb = "allows"
	}
	if r.of == Start || r.of == End {
		if allowed = clock(int32(math.Ceil(r.allowed()))) + " at the earliest"; r.isMax {
			allowed = clock(int32(math.Floor(r.allowed()))) + " at the latest"
		}
	}
	var grounds []Measure
	switch {
	case r.clock != nil && r.isKey:
		fact += " without a break up to " + r.upTo.Name
	case r.clock != nil:
		fact += " without a break"
	case r.limit == nil:
		fact += " and touches the night"
	default:
		grounds = append(grounds, r.limit.Per)
		for _, c := range r.limit.When.conditions() {
			grounds = append(grounds, c.of)
		}
	}
	joint := ", as it "
	for _, of := range slices.Compact(grounds) {
		if value, _ := l.measure(of); of != "" && of != r.of {
			allowed, joint = allowed+joint+says(of, value), " and "
		}
	}
	switch {
	case !r.isKey:
		l.fail(" %s; rule '%s' %s %s", fact, r.rule, verb, allowed)
	case joint == " and ":
		l.fail(" %s, and %s %s %s", fact, r.rule, verb, allowed)
	default:
		l.fail(" %s, and %s is %s", fact, r.rule, allowed)
	}
}

// says words a measure's value, to follow "the shift".
func says(m Measure, value int32) string {
	what, kind := m.split()
	one, many := fmt.Sprintf("pause '%s'", kind), fmt.Sprintf("pauses '%s'", kind)
	switch kind {
	case plainBreak:
		one, many = "break", "breaks"
	case anyRest:
		one, many = "break or pause", "breaks and pauses"
	case "":
		one, many = "piece", "pieces"
	}
	switch {
	case what == Start || what == End:
		return fmt.Sprintf("%ss at %s", what, clock(value))
	case m.isCount() && value == 1:
		return "has 1 " + one
	case m.isCount():
		return fmt.Sprintf("has %d %s", value, many)
	case what == minutesOf:
		return fmt.Sprintf("has %d minutes of %s", value, many)
	case what == beforeOf:
		return fmt.Sprintf("has %d minutes before its first %s", value, one)
	case what == afterOf:
		return fmt.Sprintf("has %d minutes after its last %s", value, one)
	}
	return fmt.Sprintf("%s %d minutes", map[Measure]string{Spread: "lasts", Work: "works", Driving: "drives"}[m], value)
}

func clock(minute int32) string {
	if minute < 0 {
		return "-" + clock(-minute)
	}
	return fmt.Sprintf("%02d:%02d", minute/60, minute%60)
}
