package crew

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/generate"
	"scfsolver/core/rules"
)

// resources holds what a shift carries along, so that its rules can be judged on the way and at its end.
//
// A measure that a rule wants small is counted up to its limit. One that a rule wants large is counted
// apart, and only until it is large enough. Shifts can so dominate each other although one measure is
// bounded from both sides. Equal counters are shared.
type resources struct {
	// rests has the classes of rests that the rules tell apart.
	rests    []rest
	amounts  []amount
	counters []*counter
	byKey    map[string]*counter
}

// rest is a kind of rest, from the length at which it does something else to a clock.
type rest struct {
	*Pause
	length int32
}

// activity is what a driver does: an index of resources.rests, or one of these.
type activity = int

const (
	// working is all work but driving: signing on and off, travel, rides and waits that are no rest.
	working activity = -1
	driving activity = -2
)

// during is a set of activities.
type during struct {
	working, driving bool
	rests            []bool
}

func (d during) has(a activity) bool {
	return a == working && d.working || a == driving && d.driving || a >= 0 && d.rests[a]
}

// amount is the minutes of some activities, within a window if that is not nil.
type amount struct {
	during
	window *Window
}

// upTo returns the amount that one activity would come to from minute 0 up to a time.
func (m amount) upTo(a activity, time int32) int32 {
	switch {
	case !m.has(a):
		return 0
	case m.window == nil:
		return time
	}
	since := time - m.window[0]
	length := modulo(m.window[1]-m.window[0]-1) + 1
	return (since-modulo(since))/minutesPerDay*length + min(modulo(since), length)
}

func modulo(minutes int32) int32 { return (minutes%minutesPerDay + minutesPerDay) % minutesPerDay }

// The data of a generate.Use. The amounts follow them.
const (
	// paddingDatum counts towards the limit of the spread alone; see nightPadding.
	paddingDatum = iota
	// pieceDatum is 1 where a piece begins, and endDatum is when the shift ends.
	pieceDatum
	endDatum
	firstAmount
)

// use returns the data of an activity from one time to another.
func (r *resources) use(a activity, from, until int32) (use generate.Use) {
	for k, m := range r.amounts {
		use[firstAmount+k] = m.upTo(a, until) - m.upTo(a, from)
	}
	return use
}

func (r *resources) datum(m amount) *rules.Expr {
	k := slices.IndexFunc(r.amounts, func(known amount) bool { return known.key() == m.key() })
	if k < 0 {
		k, r.amounts = len(r.amounts), append(r.amounts, m)
	}
	return rules.Datum(firstAmount + k)
}

func (m amount) key() string { return fmt.Sprint(m.during, m.window) }

func (r *resources) restsWhere(holds func(rest) bool) (marked []bool) {
	for _, own := range r.rests {
		marked = append(marked, holds(own))
	}
	return marked
}

// counter is a resource.
type counter struct {
	rules.Resource
	value *rules.Expr
	// next is the value after a step, which begins a rest or else is working.
	next func(begins activity) *rules.Expr
}

// declare returns the counter with a key, which it makes if there is none.
func (r *resources) declare(key string, limit int32, next func(c *counter, begins activity) *rules.Expr) *counter {
	if r.byKey[key] == nil {
		c := &counter{Resource: rules.Resource{Limit: limit}, value: rules.Value(len(r.counters))}
		c.next = func(begins activity) *rules.Expr { return next(c, begins) }
		r.byKey[key], r.counters = c, append(r.counters, c)
	}
	return r.byKey[key]
}

// sum is what a counter adds up: a datum, and 1 for each rest that is counted. Other rests may reset it.
type sum struct {
	datum           *rules.Expr
	counted, resets []bool
}

func (s sum) key() string { return fmt.Sprint(s.datum, s.counted, s.resets) }

func (s sum) next(value *rules.Expr, begins activity) *rules.Expr {
	if begins >= 0 && s.resets != nil && s.resets[begins] {
		value = never
	}
	if begins >= 0 && s.counted != nil && s.counted[begins] {
		value = value.Plus(rules.Number(1))
	}
	return value.Plus(s.datum)
}

// burden counts a sum of which less is better. It cannot pass most.
func (r *resources) burden(s sum, most float64) *counter {
	return r.declare(s.key(), int32(most), func(c *counter, begins activity) *rules.Expr { return s.next(c.value, begins) })
}

// credit counts a sum of which more is better, at least until it is enough.
func (r *resources) credit(s sum, enough float64) *counter {
	c := r.declare("credit "+s.key(), 0, func(c *counter, begins activity) *rules.Expr {
		return s.next(c.value, begins).Min(rules.Number(c.Limit))
	})
	c.Limit = max(c.Limit, int32(math.Ceil(enough)))
	return c
}

// cap puts a rule's limit on a counter. It has the name of the strictest.
func (c *counter) cap(rule string, most float64) {
	if most < float64(c.Limit) || most == float64(c.Limit) && c.Name == "" {
		c.Name, c.Limit = rule, int32(most)
	}
}

// step returns what all counters do on a step that begins a rest, or is working.
func (r *resources) step(begins activity) *rules.Step {
	step := &rules.Step{Data: firstAmount + len(r.amounts)}
	for _, c := range r.counters {
		step.Update = append(step.Update, c.next(begins))
	}
	return step
}

// Conditions are numbers. These join them, and keep constants as they are.
var never, always = rules.Number(0), rules.Number(1)

func both(a, b *rules.Expr) *rules.Expr {
	switch {
	case a == always || b == never:
		return b
	case b == always || a == never:
		return a
	}
	return a.Min(b)
}

func either(a, b *rules.Expr) *rules.Expr {
	switch {
	case a == never || b == always:
		return b
	case b == never || a == always:
		return a
	}
	return a.Max(b)
}
