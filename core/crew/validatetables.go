package crew

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"scfsolver/core/graph"
)

// Limits on the tables.
const (
	// MaxEntries bounds the entries of a table, the lists of a clock, and the lengths in each.
	MaxEntries = 100
	// MaxShareConditions bounds the different conditions of the shares, as each doubles the ways to end a shift.
	MaxShareConditions = 6
	// MaxRate bounds the paid minutes for each unit of a measure.
	MaxRate = 10_000
)

// tableChecker knows the kinds of rest that any group has.
type tableChecker struct{ kinds []string }

func (p *Problem) validateTables() error {
	all, c := []*Extras{&p.Extras}, tableChecker{[]string{plainBreak, anyRest}}
	for _, group := range p.Groups {
		if group.Extras != nil {
			all = append(all, group.Extras)
		}
	}
	for _, e := range all {
		for _, pause := range e.Pauses {
			c.kinds = append(c.kinds, pause.Name)
		}
	}
	for _, e := range all {
		if err := cmp.Or(each("pause", e.Pauses, c.pause), each("limit", e.Limits, c.limit), each("clock", e.Clocks, c.clock), each("pay", e.Pay, c.pay)); err != nil {
			return err
		}
	}
	conditions := map[string]bool{}
	for _, share := range p.Shares {
		if conditions[fmt.Sprint(share.When.conditions())] = true; len(conditions) > MaxShareConditions {
			return graph.Invalid("the shares may have at most %d different conditions", MaxShareConditions)
		}
	}
	return each("share", p.Shares, c.share)
}

func each[T any](table string, entries []T, fault func(T) string) error {
	if len(entries) > MaxEntries {
		return graph.Invalid("the table %s has %d entries, and at most %d are allowed", table, len(entries), MaxEntries)
	}
	for k, entry := range entries {
		if text := fault(entry); text != "" {
			return graph.Invalid("%s %d: %s", table, k+1, text)
		}
	}
	return nil
}

func unless(holds bool, format string, arguments ...any) string {
	if holds {
		return ""
	}
	return fmt.Sprintf(format, arguments...)
}

func ordered(low float64, least, most *float64, high float64) string {
	a, b := valueOr(least, low), valueOr(most, high)
	return unless(low <= a && a <= b && b <= high, "min and max must lie from %g to %g, and in order", low, high)
}

func (c tableChecker) measure(m Measure) string {
	what, kind := m.split()
	ofRest := slices.Contains([]Measure{countOf, minutesOf, beforeOf, afterOf}, what) && slices.Contains(c.kinds, kind)
	return unless(ofRest || slices.Contains([]Measure{Spread, Work, Driving, Start, End, Pieces}, m), "there is no measure %q", m)
}

func (c tableChecker) when(when When) (fault string) {
	for _, own := range when.conditions() {
		fault = cmp.Or(fault, c.measure(own.of), unless(!math.IsNaN(own.low) && !math.IsNaN(own.high), "the range of %s is no number", own.of))
	}
	return fault
}

func (tableChecker) pause(p Pause) string {
	return cmp.Or(
		unless(!slices.Contains([]string{"", plainBreak, anyRest}, p.Name) && !strings.Contains(p.Name, "."), `it needs a name without a dot, and not "break" or "any"`),
		unless(inRange(p.Min, orZero(p.Max)) && p.Min <= valueOr(p.Max, p.Min), "min and max must lie from 0 to %d minutes, and in order", MaxMinutes))
}

func (c tableChecker) limit(l Limit) string {
	return cmp.Or(c.measure(l.Of), c.measure(cmp.Or(l.Per, l.Of)), c.when(l.When), ordered(0, l.Min, l.Max, MaxMinutes),
		unless(!l.Per.needsRest(), "per cannot be %s, which a shift may lack", l.Per))
}

func (tableChecker) clock(own Clock) string {
	faulty := func(lengths []int32) bool {
		return len(lengths) == 0 || len(lengths) > MaxEntries || !inRange(lengths...)
	}
	return cmp.Or(
		unless(own.Of == Driving || own.Of == Work, "of must be %q or %q", Driving, Work),
		unless(inRange(own.Max) && len(own.Reset) <= MaxEntries && !slices.ContainsFunc(own.Reset, faulty), "max and reset must be minutes from 0 to %d, in lists of 1 to %d", MaxMinutes, MaxEntries))
}

func (c tableChecker) pay(p Pay) string {
	window := orZero(p.Between)
	return cmp.Or(c.measure(p.Of), c.when(p.When),
		unless(p.Rate >= 0 && p.Rate <= MaxRate && p.Over >= 0 && p.Over <= MaxMinutes, "rate must lie from 0 to %d, and over from 0 to %d", MaxRate, MaxMinutes),
		unless(p.Between == nil || p.Of == Spread || p.Of == Work || p.Of == Driving, "between goes only with spread, work and driving"),
		unless(min(window[0], window[1]) >= 0 && max(window[0], window[1]) < minutesPerDay, "between must be two minutes of the day"))
}

func (c tableChecker) share(s Share) string {
	return cmp.Or(c.when(s.When), ordered(0, s.Min, s.Max, 1), unless(s.Per == "" || s.Per == "depot" || s.Per == "group", `per must be "depot" or "group"`))
}
